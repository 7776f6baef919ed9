"""The central rule made visible: how a person and their leaders rated, and their last swap."""

from typing import Any

import numpy as np

from tastemates.model.engine.ratings import AGREEMENT
from tastemates.model.news_model import NewsModel

_MOST_SWAPS = 200_000
_MOST_STORIES = 18


class SwapLog:
    """The latest swaps of a run, each with the agreements that it was decided on.

    A row holds the step and the follower, and then the number, the agreements and the common
    stories of the dropped leader and of the one taken. web/teaching/person.js reads it.
    """

    def __init__(self) -> None:
        self._by_step: dict[int, np.ndarray] = {}
        self._count = 0

    def note(self, model: NewsModel) -> None:
        """Take in the step just made, in place of any that had its number."""
        self._count -= len(self._by_step.pop(model.steps, ()))
        if not len(swaps := model._core.scheduler.latest):
            return
        followers, dropped, taken = swaps.T
        self._by_step[model.steps] = np.column_stack([
            np.full(len(swaps), model.steps), followers,
            dropped, *agreements(model, followers, dropped),
            taken, *agreements(model, followers, taken),
        ]).astype(np.int32)  # fmt: skip
        self._count += len(swaps)
        while self._count > _MOST_SWAPS:
            self._count -= len(self._by_step.pop(next(iter(self._by_step))))

    def latest(self, user: int, step: int) -> list[int] | None:
        """The row of the user's last swap up to this step."""
        for at in sorted(self._by_step, reverse=True):
            rows = self._by_step[at]
            if at <= step and len(own := rows[rows[:, 1] == user]):
                return own[-1].tolist()
        return None

    def table(self) -> np.ndarray:
        """All rows, in order of time."""
        rounds = (rows for _, rows in sorted(self._by_step.items()))
        return np.concatenate([np.zeros((0, 8), np.int32), *rounds])


def agreements(
    model: NewsModel, followers: np.ndarray, leaders: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each pair, the stories on which they agreed, and those that both rated."""
    pairs = (np.ascontiguousarray(each, np.int32) for each in (followers, leaders))
    return np.divmod(model._core.world.overlaps.counts(*pairs), AGREEMENT)


def side_by_side(model: NewsModel, user: int, others: list[int]) -> dict[int, list[Any]]:
    """Everyone's verdicts on the latest stories that the user and one of the others have rated.

    A verdict is True for a like, False for a dislike, and None for a story that was not read.
    """
    own, *theirs = ratings = [model.ratings_of(each) for each in (user, *others)]
    shared = sorted(own.keys() & set().union(*theirs))[-_MOST_STORIES:]
    return {
        person: [verdicts.get(story) for story in shared]
        for person, verdicts in zip((user, *others), ratings, strict=True)
    }
