"""The numbers that claims are made of, each computed from the tables of one run."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from tastemates.experiments.batch.job import Tables
from tastemates.experiments.paper.fits import FIT_RANGE, fit_power_law

LEVELS = (4.5, 4.0, 3.5, 3.0, 2.5)


def part_mean(metric: str, start: float, end: float, run: Tables) -> float:
    """The metric's mean between two fractions of the run, the first excluded."""
    steps = run["metrics"]["step"]
    is_inside = (steps > start * steps.iloc[-1]) & (steps <= end * steps.iloc[-1])
    return run["metrics"][metric][is_inside].mean()


def steps_to(level: float, run: Tables) -> float:
    """The first sampled step with differences at or below the level; NaN if there is none."""
    metrics = run["metrics"]
    return metrics["step"][metrics["average_differences"] <= level].min()


def _steps_to_or_length(level: float, run: Tables) -> float:
    """A run that never gets there counts with its length, which is a lower bound."""
    return np.fmin(steps_to(level, run), run["metrics"]["step"].iloc[-1])


def _value_at(metric: str, fraction: float, run: Tables) -> float:
    return run["metrics"][metric].iloc[round(fraction * (len(run["metrics"]) - 1))]


def _mean_where(table: str, column: str, low: float, high: float, run: Tables) -> float:
    return run[table][column][run[table]["quality"].between(low, high)].mean()


def _early_approval(run: Tables) -> float:
    return run["metrics"].query("step <= 100")["approval_fraction"].iloc[-1]


def _hub_share(trait: str, sign: int, run: Tables) -> float:
    """Of the most followed 2%, the share on the given side of the trait's median."""
    users = run["users"]
    hubs = users.nlargest(max(len(users) // 50, 3), "followers")
    return (sign * (hubs[trait] - users[trait].median()) > 0).mean()


def _second_peak(run: Tables) -> float:
    """In bins that double in width from 4 followers up, the largest rise after a trough."""
    counts = np.histogram(run["users"]["followers"], 2.0 ** np.arange(2, 14))[0] + 1
    return (counts[1:] / np.minimum.accumulate(counts)[:-1])[counts[1:] > 5].max(initial=0)


def _saturation(run: Tables) -> float:
    """The readers' slope over quality near its top, relative to the slope in the middle."""
    edges = (0.8, 1.1, 1.4, 1.7)
    readers = [_mean_where("news", "readers", low, low + 0.3, run) for low in edges]
    return np.divide(readers[3] - readers[2], readers[1] - readers[0])


def _of_kind(column: str, is_honest: bool, run: Tables) -> float:
    users = run["users"]
    return users[column][(users["kind"] == "honest") == is_honest].mean()


def _rank_correlation(trait: str, run: Tables) -> float:
    return run["users"]["followers"].corr(run["users"][trait], method="spearman")


def _fit(field: str, run: Tables) -> float:
    return getattr(fit_power_law(run["users"]["followers"].to_numpy(), *FIT_RANGE), field)


STATISTICS: dict[str, Callable[[Tables], float]] = {
    "approval": partial(part_mean, "approval_fraction", 0.8, 1),
    "early approval": _early_approval,
    "spam": partial(part_mean, "spam_fraction", 0.8, 1),
    "malicious links": partial(part_mean, "malicious_links", 0.8, 1),
    "differences": partial(_value_at, "average_differences", 1),
    "first differences": partial(_value_at, "average_differences", 0),
    "halfway differences": partial(_value_at, "average_differences", 0.5),
    "largest hub": partial(_value_at, "max_followers", 1),
    "gini": partial(_value_at, "follower_gini", 1),
    **{f"steps to {level}": partial(_steps_to_or_length, level) for level in LEVELS},
    "very active": lambda run: (run["users"]["activity"] > 0.1).mean(),
    "exponent": partial(_fit, "exponent"),
    "versus lognormal": partial(_fit, "versus_lognormal"),
    "second peak": _second_peak,
    "followers with activity": partial(_rank_correlation, "activity"),
    "followers with noise": partial(_rank_correlation, "noise"),
    "active hubs": partial(_hub_share, "activity", 1),
    "precise hubs": partial(_hub_share, "noise", -1),
    "poor readers": partial(_mean_where, "news", "readers", 0, 0.5),
    "good readers": partial(_mean_where, "news", "readers", 1.5, 2),
    "saturation": _saturation,
    "poor followers": partial(_mean_where, "users", "followers", 0, 0.5),
    "good followers": partial(_mean_where, "users", "followers", 1.5, 2),
    "honest followers": partial(_of_kind, "followers", True),
    "malicious followers": partial(_of_kind, "followers", False),
    "own kind": partial(_of_kind, "own_kind_leaders", False),
    "spam readers": lambda run: run["news"]["readers"][run["news"]["is_spam"]].mean(),
}

Runs = Mapping[str, Sequence[Tables]]
"""The replicates of each study, by its name."""


def statistic(runs: Runs, study: str, name: str) -> pd.Series:
    """One statistic of a study, indexed by replicate so that arithmetic pairs equal seeds."""
    with np.errstate(all="ignore"):
        return pd.Series([STATISTICS[name](run) for run in runs[study]], dtype=float)
