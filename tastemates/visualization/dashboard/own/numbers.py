"""The numbers that a user's code keeps: reporters for charts, and attributes for colours."""

import functools
import math
import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tastemates.agents.user import User
from tastemates.model.news_model import NewsModel
from tastemates.model.population.population import own_attributes

MOST_SHOWN = 20


def reporter_series(model: NewsModel, first_row: int) -> dict[str, np.ndarray]:
    """Each own reporter's values from this row on. What is no number is NaN."""
    history = model.datacollector.model_vars
    names = model._core.measurer.own_names[:MOST_SHOWN]
    return {f"reporter {name}": _as_numbers(history[name][first_row:]) for name in names}


def attribute_arrays(users: Sequence[User]) -> dict[str, np.ndarray]:
    """By name, each own attribute that is a number for at least one of these users."""
    names = {name for cls in set(map(type, users)) for name in _declared_by(cls)}
    names.update(*map(own_attributes, users))
    arrays: dict[str, np.ndarray] = {}
    for name in sorted(each for each in names if not each.startswith("_")):
        values = _as_numbers(_read(user, name) for user in users)
        if not np.isnan(values).all() and len(arrays) < MOST_SHOWN:
            arrays[name] = values
    return arrays


@functools.lru_cache(32)
def _declared_by(cls: type) -> list[str]:
    """The properties and numbers in the body of the user's own classes."""
    return [
        name
        for base in cls.__mro__
        if not base.__module__.startswith(("tastemates.", "mesa."))
        for name, member in vars(base).items()
        if isinstance(member, property | numbers.Real)
    ]


def _read(user: User, name: str) -> Any:
    try:
        return getattr(user, name)
    except Exception:  # the run never asked for it: a share of no ratings yet, say
        return None


def _as_numbers(values: Iterable[Any]) -> np.ndarray:
    """Frames carry 32-bit floats, and what is beyond those cannot be drawn."""
    is_number: Any = (numbers.Real, np.bool_)
    kept = (v if isinstance(v, is_number) and abs(v) < 1e38 else math.nan for v in values)
    return np.fromiter(kept, float)
