"""A replay's tables, from the counts of its runs."""

import math
from itertools import permutations

import numpy as np
import pandas as pd

from tastemates.experiments.batch.job import Tables
from tastemates.experiments.replay.intervals import Estimate, spread
from tastemates.experiments.replay.methods import Method
from tastemates.experiments.replay.plan import ReplayPlan
from tastemates.experiments.statistics import summarise

Runs = dict[Method, list[Tables]]
RATIOS = {
    "hit_rate": ("hits", "slots"),
    "approval_fraction": ("hits", "rated"),
    "feed_fill": ("shown", "slots"),
}
_COUNTS = ["visits", "shown", "rated", "hits"]


def summary_table(plan: ReplayPlan, runs: Runs) -> pd.DataFrame:
    """A row per method, the highest hit rate first."""
    most_active = np.argsort(-_ratings_by_user(plan), kind="stable")
    most_active = most_active[: math.ceil(len(most_active) / 10)]
    ratios = {method: _ratios(method, tables) for method, tables in runs.items()}
    reads = plan.reads
    approvals = np.bincount(reads.users[reads.approved], minlength=len(plan.log.user_names))
    ranked = sorted(runs, key=lambda method: -ratios[method]["hit_rate"].value)
    rows = []
    for method in ranked:
        tables = runs[method]
        row = {"method": method.name, "runs": len(tables)}
        row["visits"] = int(tables[0]["users"]["visits"].sum())
        for name, ratio in ratios[method].items():
            row |= _with_interval(name, ratio.value, ratio.half_width)
        last_steps = pd.DataFrame([each["steps"].iloc[-1] for each in tables])
        row |= _over_seeds("coverage", (last_steps["recommended"] / last_steps["items"]).to_numpy())
        gap = ratios[ranked[0]]["hit_rate"] - ratios[method]["hit_rate"]
        row |= _with_interval("behind_best", gap.value, gap.half_width, lowest=-1)
        followers = _stacked(tables, "followers") if method.has_leaders else None
        if followers is None:
            row |= _with_interval("links_to_most_active", math.nan, math.nan)
        else:
            shares = followers[:, most_active].sum(axis=1) / followers.sum(axis=1)
            row |= _over_seeds("links_to_most_active", shares)
        row["max_followers"] = math.nan if followers is None else followers.max(axis=1).mean()
        for name, ratio in _ranking_ratios(tables, approvals).items():
            row |= _with_interval(name, ratio.value, ratio.half_width)
        rows.append(row | {"unreachable": reads.unreachable} | method.shown_settings())
    return pd.DataFrame(rows).astype({"damping": float, "leaders": float})


def differences_table(runs: Runs) -> pd.DataFrame:
    """For each two methods, by how much the first's hit rate exceeds the other's."""
    rates = {method.name: _ratios(method, tables)["hit_rate"] for method, tables in runs.items()}
    gaps = {(one, other): rates[one] - rates[other] for one, other in permutations(rates, 2)}
    rows = [
        (*pair, gap.value, gap.value - gap.half_width, gap.value + gap.half_width)
        for pair, gap in gaps.items()
    ]
    columns = ["method", "other", "difference", "difference_low", "difference_high"]
    return pd.DataFrame(rows, columns=columns)


def over_time_table(plan: ReplayPlan, runs: Runs) -> pd.DataFrame:
    """A row per method and scored step. Ratios cover the window, and intervals the seeds."""
    frames = []
    for method, tables in runs.items():
        for steps in (each["steps"] for each in tables):
            sums = steps[_COUNTS].rolling(plan.window, min_periods=1).sum()
            sums["slots"] = sums["visits"] * method.parameters.reads
            frame = pd.DataFrame({name: sums[a] / sums[b] for name, (a, b) in RATIOS.items()})
            frame["coverage"] = steps["recommended"] / steps["items"]
            frames.append(frame.assign(method=method.name, step=frame.index + 1))
    rows = pd.concat(frames)
    rows = rows[rows["step"] >= plan.score_from]
    table = summarise(rows, ["method", "step"], [*RATIOS, "coverage"])
    ends = [name for name in table if name.endswith(("_low", "_high"))]
    table[ends] = table[ends].clip(0, 1)
    return table.rename(columns=lambda name: name.removesuffix("_mean"))


def users_table(plan: ReplayPlan, runs: Runs) -> pd.DataFrame:
    """A row per user, with their final followers under each method, as a mean over its runs."""
    log, replayed = plan.log, plan.log.end_of(plan.stop_at)
    approvers = log.users[:replayed][log.approved[:replayed]]
    columns = {
        "name": log.user_names,
        "ratings": _ratings_by_user(plan),
        "approvals": np.bincount(approvers, minlength=len(log.user_names)),
        "reputation": next(iter(runs.values()))[0]["users"]["reputation"],
    }
    for method, tables in runs.items():
        if method.has_leaders:
            columns[f"followers_{method.name}"] = _stacked(tables, "followers").mean(axis=0)
    return pd.DataFrame(columns)


def _ratings_by_user(plan: ReplayPlan) -> np.ndarray:
    log = plan.log
    return np.bincount(log.users[: log.end_of(plan.stop_at)], minlength=len(log.user_names))


def _stacked(tables: list[Tables], column: str) -> np.ndarray:
    return np.array([each["users"][column] for each in tables])


def _ratios(method: Method, tables: list[Tables]) -> dict[str, Estimate]:
    is_scored = tables[0]["users"]["visits"].to_numpy() > 0
    counts = {name: _stacked(tables, name)[:, is_scored] for name in _COUNTS}
    counts["slots"] = counts["visits"] * method.parameters.reads
    return {name: Estimate.of_ratio(counts[a], counts[b]) for name, (a, b) in RATIOS.items()}


def _ranking_ratios(tables: list[Tables], approvals: np.ndarray) -> dict[str, Estimate]:
    """Recall and mean reciprocal rank. The second is empty if a run is of release 1.1.0."""
    visits = _stacked(tables, "visits")
    is_scored, unknown = visits[0] > 0, np.full(len(approvals), math.nan)
    ranks = np.array([each["users"].get("reciprocal_ranks", unknown) for each in tables])
    pairs = {
        "recall": (_stacked(tables, "hits"), np.tile(approvals, (len(tables), 1))),
        "mrr": (ranks, visits),
    }
    return {n: Estimate.of_ratio(a[:, is_scored], b[:, is_scored]) for n, (a, b) in pairs.items()}


def _over_seeds(name: str, values: np.ndarray) -> dict[str, float]:
    return _with_interval(name, float(values.mean()), spread(values))


def _with_interval(name: str, value: float, half: float, lowest: float = 0) -> dict[str, float]:
    low, high = np.clip([value - half, value + half], lowest, 1).tolist()
    return {name: value, f"{name}_low": low, f"{name}_high": high}
