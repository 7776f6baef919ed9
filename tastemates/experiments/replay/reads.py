"""What the log alone says of its scored reads, and which settings that makes plainly unfit."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tastemates.experiments.replay.log import Log
from tastemates.experiments.replay.methods import Method
from tastemates.experiments.replay.settings import EARLIER_RATINGS, MAX_STEPS

_TOO_MANY_HIDDEN = 0.25
_MUCH_OLDER, _STALE = 10, 20  # times the median age of what is read
_NEARLY_NOTHING = 0.01


@dataclass(frozen=True)
class Reads:
    """The ratings cast in scored visits.

    Attributes:
        ages: The steps since each item's birth. At 0, no feed could have held it.
        is_first: Whether the rating is its item's first, which no number of steps brings in reach.
        usual_age: The median age of all items, halfway through the scored steps.
    """

    users: np.ndarray
    approved: np.ndarray
    ages: np.ndarray
    is_first: np.ndarray
    usual_age: int

    @classmethod
    def of(cls, log: Log, score_from: int, stop_at: int) -> Self:
        """Those of these steps."""
        ends = np.arange(stop_at + 1) * len(log.users) // log.steps
        steps = np.arange(1, stop_at + 1, dtype=np.int32).repeat(np.diff(ends))
        users, items = log.users[: len(steps)], log.items[: len(steps)]
        is_first = np.diff(np.maximum.accumulate(items), prepend=-1) > 0
        born = steps[is_first]

        counts = np.bincount(users)
        enough = counts >= EARLIER_RATINGS
        places = (counts.cumsum() - counts)[enough] + EARLIER_RATINGS - 1
        has_enough_after = np.full(len(counts), stop_at, np.int32)
        has_enough_after[enough] = steps[users.argsort(kind="stable")[places]]
        scored = ((steps > has_enough_after[users]) & (steps >= score_from)).nonzero()[0]

        halfway = (score_from + stop_at) // 2
        return cls(
            users[scored], log.approved[scored], steps[scored] - born[items[scored]],
            is_first[scored], int(halfway - np.median(born[born <= halfway])),
        )  # fmt: skip

    @property
    def unreachable(self) -> float:
        """The share that no feed could have held."""
        return float(np.mean(self.ages == 0))

    @property
    def hidden(self) -> float:
        """The share that only the length of a step keeps out of reach."""
        return float(np.mean((self.ages == 0) & ~self.is_first))


def unfit_steps(log: Log, reads: Reads, score_from: int, stop_at: int) -> list[str]:
    """A note if much is read in the step of its birth, with a number of steps that mends it."""
    if reads.hidden <= _TOO_MANY_HIDDEN:
        return []
    note = (
        f"{log.steps:,} steps are too few for this log: {reads.unreachable:.0%} of the scored "
        "reads are of items born in the same step, which no feed could have held."
    )
    for steps in (100, 300, 1000, 3000, 10_000, 30_000, MAX_STEPS):
        if log.steps < steps <= len(log.users):
            first, last = (score_from - 1) * steps // log.steps + 1, stop_at * steps // log.steps
            finer = Reads.of(replace(log, steps=steps), first, last)
            if len(finer.ages) and finer.hidden <= _TOO_MANY_HIDDEN:
                return [f"{note} With --steps {steps} it is {finer.unreachable:.0%}."]
    return [note]


def unfit_damping(reads: Reads, methods: list[Method]) -> list[str]:
    """Notes on methods that keep old items which few read, or bury those that most do."""
    if not len(ages := reads.ages[reads.ages > 0]):
        return []
    age = int(np.median(ages))
    old = min(reads.usual_age, _STALE * age)
    by_damping: dict[float, list[str]] = {}
    for method in methods:
        damping = method.parameters.damping
        if method.damps and "damping" not in method.choices:
            is_weak = old >= _MUCH_OLDER * age and damping**old > 0.5
            is_strong = method.damps_by_age and damping**age < _NEARLY_NOTHING
            if is_weak or is_strong:
                by_damping.setdefault(damping, []).append(method.name)

    def note(damping: float, names: list[str]) -> str:
        start = f"A damping of {damping:g} is unfit for this log ({', '.join(names)}): half of the"
        if damping**age < _NEARLY_NOTHING:
            return (
                f"{start} items read are {age:,} or more steps old, and keep under "
                f"{_NEARLY_NOTHING:.0%} of their score. Raise --damping, or let --tune choose it."
            )
        return (
            f"{start} items read are at most {age:,} step{'s' * (age > 1)} old, but one of "
            f"{old:,} steps keeps {damping**old:.0%} of its score. Lower --damping, or let "
            "--tune choose it."
        )

    return [note(*each) for each in by_damping.items()]
