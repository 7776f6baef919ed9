"""`tastemates run` and `tastemates resume`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click

from tastemates.cli.messages import INTERRUPTED, printable, quoted, resumable, stop
from tastemates.cli.options import PATH, flag, model_options, out_option
from tastemates.cli.readings import reading_option, with_reading
from tastemates.errors import InputError
from tastemates.experiments.runs.scenario import overridden, read_scenario, refuse_bad_parameters
from tastemates.model.settings.declaration import STEPS, THREADS, Declaration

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
@reading_option
@model_options
def run(
    scenario: Path | None,
    out: Path | None,
    overwrite: bool,
    ratings: bool,
    checkpoint_seconds: str | None,
    threads: str | None,
    **flags: Any,
) -> None:
    """Run the model once, and write its results to a folder.

    Flags override the scenario file, which overrides the preset. With no arguments, this is the
    paper's homogeneous setting.
    """
    settings = overridden(read_scenario(scenario) if scenario else {}, with_reading(flags))
    refuse_bad_parameters(settings)
    seconds, thread_count = _seconds(checkpoint_seconds), THREADS.check(threads)
    steps = settings.pop("steps", STEPS.default)

    from tastemates.experiments.folders import fresh_folder, locked
    from tastemates.experiments.runs.folder import RunFolder
    from tastemates.experiments.runs.sizing import refuse_oversized
    from tastemates.model.news_model import NewsModel

    folder = RunFolder(out or fresh_folder(settings.get("preset", "run")), ratings)
    folder.refuse_if_taken(overwrite)
    model = NewsModel(**refuse_oversized(settings, steps), threads=thread_count)
    for note in model._core.inputs.notes:
        click.echo(printable(note), err=True)
    if model._core.inputs.network and "leaders" in settings:
        click.echo(f"leaders does not apply: {model._core.inputs.overruled['leaders']}.", err=True)
    with locked(folder.path):
        folder.refuse_if_taken(overwrite)
        folder.start(model, steps)
        _advance(folder, model, steps, seconds)


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option(
    "--steps", metavar="N", help="The step to go on to. Default: the one first asked for."
)
@_RATINGS
@flag(CHECKPOINT_SECONDS)
@flag(THREADS)
def resume(
    folder: Path,
    steps: str | None,
    ratings: bool,
    checkpoint_seconds: str | None,
    threads: str | None,
) -> None:
    """Go on with a run from the checkpoint in its folder."""
    wanted = None if steps is None else STEPS.check(steps)
    seconds, thread_count = _seconds(checkpoint_seconds), THREADS.check(threads)

    from tastemates.experiments.folders import locked
    from tastemates.experiments.runs.folder import RunFolder

    run_folder = RunFolder(folder, ratings)
    run_folder.refuse_unless_run()
    with locked(folder):
        model, planned = run_folder.reopen(thread_count)
        wanted = planned if wanted is None else wanted
        if wanted < model.steps:
            raise InputError(f"The run is at step {model.steps:,}; steps must be at least that.")
        model.check_memory(wanted - model.steps)
        _advance(run_folder, model, wanted, seconds)


def _seconds(given: str | None) -> float:
    return CHECKPOINT_SECONDS.check(CHECKPOINT_SECONDS.default if given is None else given)


def _advance(folder: RunFolder, model: NewsModel, steps: int, checkpoint_seconds: float) -> None:
    from tastemates.progress import progress_bar

    go_on = f"tastemates resume {quoted(folder.path)}"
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
    if model.steps < steps:
        stop(f"Interrupted at step {model.steps:,}; it is saved. Go on with: {go_on}", INTERRUPTED)
