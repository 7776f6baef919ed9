"""Running the paper's studies in a folder, and drawing the conclusions that the folder allows."""

import json
import math
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Job
from tastemates.experiments.batch.runner import Failure
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.exports import write_table
from tastemates.experiments.paper.claims import CLAIMS
from tastemates.experiments.paper.diagnostics import fits_table, settling_table
from tastemates.experiments.paper.evidence import Evidence, best_reading, judged
from tastemates.experiments.paper.figure_tables import figure_tables
from tastemates.experiments.paper.plan import Plan, seconds_of
from tastemates.experiments.paper.studies import all_studies
from tastemates.experiments.paper.verdicts import Looks
from tastemates.experiments.study import Kind, Study
from tastemates.formats.atomic import atomically, write_text
from tastemates.model import memory_use
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.readings import RELEASED

REPRODUCTION = Kind("reproduction", 2, {"quick": bool}, usual_seed=1)
# Format 1 judged by other criteria, so these cannot be made again from its runs.
_VERDICTS_OF_FORMAT_1 = ("claims.json", "report.html", "fits.csv")


@dataclass(frozen=True)
class Findings:
    """All that the finished runs show. `screen` is empty and `best` None without a whole screen."""

    quick: bool
    seed: int
    reading: str
    looks: Looks
    figures: dict[str, pd.DataFrame]
    claims: list[dict[str, Any]]
    screen: pd.DataFrame
    best: str | None
    settling: pd.DataFrame
    fits: pd.DataFrame


class Reproduction:
    """The runs of a `Plan` that fit in a budget of estimated processor hours."""

    def __init__(
        self, figures: Collection[str], quick: bool, seed: int, reading: str, budget: float
    ) -> None:
        self.quick, self.seed, self.reading, self._budget = quick, seed, reading, budget
        self._plan = Plan(figures, quick, seed, reading)
        self._first_step = self._plan.first_step()
        if (least := seconds_of(self._first_step) / 3600) > budget:
            raise InputError(
                f"budget must be at least {math.ceil(least * 100) / 100} processor hours for the "
                f"figures and a first look at their claims, not {budget:g}. "
                "Fewer figures (--figure) or --quick need less."
            )

    def first_runs(self) -> int:
        """How many runs the first batch has."""
        return len(self._first_step)

    def bytes_per_run(self) -> int:
        """The memory of the largest run."""
        studies = self._plan.studies.values()
        keys = self._first_step.keys()
        chosen = [study for study in studies if study.jobs(self.seed, 1)[0].key in keys]
        return max(memory_use.estimate(study.parameters, Inputs(), study.steps) for study in chosen)

    def run(self, study: Study) -> list[Failure]:
        """Make the runs that the opened study lacks, round by round.

        A failure ends the work after its round, because what comes next would depend on it.
        """
        identity = {"quick": self.quick, "reading": self.reading}
        if study.folder and (record := study.record):
            stored = {"quick": record["quick"], "reading": record.get("reading", RELEASED)}
            study.refuse_other(stored, identity)
            if record["format_version"] == 1:
                _keep_old_verdicts(study.folder)
        study.claim(identity | {"budget": self._budget})
        for number, jobs in enumerate(self._plan.batches(study.store, self._budget * 3600), 1):
            if failures := study.complete(jobs, f"Round {number}. Runs"):
                return failures
        return []

    def conclude(self, folder: Path) -> Findings:
        """Write the tables and claims of every figure whose runs the folder holds."""
        store, is_stored = RunStore(folder / "runs"), dict[str, bool]()

        def has(job: Job) -> bool:
            if job.key not in is_stored:
                is_stored[job.key] = store.has(job)
            return is_stored[job.key]

        evidence, studies = Evidence(store, self.seed, has), self._plan.studies
        runs = {
            name: found
            for name, study in studies.items()
            if (found := evidence.runs(study, study.replicates))
        }
        figures = {figure for study in studies.values() for figure in study.figures}
        figures -= {f for name, study in studies.items() if name not in runs for f in study.figures}
        screen = self._plan.screen(evidence)
        best = best_reading(screen) if len(screen) else None
        findings = Findings(
            self.quick,
            self.seed,
            self.reading,
            self._plan.looks,
            figure_tables(runs, figures),
            self._claims(evidence, figures, best),
            screen,
            best,
            settling_table(runs, studies),
            fits_table(runs),
        )
        tables = {"readings": screen, "settling": findings.settling, "fits": findings.fits}
        for name, table in (findings.figures | tables).items():
            if len(table):
                write_table(table, folder / f"{name}.csv")
        text = json.dumps(findings.claims, indent=1, ensure_ascii=False, allow_nan=False)
        write_text(folder / "claims.json", text + "\n")
        return findings

    def _claims(
        self, evidence: Evidence, figures: set[str], best: str | None
    ) -> list[dict[str, Any]]:
        looks, studies = self._plan.looks, self._plan.studies
        others = {best: all_studies(self.quick, best)} if best and best != self.reading else {}
        entries = []
        for claim in (claim for claim in CLAIMS if claim.figure in figures):
            entry = {"id": claim.key, "figure": claim.figure, "section": claim.source}
            entry |= {"claim": claim.text, "reading": self.reading}
            reread = []
            for reading, again in others.items():
                results = evidence.follow(claim, again, looks)
                if any(result.replicates for result in results):
                    reread.append({"reading": reading} | judged(results, again))
            rest = {"other_readings": reread, "ours": claim.is_ours, "quick": self.quick}
            entries.append(entry | judged(evidence.follow(claim, studies, looks), studies) | rest)
        return entries


def _keep_old_verdicts(folder: Path) -> None:
    for path in (folder / name for name in _VERDICTS_OF_FORMAT_1):
        if path.exists():
            with atomically(path.with_stem(f"{path.stem}-format-1")) as scratch:
                scratch.write_bytes(path.read_bytes())
