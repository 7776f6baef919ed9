"""`tastemates export`."""

from pathlib import Path

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, own_model_options
from tastemates.errors import InputError
from tastemates.experiments.model_file import ModelFile
from tastemates.experiments.model_file import own_values as typed_values


@click.command()
@click.argument("folder", type=PATH, metavar="[DIR]", required=False)
@click.option("--course", is_flag=True, help="Write the introduction and all lessons, not a run.")
@click.option(
    "--out",
    type=PATH,
    metavar="FILE",
    help="The page to write. Default: DIR/run.html, or course.html.",
)
@click.option("--overwrite", is_flag=True, help="Replace that file if it exists.")
@own_model_options
def export(
    folder: Path | None,
    course: bool,
    out: Path | None,
    overwrite: bool,
    model_file: ModelFile | None,
    own_values: dict[str, str],
) -> None:
    """Save a run, or the whole course, as one web page that plays offline, with no Python.

    DIR is a run's folder, or a checkpoint. The run is made once more to record it.
    """
    if course == (folder is not None):
        raise InputError("Give either the folder of a run, or --course for the lessons.")
    if course and (model_file or own_values):
        raise InputError("The lessons run on the paper's model. Leave out --model and --set.")
    if folder is None:
        out = out or Path("course.html")
    elif not folder.exists():
        raise InputError(f"There is no {folder}. Give the folder of a run, or a checkpoint.")
    else:
        out = out or (folder / "run.html" if folder.is_dir() else folder.with_suffix(".html"))
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"--out must name a file that ends in .html, not {out}.")
    if not out.parent.is_dir():
        raise InputError(f"There is no folder {out.parent} to write {out.name} in.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists. Choose another --out, or replace it with --overwrite.")

    from tastemates.formats.atomic import write_text

    write_text(out, _course_page() if folder is None else _run_page(folder, model_file, own_values))
    click.echo(f"Wrote {printable(out)} ({out.stat().st_size / 1e6:.1f} MB). Open it in a browser.")


def _course_page() -> str:
    from tastemates.progress import progress_bar
    from tastemates.visualization.dashboard.frames.recording import page_from
    from tastemates.visualization.dashboard.lessons.course import record_course

    with progress_bar("Steps") as report:
        return page_from(record_course(), report)


def _run_page(folder: Path, model_file: ModelFile | None, texts: dict[str, str]) -> str:
    from tastemates.model.news_model import NewsModel
    from tastemates.progress import progress_bar
    from tastemates.visualization.dashboard.frames.recording import page_from, record
    from tastemates.visualization.dashboard.opening import saved_opening
    from tastemates.visualization.dashboard.runs.session import Session

    own = model_file.load() if model_file else None
    run = Session(saved_opening(folder, own or NewsModel, typed_values(own, texts))).run
    with progress_bar("Steps") as report:
        return page_from(record(run, run.furthest), report)
