"""Running the paper's studies in a folder, and drawing the conclusions that the folder allows."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Job
from tastemates.experiments.batch.runner import Failure, Progress, Runner
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.exports import write_table
from tastemates.experiments.folders import (
    RECORDS,
    has_content,
    read_record,
    refuse_other,
    write_record,
)
from tastemates.experiments.paper.claims import CLAIMS
from tastemates.experiments.paper.figure_tables import figure_tables
from tastemates.experiments.paper.fits import FIT_RANGE, OTHER_RANGES, fit_power_law
from tastemates.experiments.paper.run_statistics import Runs, part_mean, statistic
from tastemates.experiments.paper.studies import READINGS, Study, all_studies, under
from tastemates.experiments.paper.verdicts import Claim
from tastemates.experiments.statistics import summarise
from tastemates.formats.atomic import write_text
from tastemates.model import memory
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import Parameters

FORMAT_VERSION = 1
_RECORD = RECORDS["reproduction"]
_FITTED = ("X 0", "X 1.5", "X 3", "X 3, constant p_S", "X 3, global")


@dataclass(frozen=True)
class Findings:
    """All that the finished studies show."""

    quick: bool
    seed: int
    figures: dict[str, pd.DataFrame]
    claims: list[dict[str, Any]]
    settling: pd.DataFrame
    fits: pd.DataFrame


class Reproduction:
    """The studies behind the chosen figures, or behind all if none is chosen."""

    def __init__(self, figures: Collection[str], quick: bool, seed: int) -> None:
        self.quick, self.seed = quick, seed
        self.studies = all_studies(quick)
        self._chosen = [
            study
            for study in self.studies.values()
            if not figures or set(figures) & set(study.figures)
        ]

    def jobs(self) -> list[Job]:
        """The runs to make. Studies that come to the same setting share theirs."""
        return list(
            {job.key: job for study in self._chosen for job in study.jobs(self.seed)}.values()
        )

    def bytes_per_run(self) -> int:
        """The memory of the largest run."""
        return max(memory.estimate(Parameters(**s.values), Inputs(), s.steps) for s in self._chosen)

    def run(self, folder: Path, runner: Runner, progress: Progress) -> list[Failure]:
        """Make the runs that the folder lacks. The caller holds its lock."""
        identity: dict[str, Any] = {"quick": self.quick, "seed": self.seed}
        if (folder / _RECORD).exists():
            record = read_record(folder / _RECORD, FORMAT_VERSION, {"quick": bool, "seed": int})
            refuse_other(folder, "reproduction", {key: record[key] for key in identity}, identity)
            identity |= {key: record[key] for key in record.keys() & {"versions"}}
        elif has_content(folder):
            raise InputError(f"{folder} is not empty and holds no reproduction. Choose another.")
        write_record(folder / _RECORD, FORMAT_VERSION, identity)
        return runner.complete(self.jobs(), RunStore(folder / "runs"), progress)

    def conclude(self, folder: Path) -> Findings:
        """Write the tables and claims of every figure whose runs the folder holds."""
        store = RunStore(folder / "runs")
        runs = {
            name: [store.get(job) for job in jobs]
            for name, study in self.studies.items()
            if all(map(store.has, jobs := study.jobs(self.seed)))
        }
        figures = {figure for study in self.studies.values() for figure in study.figures}
        figures -= {
            f for name, study in self.studies.items() if name not in runs for f in study.figures
        }
        findings = Findings(
            self.quick,
            self.seed,
            figure_tables(runs, figures),
            [
                _judged(claim, runs) | {"quick": self.quick}
                for claim in CLAIMS
                if claim.figure in figures
            ],
            _settling(runs, self.studies),
            _fits(runs),
        )
        for name, table in {
            **findings.figures,
            "settling": findings.settling,
            "fits": findings.fits,
        }.items():
            if len(table):
                write_table(table, folder / f"{name}.csv")
        text = json.dumps(findings.claims, indent=1, ensure_ascii=False, allow_nan=False)
        write_text(folder / "claims.json", text + "\n")
        return findings


def _judged(claim: Claim, runs: Runs) -> dict[str, Any]:
    """The claim's verdict, and that of the checks whose studies were run under other readings."""
    entry = {"id": claim.key, "figure": claim.figure, "claim": claim.text}
    entry |= claim.judge(partial(statistic, runs))

    def reread(reading: str, study: str, name: str) -> pd.Series:
        again = under(study, reading)
        return statistic(runs, again, name) if again in runs else pd.Series(dtype=float)

    others = [
        {"reading": reading, **judged}
        for reading in READINGS
        if (judged := claim.judge_where_measured(partial(reread, reading)))
    ]
    return {**entry, "other_readings": others}


def _settling(runs: Runs, studies: dict[str, Study]) -> pd.DataFrame:
    """Per study, the change of each statistic from the fourth fifth of a run to the last."""
    rows = []
    for name, replicates in runs.items():
        for run in replicates:
            row = {"study": name, "steps": studies[name].steps, **run["spreading"].iloc[0]}
            for short, metric in (
                ("approval", "approval_fraction"),
                ("differences", "average_differences"),
                ("gini", "follower_gini"),
            ):
                row[short] = part_mean(metric, 0.8, 1, run)
                row[f"{short}_drift"] = row[short] - part_mean(metric, 0.6, 0.8, run)
            rows.append(row)
    if not rows:
        return pd.DataFrame()
    table = summarise(pd.DataFrame(rows), ["study", "steps"], list(rows[0])[2:])
    table["settled"] = (table["approval_drift_mean"].abs() < 0.01) & (
        table["differences_drift_mean"].abs() < 0.05
    )
    return table


def _fits(runs: Runs) -> pd.DataFrame:
    rows = [
        {"study": name, "range": f"{low} to {high}"}
        | fit_power_law(run["users"]["followers"].to_numpy(), low, high)._asdict()
        for name in _FITTED
        for low, high in (FIT_RANGE, *OTHER_RANGES)
        for run in runs.get(name, ())
    ]
    columns = ["exponent", "versus_lognormal", "users_in_range"]
    return summarise(pd.DataFrame(rows), ["study", "range"], columns) if rows else pd.DataFrame()
