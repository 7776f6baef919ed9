"""Intervals for a ratio of counts that cover both the seed and the sample of users.

Seeds alone would mislead: a method that draws nothing would seem to be measured exactly.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from tastemates.experiments.statistics import half_width


@dataclass(frozen=True)
class Estimate:
    """A figure, with how it varies between runs and how each user pulls on it.

    >>> rate = Estimate.of_ratio(np.array([[1, 2, 3]]), np.array([[10, 10, 10]]))
    >>> rate.value, round(rate.half_width, 3)
    (0.2, 0.248)
    """

    value: float
    by_run: np.ndarray
    by_user: np.ndarray

    @classmethod
    def of_ratio(cls, parts: np.ndarray, wholes: np.ndarray) -> Self:
        """From counts with a row per run and a column per user, by the delta method."""
        if not (total := wholes.sum()):
            return cls(math.nan, np.full(len(parts), math.nan), np.full(parts.shape[1], math.nan))
        value = float(parts.sum() / total)
        pulls = (parts - value * wholes) / total
        return cls(value, pulls.sum(axis=1) * len(parts), pulls.sum(axis=0) * parts.shape[1])

    def __sub__(self, other: Self) -> "Estimate":
        """Paired, since both have the same users and seeds."""
        return Estimate(
            self.value - other.value, self.by_run - other.by_run, self.by_user - other.by_user
        )

    @property
    def half_width(self) -> float:
        """Half the 95% interval. It errs wide, as the users' spread holds some of the seeds'."""
        of_seeds = spread(self.by_run) if len(self.by_run) > 1 else 0
        return math.hypot(spread(self.by_user), of_seeds)


def spread(values: np.ndarray) -> float:
    """Half the 95% interval of the mean; NaN for a single value."""
    return float(half_width(values.std(ddof=1), len(values))) if len(values) > 1 else math.nan
