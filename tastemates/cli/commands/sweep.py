"""`tastemates sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, flag
from tastemates.cli.studies import range_option, resumable_runs, settings_of, sweep_options
from tastemates.experiments.sweeps.settings import DESIGN, EVERY, REPLICATES, SAMPLES

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 30


@click.command()
@click.option(
    "--vary", multiple=True, metavar="NAME=VALUES",
    help="Values to try: a list (leaders=5,10) or START:STOP:STEP (damping=0.5:1:0.1). "
    "Repeat it for a grid.",
)  # fmt: skip
@click.option(
    "--points", type=PATH, metavar="FILE",
    help="Run each row of this CSV, TSV or xlsx table, whose columns are parameters.",
)  # fmt: skip
@range_option
@flag(SAMPLES)
@flag(DESIGN)
@flag(REPLICATES)
@flag(EVERY)
@click.option(
    "--baseline", multiple=True, metavar="NAME=VALUE",
    help="Add paired differences from the points with this value, such as leaders=5 or point=0.",
)  # fmt: skip
@sweep_options
def sweep(out: Path | None, **flags: Any) -> None:
    """Run a grid, a table of points or a sample of ranges, with replicates.

    Every finished run is kept, and the same command with the same --out does only what is missing.
    """
    settings = settings_of(flags)

    from tastemates.api.sweep import sweep as swept

    with resumable_runs("sweep", out) as folder:
        results = swept(out=folder, **settings)
    _print_summary(results, settings.get("baseline"))
    click.echo(f"\nResults are in {printable(folder)}")


def _print_summary(results: "pd.DataFrame", baseline: dict[str, Any] | None) -> None:
    from tastemates.experiments.statistics import summarise
    from tastemates.experiments.sweeps.baseline import DIFFERENCE
    from tastemates.experiments.sweeps.design import in_words
    from tastemates.experiments.sweeps.tables import HEADLINE, keys_of, last_rows

    keys, final = keys_of(results), last_rows(results)
    groups = final.groupby([*keys, "step"], sort=False)
    click.echo("Means over the replicates:")
    _print_table(groups[[*HEADLINE, "max_followers"]].mean().round(3).reset_index())
    if baseline:
        summary = summarise(final, keys, [name + DIFFERENCE for name in HEADLINE])
        table = summary[keys].copy()
        for name in HEADLINE:
            means, highs = (summary[f"{name}{DIFFERENCE}_{end}"] for end in ("mean", "high"))
            table[name] = means.map("{:+.3f}".format, na_action="ignore") if means.count() else ""
            if highs.count():
                table[name] += (
                    (highs - means).map(" ± {:.3f}".format, na_action="ignore").fillna("")
                )
        click.echo(
            f"\nPaired differences from {printable(in_words(baseline))}, with 95% intervals:"
        )
        _print_table(table)


def _print_table(table: "pd.DataFrame") -> None:
    text = table.to_string(index=False, max_rows=_MOST_ROWS, na_rep="none")
    click.echo("\n".join(map(printable, text.split("\n"))))
