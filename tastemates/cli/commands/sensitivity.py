"""`tastemates sensitivity`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click

from tastemates.cli.messages import BAD_INPUT, printable, stop
from tastemates.cli.options import flag
from tastemates.cli.studies import range_option, resumable_runs, settings_of, sweep_options
from tastemates.experiments.sensitivity.settings import (
    EVERY,
    METHOD,
    REPLICATES,
    SAMPLES,
    USUAL_METRICS,
)

if TYPE_CHECKING:
    import pandas as pd


@click.command()
@range_option
@click.option(
    "--metric", multiple=True, metavar="NAME",
    help=f"A metric to explain; repeat it for more. Default: {' and '.join(USUAL_METRICS)}.",
)  # fmt: skip
@flag(METHOD)
@flag(SAMPLES)
@flag(REPLICATES)
@flag(EVERY)
@click.option(
    "--dry-run", is_flag=True, help="Check everything, tell the number of runs, and stop."
)
@sweep_options
def sensitivity(metric: tuple[str, ...], out: Path | None, **flags: Any) -> None:
    """Rank parameters by how much they decide a metric.

    Every finished run is kept. With the same --out, the same command does only what is missing,
    and so does one with other metrics or more samples.
    """
    settings = settings_of(flags)
    metrics = [name.strip().replace("-", "_") for each in metric for name in each.split(",")]

    from tastemates.api.sensitivity import sensitivity as analysed
    from tastemates.experiments.sensitivity.analysis import NoIndices

    with resumable_runs("sensitivity", out) as folder:
        try:
            indices = analysed(
                settings.pop("ranges", {}), metric=metrics or None, out=folder, **settings
            )
        except NoIndices as error:
            stop(f"Error: {printable(error)}\nThe runs are kept in {printable(folder)}.", BAD_INPUT)
    if not flags["dry_run"]:
        for name, table in indices.groupby("metric", sort=False):
            _print_indices(str(name), table)
        click.echo(f"Results are in {printable(folder)}")


def _print_indices(metric: str, table: "pd.DataFrame") -> None:
    shown, is_morris = table[["parameter"]].copy(), "mu_star" in table
    for name in ("mu_star", "sigma") if is_morris else ("S1", "ST"):
        rows = table[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        shown[name] = ["{:.3f} ({:.3f} to {:.3f})".format(*row) for row in rows]
    if is_morris:
        shown["mu"] = table["mu"].map("{:+.3f}".format)
    click.echo(f"{metric}, with 95% intervals:\n{shown.to_string(index=False)}")
    if "seed_share" not in table:
        click.echo("One replicate cannot show how much of the variance is the seed's.\n")
        return
    share, low, high = table.iloc[0][["seed_share", "seed_share_low", "seed_share_high"]]
    click.echo(
        f"The seed makes {share:.1%} of the variance between runs ({low:.1%} to {high:.1%})."
    )
    index = "mu_star" if is_morris else "ST"
    if faint := list(table["parameter"][table[f"{index}_low"] <= table["noise_level"]]):
        click.echo(f"With these samples, not clearly above the seed's noise: {', '.join(faint)}.")
    click.echo()
