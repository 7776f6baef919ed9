"""`tastemates run` and `tastemates resume`."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click

from tastemates.cli.messages import INTERRUPTED, printable, quoted, resumable, stop
from tastemates.cli.options import PATH, flag, model_options, out_option, own_model_options
from tastemates.cli.readings import reading_option, with_reading
from tastemates.errors import InputError
from tastemates.experiments.model_file import ModelFile
from tastemates.experiments.model_file import own_values as checked_own
from tastemates.experiments.runs.scenario import overridden, read_scenario, refuse_bad_parameters
from tastemates.loading import lasting_imports
from tastemates.model.settings.declaration import STEPS, THREADS, Declaration
from tastemates.model.subclass import built, own_arguments, refuse_overruling

if TYPE_CHECKING:
    from tastemates.experiments.runs.folder import RunFolder
    from tastemates.model.news_model import NewsModel

CHECKPOINT_SECONDS = Declaration(
    "checkpoint_seconds", float, 300, "", "Seconds between checkpoints.", low=0, high=10**9
)
_RATINGS = click.option("--ratings", is_flag=True, help="Also write every rating, to ratings.csv.")


@click.command()
@click.argument("scenario", required=False, type=PATH, metavar="[SCENARIO.toml]")
@flag(STEPS)
@out_option
@click.option("--overwrite", is_flag=True, help="Replace the results that the folder holds.")
@_RATINGS
@flag(CHECKPOINT_SECONDS)
@flag(THREADS)
@own_model_options
@reading_option
@model_options
def run(
    scenario: Path | None,
    out: Path | None,
    overwrite: bool,
    ratings: bool,
    checkpoint_seconds: str | None,
    threads: str | None,
    model_file: ModelFile | None,
    own_values: dict[str, str],
    **flags: Any,
) -> None:
    """Run the model once, and write its results to a folder.

    Flags override the scenario file, which overrides the preset. With no arguments, this is the
    paper's homogeneous setting.
    """
    model_class = model_file.load() if model_file else None
    if model_class and "steps" in own_arguments(model_class):
        raise InputError(f"{model_file} has an argument steps, as runs do. Rename it.")
    from_file = read_scenario(scenario, model_class) if scenario else {}
    settings = overridden(from_file, with_reading(flags)) | checked_own(model_class, own_values)
    if not model_class:  # which may set parameters too
        refuse_bad_parameters(settings)
    seconds, thread_count = _seconds(checkpoint_seconds), THREADS.check(threads)
    steps = settings.pop("steps", STEPS.default)

    with lasting_imports():
        from tastemates.experiments.folders import fresh_folder, locked
        from tastemates.experiments.runs.folder import RunFolder
        from tastemates.experiments.runs.own_run import OwnRun

        import_module("tastemates.visualization.plots.run_plot")  # for the end

    folder = RunFolder(out or fresh_folder(settings.get("preset", "run")), ratings)
    folder.refuse_if_taken(overwrite)
    own = OwnRun.of(model_class, settings) if model_class else None
    model = _new_model(model_class, settings, steps, thread_count)
    for note in model._core.inputs.notes:
        click.echo(printable(note), err=True)
    if model._core.inputs.network and "leaders" in settings:
        click.echo(f"leaders does not apply: {model._core.inputs.overruled['leaders']}.", err=True)
    with locked(folder.path):
        folder.refuse_if_taken(overwrite)
        folder.start(model, steps, own)
        _advance(folder, model, steps, seconds, model_file)


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option(
    "--steps", metavar="N", help="The step to go on to. Default: the one first asked for."
)
@_RATINGS
@flag(CHECKPOINT_SECONDS)
@flag(THREADS)
@own_model_options
def resume(
    folder: Path,
    steps: str | None,
    ratings: bool,
    checkpoint_seconds: str | None,
    threads: str | None,
    model_file: ModelFile | None,
    own_values: dict[str, str],
) -> None:
    """Go on with a run from the checkpoint in its folder."""
    wanted = None if steps is None else STEPS.check(steps)
    seconds, thread_count = _seconds(checkpoint_seconds), THREADS.check(threads)

    with lasting_imports():
        from tastemates.experiments.folders import locked
        from tastemates.experiments.runs.folder import RunFolder
        from tastemates.model.news_model import NewsModel

    run_folder = RunFolder(folder, ratings)
    run_folder.refuse_unless_run()
    model_class = model_file.load() if model_file else None
    values = checked_own(model_class, own_values)
    with locked(folder):
        model, planned = run_folder.reopen(model_class or NewsModel, values, thread_count)
        wanted = planned if wanted is None else wanted
        if wanted < model.steps:
            raise InputError(f"The run is at step {model.steps:,}; steps must be at least that.")
        model.check_memory(wanted - model.steps)
        _advance(run_folder, model, wanted, seconds, model_file)


def _new_model(
    model_class: type[NewsModel] | None, settings: dict[str, Any], steps: int, threads: int | None
) -> NewsModel:
    from tastemates.experiments.runs.sizing import refuse_oversized
    from tastemates.model.news_model import NewsModel

    if not model_class:
        return NewsModel(**refuse_oversized(settings, steps), threads=threads)
    arguments = settings | ({"threads": threads} if threads else {})
    model = built(model_class, arguments, lambda note: click.echo(printable(note), err=True))
    refuse_overruling(model, arguments, "command")
    model.check_memory(steps)
    return model


def _seconds(given: str | None) -> float:
    return CHECKPOINT_SECONDS.check(CHECKPOINT_SECONDS.default if given is None else given)


def _advance(
    folder: RunFolder,
    model: NewsModel,
    steps: int,
    checkpoint_seconds: float,
    model_file: ModelFile | None,
) -> None:
    from tastemates.progress import progress_bar

    go_on = f"tastemates resume {quoted(folder.path)}"
    go_on += f" --model {quoted(model_file)}" if model_file else ""
    with resumable(f"The latest checkpoint is whole; go on with: {go_on}"):
        with progress_bar("Steps") as report:
            report(model.steps, steps)
            folder.advance(model, steps, checkpoint_seconds, lambda: report(model.steps, steps))

        from tastemates.visualization.plots.run_plot import draw_summary
        from tastemates.visualization.plots.style import save_figure

        save_figure(draw_summary(model), folder.path / "summary.png")

    from tastemates.cli.summary import print_summary

    print_summary(model)
    click.echo(f"\nResults are in {printable(folder.path)}")
    if not model.running:
        click.echo(f"The model stopped itself at step {model.steps:,}.")
    elif model.steps < steps:
        stop(f"Interrupted at step {model.steps:,}; it is saved. Go on with: {go_on}", INTERRUPTED)
