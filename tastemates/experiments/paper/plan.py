"""The order of work, which is fixed beforehand and which a budget only cuts short.

1. The first look at every claim, and the runs that the figures draw.
2. The screen: the cheap claims under each of the eight readings.
3. The first look at those claims under the best reading, on seeds that did not choose it.
4. The next look at each undecided claim, under the main and the best reading, cheapest first.

What comes next depends on the results so far, never on the budget, the clock or the workers. So
the runs of a smaller budget are the first runs of a larger one.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from tastemates.experiments.batch.job import Job
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.paper.claims import CLAIMS
from tastemates.experiments.paper.evidence import Evidence, Studies, best_reading, screen_table
from tastemates.experiments.paper.studies import Study, all_studies
from tastemates.experiments.paper.verdicts import (
    INCONCLUSIVE,
    LOOKS,
    QUICK_LOOKS,
    Claim,
    verdict_of,
)
from tastemates.model.settings.readings import CROSSED, RELEASED

CROSSED_CLAIMS = tuple(claim for claim in CLAIMS if claim.is_crossed)
# Further looks under the best reading wait until those under the main one cost this much more.
_BEST_READING_WAITS = 4


class Run(NamedTuple):
    """A job and its estimated processor time."""

    job: Job
    seconds: float


Step = dict[str, Run]
"""Runs, by key, that are of use only together."""


class Plan:
    """The work behind the chosen figures, or behind everything if none is chosen."""

    def __init__(self, figures: Collection[str], quick: bool, seed: int, reading: str) -> None:
        self._quick, self._seed, self._reading = quick, seed, reading
        self.looks = QUICK_LOOKS if quick else LOOKS
        self.studies = all_studies(quick, reading)
        self._claims = [claim for claim in CLAIMS if not figures or claim.figure in figures]
        self._drawn = [
            study
            for study in self.studies.values()
            if set(study.figures) & set(figures or study.figures)
        ]
        self._screen = {name: all_studies(quick, name, screen=True) for name in CROSSED}
        self._screen_replicates = 2 if quick else 4
        self._compares_readings = not figures and reading == RELEASED

    def first_step(self) -> Step:
        """The least that can be run."""
        step = self._look(self._claims, self.studies, min(self.looks))
        for study in self._drawn:
            step |= self._runs(study, study.replicates)
        return step

    def screen(self, evidence: Evidence) -> pd.DataFrame:
        """The claims by readings, or an empty table if runs are missing."""
        return screen_table(evidence, CROSSED_CLAIMS, self._screen, self._screen_replicates)

    def batches(self, store: RunStore, seconds: float) -> Iterator[list[Job]]:
        """The jobs within the budget, each once. Store a batch before taking the next."""
        planned: Step = {}
        # Other runs in the store must not sway the order.
        evidence = Evidence(store, self._seed, lambda job: job.key in planned)
        for steps in self._rounds(evidence, planned):
            batch: Step = {}
            is_spent = False
            for step in steps:
                if is_spent := seconds_of(planned | batch | step) > seconds:
                    break
                batch |= {key: run for key, run in step.items() if key not in planned}
            planned |= batch
            if batch:
                yield [run.job for run in batch.values()]
            if is_spent:
                return

    def _rounds(self, evidence: Evidence, planned: Step) -> Iterator[list[Step]]:
        yield [self.first_step()]
        followed = [(self.studies, 1)]
        if self._compares_readings:
            count = self._screen_replicates
            looks = [self._look(CROSSED_CLAIMS, each, count) for each in self._screen.values()]
            yield [{key: run for look in looks for key, run in look.items()}]
            if (best := best_reading(self.screen(evidence))) != self._reading:
                followed.append((all_studies(self._quick, best), _BEST_READING_WAITS))
                yield [self._look(CROSSED_CLAIMS, followed[1][0], min(self.looks))]
        while waiting := [
            (seconds_of(step, planned) * (wait if count > min(self.looks) else 1), step)
            for studies, wait in followed
            for claim in self._claims
            for count, step in self._next_look(evidence, claim, studies)
        ]:
            waiting.sort(key=lambda each: each[0])
            # Steps of like cost share a batch, which keeps many workers busy.
            yield [step for cost, step in waiting if cost <= 2 * waiting[0][0]]

    def _next_look(
        self, evidence: Evidence, claim: Claim, studies: Studies
    ) -> Iterator[tuple[int, Step]]:
        """The runs for the claim's least advanced open checks, if it is undecided and has any."""
        results = evidence.follow(claim, studies, self.looks)
        counts = [result.next_look for result in results if result.next_look]
        if counts and verdict_of(results) == INCONCLUSIVE:
            checks = [result.check for result in results if result.next_look == min(counts)]
            names = (term.study for check in checks for term in check.terms)
            yield min(counts), self._of_studies(names, studies, min(counts))

    def _look(self, claims: Sequence[Claim], studies: Studies, count: int) -> Step:
        names = (term.study for claim in claims for check in claim.checks for term in check.terms)
        return self._of_studies(names, studies, count)

    def _of_studies(self, names: Iterable[str], studies: Studies, count: int) -> Step:
        steps = (self._runs(studies[name], count) for name in dict.fromkeys(names))
        return {key: run for step in steps for key, run in step.items()}

    def _runs(self, study: Study, count: int) -> Step:
        return {job.key: Run(job, study.seconds) for job in study.jobs(self._seed, count)}


def seconds_of(step: Step, without: Collection[str] = ()) -> float:
    """The estimated processor time of the runs, except those with these keys."""
    return sum(run.seconds for key, run in step.items() if key not in without)
