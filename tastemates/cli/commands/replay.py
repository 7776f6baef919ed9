"""`tastemates replay`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click

from tastemates.cli.log_options import LOG, log_options
from tastemates.cli.messages import printable
from tastemates.cli.options import (
    GENERAL,
    OWN_DATA,
    PATH,
    Command,
    flag,
    network_options,
    worker_options,
)
from tastemates.cli.studies import out_option, resumable_runs
from tastemates.experiments.replay import settings
from tastemates.model.settings.parameters import DECLARATIONS

if TYPE_CHECKING:
    import pandas as pd

_MODEL = "The model"
_PROXIES = (
    "These offline figures are proxies: nobody saw the feeds, and a log says nothing of items "
    "that a user never rated."
)


def _parameter_options(command: Command) -> Command:
    parts = [
        click.option(
            f"--{name}", metavar="NAME", panel=_MODEL,
            help=f"Add a method: hybrid with this {name}, {each.allowed}.",
        )
        for name, each in settings.PART_CHOICES.items()
    ]  # fmt: skip
    recent = f" Under trending and fresh, its default is {settings.RECENT_DAMPING}."
    flags = [
        flag(replace(each, meaning=each.meaning + recent * (name == "damping")), _MODEL)
        for name, each in settings.PARAMETERS.items()
    ]
    for option in reversed([*flags, *parts]):
        command = option(command)
    return command


@click.command()
@click.argument("ratings", type=PATH)
@log_options
@click.option(
    "--methods", metavar="A,B",
    help=f"Some of {', '.join(settings.METHODS)}. Default: all that can run, but "
    f"{' and '.join(settings.ONLY_WHEN_TUNING)} only with --tune.",
)  # fmt: skip
@click.option("--tune", is_flag=True, help=settings.TUNE.meaning, panel=GENERAL)
@flag(settings.STEPS)
@flag(settings.SCORE_FROM)
@flag(settings.STOP_AT)
@flag(settings.WINDOW)
@flag(settings.REPLICATES)
@flag(DECLARATIONS["seed"])
@out_option
@worker_options
@click.option(
    "--network", type=PATH, metavar="FILE", panel=OWN_DATA,
    help="The leaders whom the users chose themselves, for the method declared.",
)  # fmt: skip
@network_options
@_parameter_options
@click.option_panel(LOG)
@click.option_panel(GENERAL)
@click.option_panel(OWN_DATA)
@click.option_panel(_MODEL)
def replay(ratings: Path, out: Path | None, **flags: Any) -> None:
    """Replay a log of real ratings, and see which feeds would have foreseen them.

    RATINGS has a row per rating, with user, item, rating and time. Every finished run is kept.
    With the same --out, the same command does only what is missing, and so does one with more
    methods or replicates.
    """
    from tastemates.formats.rating_logs.reading import check_size

    check_size(ratings)  # before the seconds that the model takes to load
    from tastemates.api.replay import replay as replayed

    given = {name: value for name, value in flags.items() if value is not None}
    with resumable_runs("replay", out) as folder:
        summary = replayed(ratings, out=folder, **given)
    click.echo("\n".join([_table(summary), *_explained(summary), *verdict(summary), _PROXIES]))
    click.echo(f"Results are in {printable(folder)}")


# A log has no traits for a table of users to give.
replay.params = [each for each in replay.params if each.name != "users_file"]


def verdict(summary: "pd.DataFrame") -> list[str]:
    """What won and by how much, in sentences."""
    best, *others = summary.itertuples()
    if not best.hit_rate:
        return ["No feed held an item that its user went on to approve."]
    beaten = [row for row in others if row.behind_best_low > 0]
    close = [row for row in others if not row.behind_best_low > 0]

    def lead(row: Any) -> str:
        if not row.hit_rate:
            return "which had no hits"
        ratio = best.hit_rate / row.hit_rate
        return f"by {ratio - 1:.0%}" if ratio < 2 else f"by a factor of {ratio:.1f}"

    def leads(rows: list) -> str:
        return ", ".join(f"{row.method} ({lead(row)})" for row in rows)

    lines = [f"{best.method} has the highest hit rate, over {best.visits:,} scored visits."]
    lines += [f"It is clearly ahead of {leads(beaten)}."] if beaten else []
    lines += [f"Its lead over {leads(close)} could be chance."] if close else []
    return lines if others else []


def _explained(summary: "pd.DataFrame") -> list[str]:
    lines = [
        "hit_rate is what the field calls precision at R, and mrr is the mean reciprocal rank.",
        f"No feed could have held {summary['unreachable'].iloc[0]:.0%} of the scored reads, as "
        "their items were born in the same step.",
    ]
    if until := summary.attrs["tuned_until"]:
        lines.append(
            f"Any damping and leaders that you did not set were chosen on steps 1 to {until:,}, "
            "which are not scored. tuning.csv has all trials."
        )
    return lines


def _table(summary: "pd.DataFrame") -> str:
    shown = summary[["method"]].copy()
    for name in ("damping", "leaders"):
        shown[name] = summary[name].map("{:g}".format)
    rates = summary[["hit_rate", "hit_rate_low", "hit_rate_high"]].to_numpy()
    shown["hit_rate (95% interval)"] = ["{:.4f} ({:.4f} to {:.4f})".format(*row) for row in rates]
    for name in ("recall", "mrr", "approval_fraction", "feed_fill", "coverage"):
        shown[name] = summary[name].map("{:.3f}".format)
    figures = shown.columns[1:]
    shown[figures] = shown[figures].replace("nan", "-")
    return shown.to_string(index=False)
