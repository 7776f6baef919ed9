"""Running a sweep, and its folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.runner import Failure
from tastemates.experiments.code_digests import shallow_digest
from tastemates.experiments.exports import write_inputs, write_parquet
from tastemates.experiments.folders import RECORDS
from tastemates.experiments.study import Kind, Study
from tastemates.experiments.sweeps.baseline import Baseline
from tastemates.experiments.sweeps.identity import identity_of, own_code
from tastemates.experiments.sweeps.plan import SweepPlan
from tastemates.experiments.sweeps.settings import kept_tables
from tastemates.experiments.sweeps.tables import of_every_run, results_and_summary
from tastemates.formats.archives.archive import damage_reported
from tastemates.model.settings.parameters import LATER_DEFAULTS
from tastemates.model.subclass import is_ours

SWEEP = Kind("sweep", 3, {"replicates": int, "sweep": dict, "versions": dict})


@dataclass(frozen=True)
class SweepOutcome:
    """The rows of the runs that succeeded, their summary, and the runs that did not."""

    results: pd.DataFrame
    summary: pd.DataFrame
    failures: list[Failure]


def run_sweep(plan: SweepPlan, study: Study, baseline: Baseline | None = None) -> SweepOutcome:
    """Do the runs that the opened study lacks, and write its tables."""
    if study.folder:
        _claim(study, plan)
        write_inputs(plan.inputs, study.folder)
    jobs = plan.jobs(study.seed)
    failures = study.complete(jobs)

    failed = {failure.job.key for failure in failures}
    runs = {n: study.store.get(job) for n, job in enumerate(jobs) if job.key not in failed}
    if not runs:
        return SweepOutcome(pd.DataFrame(), pd.DataFrame(), failures)
    results, summary = results_and_summary(plan, runs, baseline)
    if study.folder:
        for name in ("results", *plan.keep, *["agents"] * bool(plan.agent_reporters)):
            table = results if name == "results" else of_every_run(plan, runs, name)
            study.write_tables(**{name: table})
            write_parquet(table, study.folder / f"{name}.parquet")
        # The first release kept versions in the sweep's record alone.
        first = pd.DataFrame([study.record["versions"] if study.record else {}])
        made = {jobs[n].key: each.get("versions", first) for n, each in runs.items()}
        versions = pd.concat(made, names=["run"]).reset_index("run")
        study.write_tables(summary=summary, versions=versions)
    return SweepOutcome(results, summary, failures)


def read_results(folder: Path) -> pd.DataFrame:
    """The table of results in a sweep's folder, of any release."""
    path = folder / "results.parquet"
    if not SWEEP.record_in(folder):
        raise InputError(f"{folder} is not the folder of a sweep: it has no {RECORDS['sweep']}.")
    if not path.exists():
        raise InputError(f"{folder} has no results yet. Finish the sweep with the same command.")
    with damage_reported(path, "table"):
        return pd.read_parquet(path)


def _claim(study: Study, plan: SweepPlan) -> None:
    """Record the sweep in an empty folder, or check that it continues the folder's."""
    if record := study.record:
        _refuse_other_sweep(study, record, plan)
        # Otherwise the folder's tables of users or news would fall behind its results.
        plan.keep = kept_tables([*plan.keep, *kept_tables(record.get("keep"))])
        plan.refuse_large_tables()
    sizes = {"replicates": plan.replicates, "rows": len(plan.design.rows)}
    own_model = None if is_ours(plan.model_class) else plan.model_class.__name__
    study.claim(sizes | {"model": own_model, "keep": plan.keep, "sweep": identity_of(plan)})


def _refuse_other_sweep(study: Study, record: dict[str, Any], plan: SweepPlan) -> None:
    stored, rows = record["sweep"], record.get("rows", 1)
    if type(rows) is not int or rows < 1:
        raise study.damaged("rows")
    if (model := record.get("model")) and model != plan.model_class.__name__:
        raise InputError(
            f"{study.folder} holds a sweep of your own model {model!s:.60}. Name it with --model "
            f"FILE.py:{model!s:.60} or as model_class, or choose another folder."
        )
    if isinstance(fixed := stored.get("fixed"), dict):
        varied = plan.design.varied
        fixed |= {n: v for n, v in LATER_DEFAULTS.items() if n not in (*fixed, *varied)}
    if record["format_version"] < 3 and isinstance(digests := stored.get("own_code"), dict):
        for name, part in own_code(plan, rows).items():
            if digests.get(name) == shallow_digest(part, with_mesas=True):
                digests[name] = shallow_digest(part)
    wanted = identity_of(plan, rows)
    study.refuse_other(stored.get("sampling"), wanted.get("sampling"), "sampling")
    study.refuse_fewer("points", rows, len(plan.design.rows))
    study.refuse_fewer("replicates", record["replicates"], plan.replicates)
    study.refuse_other(stored, wanted)
