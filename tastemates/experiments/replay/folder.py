"""Running a replay, and its folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.runner import RunsFailed
from tastemates.experiments.replay.plan import ReplayPlan
from tastemates.experiments.replay.tables import (
    Runs,
    differences_table,
    over_time_table,
    summary_table,
    users_table,
)
from tastemates.experiments.replay.tuning import tuned
from tastemates.experiments.study import Kind, Study
from tastemates.formats.atomic import atomically
from tastemates.formats.networks.graphml_export import write_graphml

REPLAY = Kind("replay", 3, {"replay": dict, "methods": dict, "runs": dict, "versions": dict})


@dataclass(frozen=True)
class ReplayOutcome:
    """The tables, each as in the file of its name."""

    summary: pd.DataFrame
    differences: pd.DataFrame
    over_time: pd.DataFrame
    users: pd.DataFrame


def run_replay(plan: ReplayPlan, study: Study) -> ReplayOutcome:
    """Do the runs that the opened study lacks, and write its tables."""
    if study.folder:  # a run's key holds the values to try, and not the one that is chosen
        keys = {method.name: [job.key for job in plan.jobs(method)] for method in plan.methods}
        _claim(study, plan, keys)
    if plan.tune_until:
        plan, trials = tuned(plan, study)
        study.write_tables(tuning=trials)
    jobs = {method: plan.jobs(method) for method in plan.methods}
    every_job = [job for each in jobs.values() for job in each]
    if failures := study.complete(every_job):
        raise RunsFailed(failures) from failures[0].error
    runs = {method: [study.store.get(job) for job in jobs[method]] for method in jobs}
    outcome = ReplayOutcome(
        summary_table(plan, runs),
        differences_table(runs),
        over_time_table(plan, runs),
        users_table(plan, runs),
    )
    if study.folder:
        _write_networks(study.folder, runs, outcome.users)
        made = zip(every_job, (tables for each in runs.values() for tables in each), strict=True)
        versions = {(job.key, job.arguments["seed"]): tables["versions"] for job, tables in made}
        table = pd.concat(versions, names=["run", "seed"]).reset_index(["run", "seed"])
        study.write_tables(**vars(outcome), versions=table)
    return outcome


def _write_networks(folder: Path, runs: Runs, users: pd.DataFrame) -> None:
    for method, (first, *_) in runs.items():
        if method.adapts:
            links = first["links"]
            traits = users[["ratings", "approvals", "reputation"]]
            with atomically(folder / f"network-{method.file_name}.graphml") as scratch:
                write_graphml(
                    scratch, users["name"].tolist(), links[["leader", "follower"]].to_numpy(),
                    traits.assign(followers=first["users"]["followers"]),
                    links["strength"].to_numpy(),
                )  # fmt: skip


def _claim(study: Study, plan: ReplayPlan, keys: dict[str, list[str]]) -> None:
    """Record the replay in an empty folder, or check that it continues the folder's."""
    log, identity = plan.log, plan.identity()
    methods = {method.name: method.identity() for method in plan.methods}
    if study.record:
        study.refuse_other(study.record["replay"], identity)
        _refuse_other_methods(study, study.record, methods, keys)
    sizes = {"ratings": len(log.users), "users": len(log.user_names), "items": len(log.item_names)}
    content = {
        "replay": identity,
        "log": {"source": log.source, **sizes, "dropped": log.dropped},
        "notes": plan.notes,
        "methods": methods,
        "replicates": plan.replicates,
        "approval_window": plan.window,
        "runs": keys,
    }
    study.claim(content)


def _refuse_other_methods(
    study: Study, record: dict[str, Any], methods: dict[str, dict], keys: dict[str, list[str]]
) -> None:
    """Methods and replicates may be added. One without a finished run may also change or go."""
    on_disk = study.store.keys()
    for name, stored in record["runs"].items():
        if not isinstance(stored, list):
            raise study.damaged("runs")
        if not (finished := on_disk.intersection(map(str, stored))):
            continue
        if name not in methods:
            raise InputError(
                f"{study.folder} holds runs of the method {name}, which is not asked for here. "
                "Ask for it too, or choose another folder."
            )
        study.refuse_other(record["methods"].get(name), methods[name], name, of=name)
        if not finished <= set(keys[name]):
            study.refuse_fewer("replicates", len(stored), len(keys[name]))
