"""How a claim's verdict follows from measurements.

A check names a quantity and the range that the paper implies for it. It *holds* if the 95%
interval over the replicates lies inside that range, *fails* if it lies outside, and is *unclear*
otherwise.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tastemates.experiments.statistics import half_width

Measure = Callable[[str, str], pd.Series]
"""Given a study and the name of a statistic, its value in each replicate."""

VERDICTS = ("reproduced", "partly", "not reproduced", "inconclusive")


@dataclass(frozen=True)
class Check:
    """A quantity per replicate, and the open range in which the paper puts it."""

    quantity: str
    values: pd.Series
    above: float = -math.inf
    below: float = math.inf

    @property
    def criterion(self) -> str:
        """The range in words."""
        if math.isfinite(self.above) and math.isfinite(self.below):
            return f"between {self.above:g} and {self.below:g}"
        return f"above {self.above:g}" if math.isfinite(self.above) else f"below {self.below:g}"

    def measured(self) -> dict[str, Any]:
        """The mean, its interval and the outcome, as JSON."""
        values = self.values[np.isfinite(self.values)]
        mean, half = values.mean(), half_width(values.std(), len(values))
        low, high = mean - half, mean + half
        outcome = "unclear"
        if self.above < low and high < self.below:
            outcome = "holds"
        elif high <= self.above or low >= self.below:
            outcome = "fails"
        numbers = {"value": mean, "low": low, "high": high}
        return {
            "quantity": self.quantity,
            "criterion": self.criterion,
            **{
                name: float(f"{x:.6g}") if math.isfinite(x) else None for name, x in numbers.items()
            },
            "replicates": len(values),
            "outcome": outcome,
        }


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, in our words, and the checks that it must pass."""

    key: str
    figure: str
    text: str
    checks: Callable[[Measure], Sequence[Check]]

    def judge(self, measure: Measure) -> dict[str, Any]:
        """The verdict and what was measured."""
        return _judged(self.checks(measure))

    def judge_where_measured(self, measure: Measure) -> dict[str, Any] | None:
        """The same for only those checks that have values, if any has."""
        checks = [check for check in self.checks(measure) if check.values.notna().any()]
        return _judged(checks) if checks else None


def _judged(checks: Sequence[Check]) -> dict[str, Any]:
    measured = [check.measured() for check in checks]
    return {"verdict": verdict_of([each["outcome"] for each in measured]), "measured": measured}


def verdict_of(outcomes: Sequence[str]) -> str:
    """With a failed check: partly if another holds. With none: reproduced only if all hold."""
    if "fails" in outcomes:
        return "partly" if "holds" in outcomes else "not reproduced"
    return "inconclusive" if "unclear" in outcomes else "reproduced"
