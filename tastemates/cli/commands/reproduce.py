"""`tastemates reproduce`."""

from pathlib import Path

import rich_click as click

from tastemates.cli.messages import FAILED, printable, stop
from tastemates.cli.options import flag
from tastemates.cli.readings import reading_option
from tastemates.cli.studies import resumable_runs, study_options
from tastemates.loading import lasting_imports
from tastemates.model.settings.declaration import Declaration
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.model.settings.readings import RELEASED, checked_reading

BUDGET = Declaration(
    "budget", float, 8, "",
    "Most processor hours to use in all, as estimated. A larger budget goes on from a smaller.",
    low=0, high=10_000, above_low=True,
)  # fmt: skip


@click.command()
@click.option(
    "--figure", "figures", multiple=True, type=click.Choice([*"1234567", "extra"]), metavar="N",
    help="Only this figure, 1 to 7, or `extra` for the experiments beyond them. Repeatable.",
)  # fmt: skip
@click.option("--quick", is_flag=True, help="Small systems and short runs, to try the machinery.")
@click.option(
    "--seed", metavar="N", help="The replicates' seeds follow from it. Default: the folder's, or 1."
)
@flag(BUDGET)
@reading_option
@study_options
def reproduce(
    figures: tuple[str, ...],
    quick: bool,
    out: Path | None,
    seed: str | None,
    budget: str | None,
    reading: str | None,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Regenerate the paper's figures and test its claims.

    Every finished run is kept, and the same command with the same --out does only what is missing.
    """
    first_seed = DECLARATIONS["seed"].check(seed)
    hours = BUDGET.check(BUDGET.default if budget is None else budget)
    reading = RELEASED if reading is None else checked_reading(reading)

    with lasting_imports():
        from tastemates.experiments.paper.reproduction import REPRODUCTION, Reproduction
        from tastemates.experiments.study import Study
        from tastemates.visualization.report import headlines, write_report

    with resumable_runs("paper", out) as folder:
        study = Study(REPRODUCTION, folder, first_seed, workers, scheduler)
        reproduction = Reproduction(figures, quick, study.seed, reading, hours)
        with study.opened(reproduction.first_runs(), reproduction.bytes_per_run()):
            failures = reproduction.run(study)
            findings = reproduction.conclude(folder)
            write_report(findings, folder)

    for claim in findings.claims:
        click.echo(f"{claim['verdict']:<16}{'Our question: ' * claim['ours']}{claim['claim']}")
    click.echo("\n" + "\n".join(headlines(findings)))
    if quick:
        click.echo("These are quick runs on small systems, and say nothing on the paper.")
    click.echo(f"The report is {printable(folder / 'report.html')}")
    if failures:
        stop("Error: these runs failed:\n" + "\n".join(f"  {each}" for each in failures), FAILED)
