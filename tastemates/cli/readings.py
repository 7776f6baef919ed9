"""`--reading`, which settles the points that the paper leaves open."""

from collections.abc import Collection
from typing import Any

import rich_click as click

from tastemates.model.settings.readings import DEPARTURES, RELEASED, reading_values

reading_option = click.option(
    "--reading",
    metavar="NAME",
    help=f"How to settle what the paper leaves open: {RELEASED}, or any of "
    f"{', '.join(DEPARTURES)} joined by +. Default: {RELEASED}.",
)


def with_reading(flags: dict[str, Any], varied: Collection[str] = ()) -> dict[str, Any]:
    """The flags, with `reading` replaced by the parameters that it sets.

    A parameter's own flag overrides the reading, as it does a preset, and so does varying it.

    >>> with_reading({"reading": "forwarding", "local_swap": "always"}, ["submission_is_rating"])
    {'local_swap': 'always', 'recommender': 'forwarding'}
    """
    flags = dict(flags)
    if (reading := flags.pop("reading", None)) is not None:
        for name, value in reading_values(reading).items():
            if flags.get(name) is None and name not in varied:
                flags[name] = value
    return flags
