"""Running a sweep, and its folder."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.runner import Failure, Progress, Runner
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.exports import write_inputs, write_parquet, write_table
from tastemates.experiments.folders import (
    RECORDS,
    has_content,
    package_versions,
    read_record,
    refuse_other,
    write_record,
)
from tastemates.experiments.statistics import summarise
from tastemates.experiments.sweeps.plan import SweepPlan
from tastemates.model.engine.chance import draw_seed
from tastemates.model.measures.metrics import METRICS
from tastemates.model.settings.parameters import LATER_DEFAULTS

FORMAT_VERSION = 2
RECORD = RECORDS["sweep"]


@dataclass(frozen=True)
class SweepOutcome:
    """The rows of the runs that succeeded, their summary, and the runs that did not."""

    results: pd.DataFrame
    summary: pd.DataFrame
    failures: list[Failure]
    seed: int


def run_sweep(
    plan: SweepPlan, seed: int | None, folder: Path | None, runner: Runner, progress: Progress
) -> SweepOutcome:
    """Do the runs that the folder lacks and write its tables. The caller holds its lock."""
    if folder:
        seed, first_versions = _claim(folder, plan, seed)
    elif seed is None:
        seed = draw_seed()
    jobs, store = plan.jobs(seed), RunStore(folder and folder / "runs")
    failures = runner.complete(jobs, store, progress)

    failed = {failure.job.key for failure in failures}
    tables = {n: store.get(job) for n, job in enumerate(jobs) if job.key not in failed}
    made = {n: each["metrics"] for n, each in tables.items()}
    if not made:
        return SweepOutcome(pd.DataFrame(), pd.DataFrame(), failures, seed)
    metrics = pd.concat(made, names=["run"]).reset_index(level="run").reset_index(drop=True)
    # Runs stored by an earlier release lack the metrics that were added since.
    metrics = metrics.reindex(columns=list(dict.fromkeys([*METRICS, *metrics])))
    point, replicate = divmod(metrics.pop("run"), plan.replicates)
    points = pd.DataFrame([plan.columns_of(number) for number in range(len(plan.points))])
    points["memory"] = points["memory"].replace({None: float("nan")}).infer_objects()
    columns = points.iloc[point].reset_index(drop=True)
    varied = list(plan.vary)
    run = {"replicate": replicate, "seed": metrics.pop("seed"), "step": metrics.pop("step")}
    others = columns.drop(columns=[*varied, *metrics], errors="ignore")
    results = pd.concat([columns[varied], pd.DataFrame(run), metrics, others], axis=1)
    numeric = [name for name in metrics if metrics[name].dtype.kind in "biuf"]
    summary = summarise(results, [*varied, "step"], numeric)
    if folder:
        write_table(results, folder / "results.csv")
        write_parquet(results, folder / "results.parquet")
        write_table(summary, folder / "summary.csv")
        # The first release kept versions in the sweep's record alone.
        first = pd.DataFrame([first_versions])
        versions = {jobs[n].key: each.get("versions", first) for n, each in tables.items()}
        write_table(pd.concat(versions, names=["run"]).reset_index("run"), folder / "versions.csv")
    return SweepOutcome(results, summary, failures, seed)


def _claim(folder: Path, plan: SweepPlan, seed: int | None) -> tuple[int, dict[str, str]]:
    """Record the sweep in an empty folder, or check that it is the folder's.

    Returns the seed, and the package versions that the folder was begun with.
    """
    identity, versions = plan.identity(), package_versions()
    if (folder / RECORD).exists():
        required = {"seed": int, "replicates": int, "sweep": dict, "versions": dict}
        record = read_record(folder / RECORD, FORMAT_VERSION, required)
        versions, fixed = record["versions"], record["sweep"].get("fixed")
        if isinstance(fixed, dict):
            fixed |= {n: v for n, v in LATER_DEFAULTS.items() if n not in (*fixed, *plan.vary)}
        seed = record["seed"] if seed is None else seed
        refuse_other(
            folder, "sweep", record["sweep"] | {"seed": record["seed"]}, identity | {"seed": seed}
        )
        if plan.replicates < record["replicates"]:
            raise InputError(
                f"{folder} holds this sweep with {record['replicates']} replicates. Ask for at "
                "least as many, or choose another folder."
            )
    elif has_content(folder):
        raise InputError(f"{folder} is not empty and holds no sweep. Choose another folder.")
    seed = draw_seed() if seed is None else seed
    content = {"seed": seed, "replicates": plan.replicates, "sweep": identity, "versions": versions}
    write_record(folder / RECORD, FORMAT_VERSION, content)
    write_inputs(plan.inputs, folder)
    return seed, versions
