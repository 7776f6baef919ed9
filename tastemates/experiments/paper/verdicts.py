"""How a claim's verdict follows from measurements, by a sequential rule.

A check names a quantity and the range that the paper implies for it. It is looked at after fixed
numbers of replicates. It *holds* at the first look whose interval lies inside the range, *fails* at
the first whose interval lies outside, and is *unclear* until then. The looks share an error rate of
5%, so it does not matter when or why the runs stop.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

Looks = Mapping[int, float]
"""The numbers of replicates at which checks are looked at, each with its part of the 5%."""

LOOKS: Looks = {4: 0.02, 8: 0.01, 16: 0.0075, 32: 0.005, 64: 0.005, 128: 0.0025}
QUICK_LOOKS: Looks = {3: 0.03, 4: 0.02}
REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = VERDICTS = (
    "reproduced",
    "not reproduced",
    "inconclusive",
)
_MOST_REPLICATES_FORESEEN = 10_000


class Term(NamedTuple):
    """A statistic of a study."""

    study: str
    statistic: str


Measure = Callable[[Term, int], np.ndarray | None]
"""A term's values in that many first replicates, or None if they have not all been run."""


@dataclass(frozen=True)
class Check:
    """A quantity, and the open range in which the paper puts it.

    Attributes:
        quantity: In words.
        combine: Makes the quantity from the terms, replicate by replicate.
        is_ratio: Ratios are averaged as logarithms, so that a/b and b/a get the same verdict.
    """

    quantity: str
    terms: tuple[Term, ...]
    combine: Callable[..., np.ndarray]
    above: float = -math.inf
    below: float = math.inf
    is_ratio: bool = False

    @property
    def criterion(self) -> str:
        """The range in words."""
        if math.isfinite(self.above) and math.isfinite(self.below):
            return f"between {self.above:g} and {self.below:g}"
        return f"above {self.above:g}" if math.isfinite(self.above) else f"below {self.below:g}"

    def follow(self, measure: Measure, looks: Looks, among: int = 1) -> "Result":
        """The result at the first look that decides, or else at the last that has its runs.

        One failure refutes a claim, so a check `among` several fails only by a wider interval.
        """
        result = Result(self)
        for count, error_rate in looks.items():
            terms = [measure(term, count) for term in self.terms]
            if any(term is None for term in terms):
                return result._replace(next_look=count)
            with np.errstate(all="ignore"):
                values = self.combine(*terms)
                values = np.log(values) if self.is_ratio else values
            if not np.isfinite(values).all():  # leaving such runs out would bias the others
                return Result(self, "undefined", count)
            mean, deviation = float(values.mean()), float(values.std(ddof=1))
            outcome, low, high = self._look(mean, deviation, count, error_rate, among)
            result = Result(self, outcome, count, self._unscaled(mean), low, high)
            if outcome != "unclear":
                break
            needed = self._needed(mean, deviation, count, looks, among)
            result = result._replace(replicates_needed=needed)
        return result

    def _look(
        self, mean: float, deviation: float, count: int, error_rate: float, among: int
    ) -> tuple[str, float, float]:
        def interval(rate: float) -> tuple[float, float]:
            half = _students_t(rate, count) * deviation / math.sqrt(count)
            return self._unscaled(mean - half), self._unscaled(mean + half)

        low, high = interval(error_rate)
        if self.above < low and high < self.below:
            return "holds", low, high
        low, high = interval(error_rate / among)
        return "fails" if high <= self.above or low >= self.below else "unclear", low, high

    def _needed(
        self, mean: float, deviation: float, count: int, looks: Looks, among: int
    ) -> int | None:
        """The first doubling of the replicates that decides, if mean and spread stay the same."""
        while (count := 2 * count) <= _MOST_REPLICATES_FORESEEN:
            error_rate = looks.get(count, min(looks.values()))
            if self._look(mean, deviation, count, error_rate, among)[0] != "unclear":
                return count
        return None

    def _unscaled(self, value: float) -> float:
        return math.exp(min(value, 700)) if self.is_ratio else float(value)


class Result(NamedTuple):
    """Where a check stands. `next_look` is set while more replicates could decide it."""

    check: Check
    outcome: str = "unclear"
    replicates: int = 0
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    next_look: int | None = None
    replicates_needed: int | None = None

    @property
    def is_in_range(self) -> bool:
        """Whether the mean is where the paper puts it, however uncertain."""
        return self.check.above < self.value < self.check.below

    def to_json(self) -> dict[str, Any]:
        """As `claims.json` lists it."""
        numbers = {"value": self.value, "low": self.low, "high": self.high}
        return {
            "quantity": self.check.quantity,
            "criterion": self.check.criterion,
            **{key: float(f"{x:.6g}") if math.isfinite(x) else None for key, x in numbers.items()},
            "replicates": self.replicates,
            "outcome": self.outcome,
            "replicates_needed": self.replicates_needed,
        }


@dataclass(frozen=True)
class Claim:
    """One statement, in our words, and the checks that it must pass.

    Attributes:
        source: Where the paper says it.
        is_crossed: Whether its runs are cheap enough to be made under every reading.
        is_ours: A question that the paper did not ask; it is left out of every tally.
    """

    key: str
    figure: str
    source: str
    text: str
    checks: Sequence[Check]
    is_crossed: bool = False
    is_ours: bool = False

    def follow(self, measure: Measure, looks: Looks) -> list[Result]:
        """Where each check stands."""
        return [check.follow(measure, looks, len(self.checks)) for check in self.checks]


@cache
def _students_t(error_rate: float, count: int) -> float:
    return float(stats.t.isf(error_rate / 2, count - 1))


def verdict_of(results: Sequence[Result]) -> str:
    """Reproduced if every check holds, not reproduced if any fails, and else inconclusive."""
    outcomes = {result.outcome for result in results}
    if "fails" in outcomes:
        return NOT_REPRODUCED
    return REPRODUCED if outcomes == {"holds"} else INCONCLUSIVE
