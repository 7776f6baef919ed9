"""Running a replay, and its folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.runner import Progress, Runner, RunsFailed
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.exports import write_table
from tastemates.experiments.folders import (
    RECORDS,
    has_content,
    package_versions,
    read_record,
    refuse_other,
    refuse_unwritable,
    write_record,
)
from tastemates.experiments.replay.plan import ReplayPlan
from tastemates.experiments.replay.tables import (
    Runs,
    differences_table,
    over_time_table,
    summary_table,
    users_table,
)
from tastemates.formats.atomic import atomically
from tastemates.formats.networks.graphml_export import write_graphml
from tastemates.model.engine.chance import draw_seed
from tastemates.model.settings.parameters import DECLARATIONS

FORMAT_VERSION = 2
RECORD = RECORDS["replay"]


@dataclass(frozen=True)
class ReplayOutcome:
    """The tables, each as in the file of its name."""

    summary: pd.DataFrame
    differences: pd.DataFrame
    over_time: pd.DataFrame
    users: pd.DataFrame


def settled_seed(seed: Any, folder: Path | None) -> int:
    """The given seed, or else the folder's, or else a fresh one. Refuses an unfit folder."""
    seed = DECLARATIONS["seed"].check(seed)
    record = _record(folder) if folder else None
    if seed is None and record:
        return record["seed"]
    return draw_seed() if seed is None else seed


def run_replay(
    plan: ReplayPlan, folder: Path | None, runner: Runner, progress: Progress
) -> ReplayOutcome:
    """Do the runs that the folder lacks and write its tables. The caller holds its lock."""
    jobs = {method: plan.jobs(method) for method in plan.methods}
    if folder:
        _claim(folder, plan, {method.name: [job.key for job in jobs[method]] for method in jobs})
    every_job = [job for each in jobs.values() for job in each]
    store = RunStore(folder and folder / "runs")
    if failures := runner.complete(every_job, store, progress):
        raise RunsFailed(failures) from failures[0].error
    runs = {method: [store.get(job) for job in jobs[method]] for method in jobs}
    outcome = ReplayOutcome(
        summary_table(plan, runs),
        differences_table(runs),
        over_time_table(plan, runs),
        users_table(plan, runs),
    )
    if folder:
        for name, table in vars(outcome).items():
            write_table(table, folder / f"{name}.csv")
        _write_networks(folder, runs, outcome.users)
        made = zip(every_job, (tables for each in runs.values() for tables in each), strict=True)
        versions = {(job.key, job.arguments["seed"]): tables["versions"] for job, tables in made}
        table = pd.concat(versions, names=["run", "seed"]).reset_index(["run", "seed"])
        write_table(table, folder / "versions.csv")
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


def _record(folder: Path) -> dict[str, Any] | None:
    refuse_unwritable(folder)
    if (folder / RECORD).exists():
        required = {"seed": int, "replay": dict, "methods": dict, "runs": dict, "versions": dict}
        record = read_record(folder / RECORD, FORMAT_VERSION, required)
        if not all(isinstance(keys, list) for keys in record["runs"].values()):
            raise InputError(f"{folder / RECORD} is damaged: it has no proper 'runs'.")
        return record
    if has_content(folder):
        raise InputError(f"{folder} is not empty and holds no replay. Choose another folder.")
    return None


def _claim(folder: Path, plan: ReplayPlan, keys: dict[str, list[str]]) -> None:
    """Record the replay in an empty folder, or check that it continues the folder's."""
    log, identity = plan.log, plan.identity()
    methods = {method.name: method.identity() for method in plan.methods}
    if record := _record(folder):
        _refuse_other_replay(folder, record, {"seed": plan.seed} | identity, methods, keys)
    sizes = {"ratings": len(log.users), "users": len(log.user_names), "items": len(log.item_names)}
    content = {
        "seed": plan.seed,
        "replay": identity,
        "log": {"source": log.source, **sizes, "dropped": log.dropped},
        "notes": plan.notes,
        "methods": methods,
        "replicates": plan.replicates,
        "approval_window": plan.window,
        "runs": keys,
        "versions": record["versions"] if record else package_versions(),
    }
    write_record(folder / RECORD, FORMAT_VERSION, content)


def _refuse_other_replay(
    folder: Path,
    record: dict[str, Any],
    identity: dict[str, Any],
    methods: dict[str, dict],
    keys: dict[str, list[str]],
) -> None:
    """Methods and replicates may be added. One without a finished run may also change or go."""
    refuse_other(folder, "replay", {"seed": record["seed"]} | record["replay"], identity)
    on_disk = {path.stem for path in folder.glob("runs/*.zip")}
    for name, stored in record["runs"].items():
        if not (finished := on_disk.intersection(map(str, stored))):
            continue
        if name not in methods:
            raise InputError(
                f"{folder} holds runs of the method {name}, which is not asked for here. "
                "Ask for it too, or choose another folder."
            )
        there = record["methods"].get(name)
        refuse_other(folder, f"replay of {name}", {name: there}, {name: methods[name]})
        if not finished <= set(keys[name]):
            raise InputError(
                f"{folder} holds a replay with {len(stored):,} replicates, more than the "
                f"{len(keys[name]):,} here. Ask for at least as many, or choose another folder."
            )
