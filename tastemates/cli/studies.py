"""What the commands that make many runs share: options, their file, and failed runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.cli.messages import FAILED, printable, quoted, resumable, stop
from tastemates.cli.options import (
    PATH,
    flag,
    model_options,
    out_option,
    own_model_options,
    stacked,
    worker_options,
)
from tastemates.cli.readings import reading_option, with_reading
from tastemates.errors import InputError
from tastemates.experiments.model_file import own_values
from tastemates.experiments.runs.scenario import overridden
from tastemates.experiments.sweeps.settings import (
    KEEP,
    parse_baseline,
    parse_ranges,
    parse_vary,
    read_sweep,
)
from tastemates.model.settings.declaration import STEPS, THREADS
from tastemates.model.subclass import own_arguments

_TAKEN = {
    "baseline", "design", "dry_run", "every", "keep", "method", "metric", "model_class", "out",
    "points", "progress", "ranges", "replicates", "sample_reporters", "samples", "scheduler",
    "steps", "vary", "workers",
}  # fmt: skip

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
    flag(STEPS), study_options, flag(THREADS), own_model_options, reading_option, model_options,
)  # fmt: skip


def settings_of(flags: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a sweep or an analysis: those of the sweep's file, under the flags."""
    flags = dict(flags)
    file, model_file = flags.pop("file"), flags.pop("model_file")
    model_class = model_file.load() if model_file else None
    own = own_arguments(model_class) if model_class else {}
    for name in sorted(own.keys() & _TAKEN):
        raise InputError(f"{model_file} has an argument {name}, as sweeps do. Rename it.")
    given = own_values(model_class, flags.pop("own_values"))
    varied: dict[str, dict] = {
        "vary": parse_vary(flags.pop("vary", ()), own),
        "ranges": parse_ranges(flags.pop("ranges"), own),
    }
    if baseline := parse_baseline(flags.pop("baseline", ()), own):
        flags["baseline"] = baseline
    from_file = read_sweep(file, model_class) if file else {}
    flags = {name: value for name, value in flags.items() if value not in (None, ())} | given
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
    settings |= {"model_class": model_class} if model_class else {}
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
