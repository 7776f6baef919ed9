"""The table behind each figure: a row per panel, series and x, with a mean and its interval."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tastemates.experiments.batch.job import Tables
from tastemates.experiments.binning import binned_mean, follower_distribution
from tastemates.experiments.paper.run_statistics import LEVELS, STATISTICS, Runs, steps_to
from tastemates.experiments.paper.studies import (
    NOISES,
    NON_INFORMATIVE,
    RECOMMENDERS,
    RULES,
    SHARES,
    WEIGHTS,
)
from tastemates.experiments.statistics import summarise

Curve = Callable[[Tables], pd.DataFrame]
_QUALITY_EDGES = np.linspace(0, 2, 11)


def _panel(runs: Runs, panel: str, studies: Mapping[str, str], curve: Curve) -> pd.DataFrame:
    """A series per study; `curve` gives the two columns x and y of one run."""
    points = pd.concat(
        curve(run).set_axis(["x", "y"], axis=1).assign(panel=panel, series=series)
        for series, study in studies.items()
        for run in runs[study]
    )
    return summarise(points.dropna(), ["panel", "series", "x"], ["y"])


def _points(
    runs: Runs, panel: str, name: str, studies: Mapping[tuple[str, Any], str]
) -> pd.DataFrame:
    """One statistic, with a study for each series and x."""
    rows = [
        (panel, series, x, STATISTICS[name](run))
        for (series, x), study in studies.items()
        for run in runs[study]
    ]
    return _summary(rows)


def _summary(rows: list[tuple[str, str, Any, float]]) -> pd.DataFrame:
    points = pd.DataFrame(rows, columns=["panel", "series", "x", "y"])
    return summarise(points, ["panel", "series", "x"], ["y"])


def _over_time(metric: str, run: Tables) -> pd.DataFrame:
    return run["metrics"][["step", metric]]


def _by_quality(table: str, column: str, run: Tables) -> pd.DataFrame:
    return binned_mean(run[table], "quality", column, _QUALITY_EDGES)


def _evolution_and_followers(runs: Runs, studies: Mapping[str, str]) -> list[pd.DataFrame]:
    top = max(run["users"]["followers"].max() for study in studies.values() for run in runs[study])
    shares = _panel(
        runs,
        "distribution",
        studies,
        lambda run: follower_distribution(run["users"]["followers"], top),
    )
    differences = _panel(runs, "differences", studies, partial(_over_time, "average_differences"))
    return [differences, shares[shares["y_mean"] > 0]]


def _figure_1(runs: Runs) -> list[pd.DataFrame]:
    studies = {rule: rule for rule in RULES}
    return [
        _panel(runs, "approval", studies, partial(_over_time, "approval_fraction")),
        _panel(runs, "differences", studies, partial(_over_time, "average_differences")),
    ]


def _figure_2(runs: Runs) -> list[pd.DataFrame]:
    """Where a run never reaches the level there is no mean, only the lower bound `y_at_least`."""
    studies = {0: "local", 0.1: "hybrid", **{x: f"share {x}" for x in SHARES}, 1: "random"}
    rows = [
        ("steps to a level", f"{level}", share, steps_to(level, run), run["metrics"]["step"].max())
        for level in LEVELS
        for share, study in studies.items()
        for run in runs[study]
    ]
    keys = ["panel", "series", "x"]
    points = pd.DataFrame(rows, columns=[*keys, "y", "length"])
    points = points.assign(missed=points["y"].isna(), bound=points["y"].fillna(points["length"]))
    table, groups = summarise(points, keys, ["y"]), points.groupby(keys, sort=False)
    table["runs_not_reaching"] = groups["missed"].sum().to_numpy()
    is_censored = table["runs_not_reaching"] > 0
    table["y_at_least"] = np.where(is_censored, groups["bound"].mean(), np.nan)
    table.loc[is_censored, ["y_mean", "y_low", "y_high"]] = np.nan
    return [table]


def _figure_3(runs: Runs) -> list[pd.DataFrame]:
    studies = {f"X = {x}": f"X {x}" for x in NOISES} | {"homogeneous": "control"}
    return _evolution_and_followers(runs, studies)


def _figure_4(runs: Runs) -> list[pd.DataFrame]:
    def curve(where: str, trait: str, run: Tables) -> pd.DataFrame:
        users = run["users"].query(where)
        if trait == "noise":
            return binned_mean(users, trait, "followers", np.linspace(0, 3, 9))
        logs = users.assign(activity=np.log10(users["activity"]))
        means = binned_mean(logs, trait, "followers", np.linspace(-2, 0, 7))
        return means.assign(activity=10 ** means["activity"])

    groups = {
        "activity": {"x < 1": "noise < 1", "1 ≤ x < 2": "1 <= noise < 2", "x ≥ 2": "noise >= 2"},
        "noise": {
            "p_A ≥ 0.1": "activity >= 0.1",
            "0.02 ≤ p_A < 0.1": "0.02 <= activity < 0.1",
            "p_A < 0.02": "activity < 0.02",
        },
    }
    return [
        _panel(runs, f"followers by {trait}", {series: "X 3"}, partial(curve, where, trait))
        for trait, conditions in groups.items()
        for series, where in conditions.items()
    ]


def _figure_5(runs: Runs) -> list[pd.DataFrame]:
    studies = {"λ = 0.9 (the paper's)": "quality", "λ = 0.99": "quality, λ 0.99"}
    return [_panel(runs, "readers", studies, partial(_by_quality, "news", "readers"))]


def _what_is_read(runs: Runs, weights: tuple[float, ...]) -> list[pd.DataFrame]:
    """Approval counts only what was read; these panels show how much that is."""
    studies = {("all users", m): f"m {m}" for m in weights}
    return [_points(runs, name, name, studies) for name in ("feed fill", "approvals per visit")]


def _figure_6(runs: Runs) -> list[pd.DataFrame]:
    weights = (1, 0.9, 0.7, 0.5, 0)
    studies = {f"m = {m}": f"m {m}" for m in weights}
    return [
        _panel(runs, "followers by quality", studies, partial(_by_quality, "users", "followers")),
        _panel(runs, "readers", studies, partial(_by_quality, "news", "readers")),
        *_what_is_read(runs, weights),
    ]


def _figure_7(runs: Runs) -> list[pd.DataFrame]:
    studies = {("all users", m): f"m {m}" for m in WEIGHTS}
    return [
        _points(runs, "stationary approval", "approval", studies),
        *_what_is_read(runs, WEIGHTS),
    ]


def _malicious(runs: Runs) -> list[pd.DataFrame]:
    rows = [
        ("pull", preset, f"{kind}s", STATISTICS[f"pull of {kind}"](run))
        for preset in ("homogeneous", "quality")
        for kind in NON_INFORMATIVE
        for run in runs[f"{preset}, non-informative"]
    ]
    spam = {f"m = {m}": f"spam, m {m}" for m in (1, 0.7, 0.5)}
    return [
        _summary(rows),
        _panel(runs, "spam", spam, partial(_over_time, "spam_fraction")),
    ]


def _heterogeneity(runs: Runs) -> list[pd.DataFrame]:
    studies = {
        "hybrid": "X 3",
        "hybrid, constant p_S": "X 3, constant p_S",
        "global": "X 3, global",
    }
    return _evolution_and_followers(runs, studies)


def _recommenders(runs: Runs) -> list[pd.DataFrame]:
    studies = {
        (preset, name): f"{preset}, {name}"
        for preset in ("homogeneous", "quality")
        for name in RECOMMENDERS
    }
    return [_points(runs, "recommenders", "approval", studies)]


_BUILDERS = {
    "figure-1": _figure_1,
    "figure-2": _figure_2,
    "figure-3": _figure_3,
    "figure-4": _figure_4,
    "figure-5": _figure_5,
    "figure-6": _figure_6,
    "figure-7": _figure_7,
    "extra-malicious": _malicious,
    "extra-heterogeneity": _heterogeneity,
    "extra-recommenders": _recommenders,
}


def figure_tables(runs: Runs, figures: set[str]) -> dict[str, pd.DataFrame]:
    """The tables of these figures ("1" to "7", "extra"), by file name."""
    return {
        name: pd.concat(build(runs), ignore_index=True)
        for name, build in _BUILDERS.items()
        if figures & set(name.split("-"))
    }
