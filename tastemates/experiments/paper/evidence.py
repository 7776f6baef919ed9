"""What stored runs say on the claims, under one reading of the paper or under each."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from tastemates.experiments.batch.job import Job, Tables
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.paper.run_statistics import STATISTICS
from tastemates.experiments.paper.studies import Study
from tastemates.experiments.paper.verdicts import (
    INCONCLUSIVE,
    NOT_REPRODUCED,
    REPRODUCED,
    Claim,
    Looks,
    Result,
    Term,
    verdict_of,
)

Studies = Mapping[str, Study]
_RUNS_IN_MEMORY = 256


class Evidence:
    """The statistics of those runs of a store that `counts` admits."""

    def __init__(self, store: RunStore, seed: int, counts: Callable[[Job], bool]) -> None:
        self._seed, self._counts = seed, counts
        self._jobs: dict[str, Job] = {}
        self._values: dict[tuple[str, str], float] = {}
        self._tables = lru_cache(_RUNS_IN_MEMORY)(lambda key: store.get(self._jobs[key]))

    def runs(self, study: Study, count: int) -> list[Tables] | None:
        """The study's first replicates, or None if one is missing."""
        keys = self._keys(study, count)
        return None if keys is None else [self._tables(key) for key in keys]

    def follow(self, claim: Claim, studies: Studies, looks: Looks) -> list[Result]:
        """Where each of the claim's checks stands."""

        def measure(term: Term, count: int) -> np.ndarray | None:
            keys = self._keys(studies[term.study], count)
            return None if keys is None else np.array([self._value(key, term) for key in keys])

        return claim.follow(measure, looks)

    def _keys(self, study: Study, count: int) -> list[str] | None:
        jobs = {job.key: job for job in study.jobs(self._seed, count)}
        self._jobs |= jobs
        return list(jobs) if all(map(self._counts, jobs.values())) else None

    def _value(self, key: str, term: Term) -> float:
        if (key, term.statistic) not in self._values:
            with np.errstate(all="ignore"):
                value = STATISTICS[term.statistic](self._tables(key))
            self._values[key, term.statistic] = float(value)
        return self._values[key, term.statistic]


def judged(results: Sequence[Result], studies: Studies) -> dict[str, Any]:
    """A claim's verdict and measurements, and if it is inconclusive what would decide it."""
    verdict = verdict_of(results)
    entry = {"verdict": verdict, "measured": [result.to_json() for result in results]}
    if verdict == INCONCLUSIVE:
        return entry | {"would_take": _would_take(results, studies)}
    return entry


def _would_take(results: Sequence[Result], studies: Studies) -> dict[str, Any] | None:
    """The further runs, if means and spreads stay as they are: one check must fail, or all hold."""

    def cost(deciding: Sequence[Result]) -> dict[str, Any] | None:
        further = {
            (term.study, replicate)
            for result in deciding
            for term in result.check.terms
            for replicate in range(result.replicates, result.replicates_needed or 0)
        }
        if not all(result.replicates_needed for result in deciding):
            return None
        return {
            "replicates": max(result.replicates_needed or 0 for result in deciding),
            "further_runs": len(further),
            "further_hours": round(sum(studies[name].seconds for name, _ in further) / 3600, 2),
        }

    undecided = [result for result in results if result.outcome != "holds"]
    ways = [[result] for result in undecided if not result.is_in_range] or [undecided]
    costs = [each for way in ways if (each := cost(way))]
    return min(costs, key=lambda each: each["further_hours"], default=None)


def screen_table(
    evidence: Evidence, claims: Sequence[Claim], screen: Mapping[str, Studies], replicates: int
) -> pd.DataFrame:
    """A row per reading and check, from one look at 95%. Empty unless the screen is complete."""
    rows = []
    for reading, studies in screen.items():
        for claim in claims:
            results = evidence.follow(claim, studies, {replicates: 0.05})
            if not all(result.replicates for result in results):
                return pd.DataFrame()
            about = {"reading": reading, "id": claim.key, "claim": claim.text}
            about |= {"verdict": verdict_of(results)}
            is_in_range = all(result.is_in_range for result in results)
            rows += [
                about | {"means_in_range": is_in_range, "ours": claim.is_ours} | result.to_json()
                for result in results
            ]
    return pd.DataFrame(rows).drop(columns="replicates_needed", errors="ignore")


def best_reading(screen: pd.DataFrame) -> str:
    """The reading with the most claims reproduced, less those not reproduced.

    Of equals, it is the one with more claims whose means are in range, and then the first, which
    has the fewest departures from the defaults.
    """
    claims = screen[~screen["ours"]].drop_duplicates(["reading", "id"])
    points = claims["verdict"].map({REPRODUCED: 1, NOT_REPRODUCED: -1, INCONCLUSIVE: 0})
    scores = claims.assign(points=points).groupby("reading", sort=False)[
        ["points", "means_in_range"]
    ]
    totals = scores.sum()
    return str(max(totals.index, key=lambda reading: tuple(totals.loc[reading])))
