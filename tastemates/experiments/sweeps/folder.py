"""Running a sweep, and its folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
    refuse_unwritable,
    write_record,
)
from tastemates.experiments.sweeps.baseline import Baseline
from tastemates.experiments.sweeps.plan import SweepPlan
from tastemates.experiments.sweeps.settings import kept_tables
from tastemates.experiments.sweeps.tables import of_every_run, results_and_summary
from tastemates.formats.archives.archive import damage_reported
from tastemates.model.engine.chance import draw_seed
from tastemates.model.settings.parameters import DECLARATIONS, LATER_DEFAULTS

FORMAT_VERSION = 2
RECORD = RECORDS["sweep"]


@dataclass(frozen=True)
class SweepOutcome:
    """The rows of the runs that succeeded, their summary, and the runs that did not."""

    results: pd.DataFrame
    summary: pd.DataFrame
    failures: list[Failure]


def settled_seed(seed: Any, folder: Path | None) -> int:
    """The given seed, or else the folder's, or else a fresh one."""
    if (seed := DECLARATIONS["seed"].check(seed)) is not None:
        return seed
    if folder:
        refuse_unwritable(folder)
    return _record(folder)["seed"] if folder and (folder / RECORD).exists() else draw_seed()


def run_sweep(
    plan: SweepPlan,
    seed: int,
    folder: Path | None,
    runner: Runner,
    progress: Progress,
    baseline: Baseline | None = None,
) -> SweepOutcome:
    """Do the runs that the folder lacks and write its tables. The caller holds its lock."""
    first_versions = _claim(folder, plan, seed) if folder else {}
    jobs, store = plan.jobs(seed), RunStore(folder and folder / "runs")
    failures = runner.complete(jobs, store, progress)

    failed = {failure.job.key for failure in failures}
    runs = {number: store.get(job) for number, job in enumerate(jobs) if job.key not in failed}
    if not runs:
        return SweepOutcome(pd.DataFrame(), pd.DataFrame(), failures)
    results, summary = results_and_summary(plan, runs, baseline)
    if folder:
        write_table(summary, folder / "summary.csv")
        for name in ("results", *plan.keep, *["agents"] * bool(plan.agent_reporters)):
            table = results if name == "results" else of_every_run(plan, runs, name)
            write_table(table, folder / f"{name}.csv")
            write_parquet(table, folder / f"{name}.parquet")
        # The first release kept versions in the sweep's record alone.
        first = pd.DataFrame([first_versions])
        versions = {jobs[n].key: each.get("versions", first) for n, each in runs.items()}
        write_table(pd.concat(versions, names=["run"]).reset_index("run"), folder / "versions.csv")
    return SweepOutcome(results, summary, failures)


def read_results(folder: Path) -> pd.DataFrame:
    """The table of results in a sweep's folder, of any release."""
    path = folder / "results.parquet"
    if not (folder / RECORD).is_file():
        raise InputError(f"{folder} is not the folder of a sweep: it has no {RECORD}.")
    _record(folder)
    if not path.exists():
        raise InputError(f"{folder} has no results yet. Finish the sweep with the same command.")
    with damage_reported(path, "table"):
        return pd.read_parquet(path)


def _record(folder: Path) -> dict[str, Any]:
    required = {"seed": int, "replicates": int, "sweep": dict, "versions": dict}
    return read_record(folder / RECORD, FORMAT_VERSION, required)


def _claim(folder: Path, plan: SweepPlan, seed: int) -> dict[str, str]:
    """Record the sweep in an empty folder, or check that it continues the folder's.

    Returns the package versions that the folder was begun with.
    """
    versions, rows = package_versions(), len(plan.design.rows)
    if (folder / RECORD).exists():
        record = _record(folder)
        _refuse_other_sweep(folder, record, plan, seed)
        versions = record["versions"]
        # Otherwise the folder's tables of users or news would fall behind its results.
        plan.keep = kept_tables([*plan.keep, *kept_tables(record.get("keep"))])
        plan.refuse_large_tables()
    elif has_content(folder):
        raise InputError(f"{folder} is not empty and holds no sweep. Choose another folder.")
    content = {"seed": seed, "replicates": plan.replicates, "rows": rows, "keep": plan.keep}
    content |= {"sweep": plan.identity(), "versions": versions}
    write_record(folder / RECORD, FORMAT_VERSION, content)
    write_inputs(plan.inputs, folder)
    return versions


def _refuse_other_sweep(folder: Path, record: dict[str, Any], plan: SweepPlan, seed: int) -> None:
    stored, rows = record["sweep"], record.get("rows", 1)
    if type(rows) is not int or rows < 1:
        raise InputError(f"{folder / RECORD} is damaged: it has no proper 'rows'.")
    if isinstance(fixed := stored.get("fixed"), dict):
        varied = plan.design.varied
        fixed |= {n: v for n, v in LATER_DEFAULTS.items() if n not in (*fixed, *varied)}
    wanted = plan.identity(rows)
    # The seed first, since drawn points differ with it.
    refuse_other(folder, "sweep", {"seed": record["seed"]}, {"seed": seed})
    refuse_other(
        folder, "sweep", *({"sampling": each.get("sampling")} for each in (stored, wanted))
    )
    for noun, there, here in (
        ("points", rows, len(plan.design.rows)),
        ("replicates", record["replicates"], plan.replicates),
    ):
        if here < there:
            raise InputError(
                f"{folder} holds a sweep with {there:,} {noun}, more than the {here:,} here. "
                "Ask for at least as many, or choose another folder."
            )
    refuse_other(folder, "sweep", stored, wanted)
