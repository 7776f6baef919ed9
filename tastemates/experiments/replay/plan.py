"""A replay's runs, checked as a whole before anything runs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Job
from tastemates.experiments.code_digests import digest, shallow_form
from tastemates.experiments.replay.log import Log
from tastemates.experiments.replay.methods import Method
from tastemates.experiments.replay.model import replay_once
from tastemates.experiments.replay.reads import Reads
from tastemates.experiments.replay.settings import EARLIER_RATINGS
from tastemates.experiments.sweeps.plan import replicate_seed
from tastemates.experiments.sweeps.settings import MAX_ROWS


@dataclass(frozen=True)
class ReplayPlan:
    """Every method on one log, times the replicates.

    Attributes:
        preparation: The settings by which the log was made of its source.
        window: The steps over which figures over time are taken.
        tune_until: The last step of the trials that choose settings; 0 if none are chosen.
    """

    log: Log
    preparation: dict[str, Any]
    methods: list[Method]
    replicates: int
    score_from: int
    stop_at: int
    window: int
    seed: int
    notes: tuple[str, ...] = ()
    tune_until: int = 0

    def __post_init__(self) -> None:
        first, last, log = self.score_from, self.stop_at, self.log
        if last > log.steps:
            raise InputError(f"stop_at is {last:,}, but there are only {log.steps:,} steps.")
        if first > last:
            raise InputError(f"score_from is {first:,}, but the replay ends at step {last:,}.")
        if not log.has_scored_visits(first, last):
            raise InputError(
                f"{log.source}: nothing can be scored, as no user with {EARLIER_RATINGS} or more "
                f"earlier ratings is active in steps {first:,} to {last:,}. Check that users and "
                "items are in the right columns, or use more steps or a longer log."
            )
        if self.tune_until and not log.has_scored_visits(1, self.tune_until):
            raise InputError(
                f"{log.source}: nothing can be tuned, as no user with {EARLIER_RATINGS} or more "
                f"earlier ratings is active in steps 1 to {self.tune_until:,}. Use more steps, or "
                "leave out --tune."
            )
        if (rows := self.runs * (len(log.user_names) + last)) > MAX_ROWS:
            raise InputError(
                f"The runs have {rows:,} rows of users and steps; at most {MAX_ROWS:,} are "
                "allowed. Use fewer replicates or methods."
            )

    @property
    def runs(self) -> int:
        """How many runs there are to make."""
        return sum(map(self._runs_of, self.methods))

    @property
    def trials(self) -> int:
        """How many runs tuning adds. Each setting's best trial is the next setting's first."""
        choices = [method.choices.values() for method in self.methods if method.choices]
        return sum(1 + sum(len(values) - 1 for values in each) for each in choices)

    @cached_property
    def reads(self) -> Reads:
        """The ratings of the scored visits."""
        return Reads.of(self.log, self.score_from, self.stop_at)

    def bytes_per_run(self) -> int:
        """The memory of the largest run."""
        return max(method.bytes_per_run(self.log) for method in self.methods)

    def jobs(self, method: Method) -> list[Job]:
        """A job per replicate. Replicate k has the same seed, and first leaders, in all methods."""
        jobs, stem = [], f"{method.file_name}-{digest(shallow_form(method.identity()))[:8]}"
        for replicate in range(self._runs_of(method)):
            seed = replicate_seed(self.seed, replicate)
            arguments = method.arguments | {
                "log": self.log, "stop_at": self.stop_at, "score_from": self.score_from,
                "keeps_links": method.adapts and replicate == 0, "seed": seed,
            }  # fmt: skip
            label = f"{method.name}, replicate {replicate}, seed {seed}"
            key = f"{stem}-replicate-{replicate}"
            jobs.append(Job(key, label, arguments, function=replay_once))
        return jobs

    def trial(self, method: Method) -> Job:
        """The first replicate with the method's present values, on the steps for tuning alone."""
        seed = replicate_seed(self.seed, 0)
        arguments = method.arguments | {
            "log": self.log, "stop_at": self.tune_until, "score_from": 1, "keeps_links": False,
            "seed": seed,
        }  # fmt: skip
        values = ", ".join(f"{name} {method.arguments[name]}" for name in method.choices)
        # Its file goes by all of any code of the user's, since the record does not list trials.
        key = f"{method.file_name}-{digest(replace(method, choices={}).identity())[:8]}-trial"
        return Job(key, f"{method.name}, trial of {values}", arguments, function=replay_once)

    def identity(self) -> dict[str, Any]:
        """All that decides the results beside the seed, methods and replicates, as JSON."""
        steps = {"steps": self.log.steps, "score_from": self.score_from, "stop_at": self.stop_at}
        digested = {"the ratings' digest": self.log.digest()}
        tuning = {"tune": bool(self.tune_until) or None}  # as in a record that lacks it
        return tuning | self.preparation | steps | digested

    def _runs_of(self, method: Method) -> int:
        return self.replicates if method.depends_on_seed else 1
