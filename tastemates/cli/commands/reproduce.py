"""`tastemates reproduce`."""

from pathlib import Path

import rich_click as click

from tastemates.cli.messages import FAILED, resumable, stop
from tastemates.cli.options import PATH, worker_options
from tastemates.model.settings.parameters import DECLARATIONS


@click.command()
@click.option(
    "--figure", "figures", multiple=True, type=click.Choice([*"1234567", "extra"]), metavar="N",
    help="Only this figure, 1 to 7, or `extra` for the experiments beyond them. Repeatable.",
)  # fmt: skip
@click.option("--quick", is_flag=True, help="Small systems and short runs, to try the machinery.")
@click.option(
    "--out",
    type=PATH,
    metavar="DIR",
    help="Folder for the results. Default: a new one in results/.",
)
@click.option(
    "--seed", default="1", metavar="N", help="The replicates' seeds follow from it. Default: 1."
)
@worker_options
def reproduce(
    figures: tuple[str, ...],
    quick: bool,
    out: Path | None,
    seed: str,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Regenerate the paper's figures and test its claims.

    Every finished run is kept, and the same command with the same --out does only what is missing.
    """
    from tastemates.experiments.batch.runner import runner_for
    from tastemates.experiments.folders import fresh_folder, locked
    from tastemates.experiments.paper.reproduction import Reproduction
    from tastemates.progress import progress_bar
    from tastemates.visualization.report import tally, write_report

    reproduction = Reproduction(figures, quick, DECLARATIONS["seed"].check(seed))
    folder = out or fresh_folder("paper")
    again = "the same command" + ("" if out else f" with --out {folder}")
    with (
        resumable(f"Finished runs are kept; {again} does the rest."),
        runner_for(
            workers, scheduler, len(reproduction.jobs()), reproduction.bytes_per_run()
        ) as runner,
        locked(folder),
    ):
        with progress_bar("Runs") as report:
            failures = reproduction.run(folder, runner, report)
        findings = reproduction.conclude(folder)
        write_report(findings, folder)

    for claim in findings.claims:
        click.echo(f"{claim['verdict']:<16}{claim['claim']}")
    click.echo(f"\n{len(findings.claims)} claims: {tally(findings.claims)}.")
    if quick:
        click.echo("These are quick runs on small systems, and say nothing on the paper.")
    click.echo(f"The report is {folder / 'report.html'}")
    if failures:
        stop("Error: these runs failed:\n" + "\n".join(f"  {each}" for each in failures), FAILED)
