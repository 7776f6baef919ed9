"""What the commands that make many runs share: options, their file, and failed runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.cli.messages import FAILED, printable, quoted, resumable, stop
from tastemates.cli.options import PATH, flag, model_options, out_option, stacked, worker_options
from tastemates.cli.readings import reading_option, with_reading
from tastemates.experiments.runs.scenario import overridden
from tastemates.experiments.sweeps.settings import KEEP, read_sweep
from tastemates.model.settings.declaration import STEPS, THREADS

range_option = click.option(
    "--range", "ranges", multiple=True, metavar="NAME=LOW:HIGH",
    help="A range to draw points from, both ends included (leaders=2:10). Repeat it for more.",
)  # fmt: skip
study_options = stacked(out_option, worker_options)
sweep_options = stacked(
    click.argument("file", required=False, type=PATH, metavar="[SWEEP.toml]"),
    click.option(
        "--keep", multiple=True, metavar="TABLE",
        help=f"Keep each run's final table of {' or '.join(KEEP.choices)}. Repeat it for both.",
    ),
    flag(STEPS), study_options, flag(THREADS), reading_option, model_options,
)  # fmt: skip


def settings_of(file: Path | None, flags: dict[str, Any], **varied: dict) -> dict[str, Any]:
    """The file's settings under the flags. `varied` holds the flags for `vary` and `ranges`."""
    from_file = read_sweep(file) if file else {}
    flags = {name: value for name, value in flags.items() if value not in (None, ())}
    # A flag overrides the file, whether the file fixes that parameter or varies it.
    flagged = {name for table in varied.values() for name in table}
    flags = with_reading(flags, {*flagged, *from_file.get("vary", ())})
    tables = {}
    for table in ("vary", "ranges"):
        in_file = from_file.pop(table, {}).items()
        kept = {
            name: values
            for name, values in in_file
            if name not in flags and (name not in flagged or name in varied.get(table, ()))
        }
        tables[table] = kept | varied.get(table, {})
    settings = overridden({n: v for n, v in from_file.items() if n not in flagged}, flags) | tables
    return {name: value for name, value in settings.items() if value != {}}


@contextmanager
def resumable_runs(noun: str, out: Path | None) -> Iterator[Path]:
    """Yield the folder, and say how to go on if the runs in it are broken off or fail."""
    from tastemates.experiments.batch.runner import RunsFailed
    from tastemates.experiments.folders import fresh_folder

    folder = out or fresh_folder(noun)
    again = "the same command" + ("" if out else f" with --out {quoted(folder)}")
    with resumable(f"Finished runs are kept; {again} does the rest."):
        try:
            yield folder
        except RunsFailed as error:
            lines = "\n".join(map(printable, str(error).splitlines()))
            stop(f"Error: {lines}\nThe other runs are in {folder}; {again} retries these.", FAILED)
