"""The tables of a sweep, put together from those of its runs."""

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Tables
from tastemates.experiments.statistics import summarise
from tastemates.experiments.sweeps.baseline import DIFFERENCE, Baseline
from tastemates.experiments.sweeps.design import in_words, listed_points
from tastemates.experiments.sweeps.plan import SweepPlan
from tastemates.model.measures.metrics import METRICS
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS

HEADLINE = ("approval_fraction", "feed_fill", "average_differences")
"""What a sweep shows unasked. Approval counts only what was read, so feed fill is beside it."""
_MOSTLY_EMPTY = 0.5

Runs = dict[int, Tables]
"""The finished runs, by their place among the plan's jobs."""


def results_and_summary(
    plan: SweepPlan, runs: Runs, baseline: Baseline | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row per run and sampled step, and a row per point and sampled step."""
    metrics, numbers = _stacked(runs, "metrics")
    # Runs stored by an earlier release lack the metrics that were added since.
    metrics = metrics.reindex(columns=list(dict.fromkeys([*METRICS, *metrics])))
    front = _run_columns(plan, numbers).assign(seed=metrics.pop("seed"), step=metrics.pop("step"))
    numeric = [name for name in metrics if metrics[name].dtype.kind in "biuf"]
    if baseline:
        point, replicate = divmod(numbers, plan.replicates)
        partners = np.array(baseline.of_point)[point] * plan.replicates + replicate
        by_run = metrics[numeric].astype(float).set_axis([numbers, front["step"]])
        theirs = by_run.reindex(pd.MultiIndex.from_arrays([partners, front["step"]]))
        differences = [f"{name}{DIFFERENCE}" for name in numeric]
        metrics[differences] = by_run.to_numpy() - theirs.to_numpy()
        numeric += differences
    others = _parameters(plan, runs, numbers).drop(columns=[*front, *metrics], errors="ignore")
    results = pd.concat([front, metrics, others], axis=1)
    summary = summarise(results, [*plan.design.keys, "step"], numeric)
    if baseline:
        summary = summary.assign(baseline=in_words(baseline.labels))
    return results, summary


def of_every_run(plan: SweepPlan, runs: Runs, name: str) -> pd.DataFrame:
    """One table of all runs, each row led by its point, `replicate` and `seed`.

    A varied parameter that is also a column of that table is renamed, as to `run_leaders`.
    """
    table, numbers = _stacked(runs, name)
    seeds = pd.Series({number: each["metrics"]["seed"].iloc[0] for number, each in runs.items()})
    front = _run_columns(plan, numbers).assign(seed=seeds[numbers].to_numpy())
    front = front.rename(columns={column: f"run_{column}" for column in table})
    return pd.concat([front, table], axis=1)


def keys_of(results: pd.DataFrame) -> list[str]:
    """The columns that tell the points apart in a table of results."""
    return list(results.columns[: results.columns.get_loc("replicate")])


def last_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the last step."""
    return table[table["step"] == table["step"].max()]


def summary_of(table: pd.DataFrame, metric: str) -> tuple[pd.DataFrame, list[str]]:
    """One metric's summary and its key columns, from a user's table of results or summary."""
    if "step" not in table or not {"replicate", "runs"} & {*table} or table.empty:
        raise InputError(
            "This is no table of a sweep: it needs rows, and the columns replicate and step."
        )
    if "replicate" not in table:
        means = [name.removesuffix("_mean") for name in table if name.endswith("_mean")]
        refuse_unknown([metric], means, "metric")
        return table, list(table.columns[: table.columns.get_loc("step")])
    keys = keys_of(table)
    refuse_unknown([metric], [n for n in table if n not in (*keys, "replicate", "step")], "metric")
    if table[metric].dtype.kind not in "biuf":
        raise InputError(f"{metric} does not hold numbers, so it cannot be drawn.")
    if table.duplicated([*keys, "replicate", "step"]).any():  # as in several sweeps put together
        others = (name for name in DECLARATIONS if name in table and name not in (*keys, "seed"))
        keys += [name for name in others if table[name].nunique(dropna=False) > 1]
    if table.duplicated([*keys, *table.columns.intersection(["seed"]), "replicate", "step"]).any():
        raise InputError(
            "The table has several rows for one point, replicate and step. Put the columns that "
            "tell them apart before the column replicate."
        )
    unset = {
        name: table[name].astype(object).fillna("unset") for name in keys if table[name].hasnans
    }
    return summarise(table.assign(**unset), [*keys, "step"], [metric]), keys


def feed_warnings(plan: SweepPlan, results: pd.DataFrame) -> list[str]:
    """What a reader of the approval fraction must know about the feeds at the last step."""
    if "feed_fill" in plan.reporters:
        return []
    final, keys, warnings = last_rows(results), plan.design.keys, []
    if older := (final["feed_fill"].isna() & final["approval_fraction"].notna()).sum():
        warnings.append(
            f"{older:,} of {len(final):,} runs were made before feed_fill was measured. Metrics "
            "added since are empty for them, and their means are of the other runs."
        )
    fills = final["feed_fill"].to_numpy().reshape(plan.design.size, plan.replicates)
    fills = pd.DataFrame(fills).mean(axis=1)
    if plan.steps and len(low := fills[fills < _MOSTLY_EMPTY].sort_values(kind="stable")):
        points = [
            f"{in_words(plan.design.labels(n))} ({fill:.0%} filled)" for n, fill in low.items()
        ]
        where = f"({low.iloc[0]:.0%} filled)"
        if keys:
            where = f"at {len(low):,} of {len(fills):,} points: {listed_points(points, 3)}"
        warnings.append(
            f"Feeds are mostly empty {where}. Approval counts only what was read, so judge it "
            "together with feed_fill."
        )
    return warnings


def _stacked(runs: Runs, name: str) -> tuple[pd.DataFrame, np.ndarray]:
    """The runs' tables below each other, and the run of each row."""
    tables = [each[name] for each in runs.values()]
    # An empty table has no say in the types of the columns.
    stacked = pd.concat([each for each in tables if len(each)] or tables[:1], ignore_index=True)
    return stacked, np.repeat(list(runs), [len(table) for table in tables])


def _run_columns(plan: SweepPlan, numbers: np.ndarray) -> pd.DataFrame:
    point, replicate = divmod(numbers, plan.replicates)
    labels = pd.DataFrame([plan.design.labels(number) for number in range(plan.design.size)])
    return labels.iloc[point].reset_index(drop=True).assign(replicate=replicate)


def _parameters(plan: SweepPlan, runs: Runs, numbers: np.ndarray) -> pd.DataFrame:
    """For each row, the parameters of its run. One that is unset is an empty number."""
    if all("parameters" in each for each in runs.values()):  # as a subclass had them
        table, of_row = _stacked(runs, "parameters")
        rows = np.searchsorted(of_row, numbers)
        table = table.fillna({"similarity": "not recorded"})  # by the runs of release 1.1.0
    else:
        table = pd.DataFrame([plan.columns_of(number) for number in range(plan.design.size)])
        rows = numbers // plan.replicates
    unset = {name: float for name, column in table.items() if column.isna().any()}
    return table.astype(unset).iloc[rows].reset_index(drop=True)
