"""Named readings of the paper: the ways to settle three points that its text leaves open."""

from itertools import combinations
from typing import Any

from tastemates.model.settings.declaration import refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS

RELEASED = "released"
DEPARTURES: dict[str, dict[str, Any]] = {
    "forwarding": {"recommender": "forwarding"},
    "no-self-rating": {"submission_is_rating": False},
    "always-swap": {"local_swap": "always"},
}
CROSSED: dict[str, dict[str, Any]] = {
    "+".join(names) or RELEASED: {k: v for name in names for k, v in DEPARTURES[name].items()}
    for count in range(len(DEPARTURES) + 1)
    for names in combinations(DEPARTURES, count)
}
"""All eight readings, those with the fewest departures from the defaults first."""


def checked_reading(name: str) -> str:
    """The reading's name as `CROSSED` has it. Departures may be joined by + in any order.

    >>> checked_reading("always-swap+forwarding")
    'forwarding+always-swap'
    """
    parts = [part.strip().lower().replace("_", "-") for part in name.split("+")]
    if parts == [RELEASED]:
        return RELEASED
    refuse_unknown(parts, [*DEPARTURES, *[RELEASED] * (len(parts) == 1)], "reading")
    return "+".join(departure for departure in DEPARTURES if departure in parts)


def reading_values(name: str) -> dict[str, Any]:
    """What a reading sets: the parameters of its departures, or for `released` all three.

    >>> reading_values("no-self-rating")
    {'submission_is_rating': False}
    >>> reading_values("released")
    {'recommender': 'social', 'submission_is_rating': True, 'local_swap': 'if_stronger'}
    """
    defaults = {key: DECLARATIONS[key].default for each in DEPARTURES.values() for key in each}
    return dict(CROSSED[checked_reading(name)]) or defaults
