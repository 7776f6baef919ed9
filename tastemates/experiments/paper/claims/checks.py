"""The forms that a check takes."""

from typing import Any

import numpy as np

from tastemates.experiments.paper.verdicts import Check, Term

# One bound parts "approaches the optimum" from "trapped" and "quasi-steady", so no run is both.
STALLED = 0.1
GAP_CLOSED = "share of the distance to the optimum closed in the second half of the run"


def value(quantity: str, statistic: str, study: str, **bounds: Any) -> Check:
    """A statistic of one study."""
    return Check(quantity, (Term(study, statistic),), np.asarray, **bounds)


def gap(quantity: str, statistic: str, first: str, second: str, **bounds: Any) -> Check:
    """A statistic of one study minus that of another."""
    return Check(quantity, (Term(first, statistic), Term(second, statistic)), np.subtract, **bounds)


def ratio(quantity: str, statistic: str, first: str, second: str, **bounds: Any) -> Check:
    """A statistic of one study over that of another."""
    return quotient(quantity, Term(first, statistic), Term(second, statistic), **bounds)


def quotient(quantity: str, first: Term, second: Term, **bounds: Any) -> Check:
    """Any term over another."""
    return Check(quantity, (first, second), np.divide, is_ratio=True, **bounds)
