"""`tastemates export`."""

from pathlib import Path

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH
from tastemates.errors import InputError


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--out", type=PATH, metavar="FILE", help="The page to write. Default: DIR/run.html.")
@click.option("--overwrite", is_flag=True, help="Replace that file if it exists.")
def export(folder: Path, out: Path | None, overwrite: bool) -> None:
    """Save a run as one web page that plays offline, with no Python.

    DIR is a run's folder, or a checkpoint. The run is made once more to record it.
    """
    if not folder.exists():
        raise InputError(f"There is no {folder}. Give the folder of a run, or a checkpoint.")
    out = out or (folder / "run.html" if folder.is_dir() else folder.with_suffix(".html"))
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"--out must name a file that ends in .html, not {out}.")
    if not out.parent.is_dir():
        raise InputError(f"There is no folder {out.parent} to write {out.name} in.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists. Choose another --out, or replace it with --overwrite.")

    from tastemates.experiments.runs.folder import CHECKPOINT, RunFolder
    from tastemates.formats.atomic import write_text
    from tastemates.model.news_model import NewsModel
    from tastemates.progress import progress_bar
    from tastemates.visualization.dashboard.frames.recording import page_of

    if folder.is_dir():
        RunFolder(folder).refuse_unless_run()
    model = NewsModel.load(folder / CHECKPOINT if folder.is_dir() else folder)
    with progress_bar("Steps") as report:
        write_text(out, page_of(model, report))
    click.echo(f"Wrote {printable(out)} ({out.stat().st_size / 1e6:.1f} MB). Open it in a browser.")
