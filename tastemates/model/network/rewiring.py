"""The interface of rewiring rules, and the scheduler that applies their swaps."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from tastemates.errors import InputError
from tastemates.model.engine.links import IllegalSwap
from tastemates.model.rule import Rule, built_in
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

NO_SWAPS = np.empty((0, 3), np.int64)


class RewiringRule(Rule):
    """Chooses new leaders. Override `swap`, or `swaps` to decide for everyone in one call.

    The network does not change until everyone has decided.

    >>> from tastemates import NewsModel, RewiringRule
    >>> class FollowBack(RewiringRule):
    ...     def swap(self, model, user):
    ...         leaders = model.leaders_of(user)
    ...         fans = [fan for fan in model.followers_of(user) if fan not in leaders]
    ...         return (model.random.choice(leaders), model.random.choice(fans)) if fans else None
    >>> model = NewsModel(preset="classroom", rewiring=FollowBack, seed=1)
    >>> model.run(10)
    >>> model.parameters.rewiring
    'custom:FollowBack'
    """

    # Whether `swaps` chooses which pairs' counts are kept ready.
    tracks_pairs: ClassVar[bool] = False

    def swap(self, model: NewsModel, user: int) -> tuple[int, int] | None:
        """(leader to drop, leader to add), or None. Not asked of users who follow nobody."""
        raise NotImplementedError(f"{self.name} must define swap(model, user).")

    def swaps(self, model: NewsModel) -> Iterable[tuple[int, int, int]] | np.ndarray:
        """This round's rows (follower, leader to drop, leader to add)."""
        rows: list[Any] = []
        for user in model._core.world.links.leader_counts.nonzero()[0].tolist():
            swap = self.swap(model, user)
            if swap is not None:
                rows.append((user, *swap) if isinstance(swap, Iterable) else (user, swap))
        return rows


REWIRING_RULES: dict[str, type[RewiringRule]] = {}


@built_in(REWIRING_RULES, "none")
class NoRewiring(RewiringRule):
    """The network stays as it is."""

    def swaps(self, model: NewsModel) -> np.ndarray:
        return NO_SWAPS


class RewiringScheduler:
    """Every `rewire_every` steps, asks the rule for swaps and applies them to the network.

    Attributes:
        latest: The swaps of the latest step. A checkpoint does not keep them.
    """

    def __init__(self, world: World, rule: RewiringRule, model: NewsModel) -> None:
        """`model` is for the rule's hooks."""
        self._world, self.rule, self._model = world, rule, model
        self.latest, self._tracked_version = NO_SWAPS, 0

    def step(self) -> np.ndarray:
        """Rewire, if this step is due. Returns the swaps made."""
        world, self.latest = self._world, NO_SWAPS
        if world.step % world.parameters.rewire_every:
            return NO_SWAPS
        answer = self.rule.swaps(self._model)
        try:
            swaps = _as_rows(answer)
            world.swap_links(swaps)
        except IllegalSwap as fault:
            by_user = type(self.rule).swaps is RewiringRule.swaps
            hint = " Its method swap returns only the last two of these, or None." * by_user
            raise InputError(
                f"The rewiring rule {self.rule.name} returned {fault}. "
                f"A swap is (follower, leader to drop, leader to add).{hint}"
            ) from None
        if not self.rule.tracks_pairs and self._tracked_version != world.links.version:
            world.overlaps.track(*world.links.pairs)
            self._tracked_version = world.links.version
        self.latest = swaps
        return swaps


def _as_rows(answer: Any) -> np.ndarray:
    if isinstance(answer, np.ndarray) and answer.dtype == np.int64 and answer.shape[1:] == (3,):
        return np.ascontiguousarray(answer)
    if not isinstance(answer, Iterable):
        raise IllegalSwap(f"{answer!r:.60}, not a list of swaps")
    rows = [tuple(row) if isinstance(row, Iterable) else (row,) for row in answer]
    for row in rows:
        is_users = all(
            isinstance(user, int | np.integer) and abs(int(user)) < 2**62 for user in row
        )
        if len(row) != 3 or not is_users:
            raise IllegalSwap(f"{row!r:.60}, which is not three users' numbers")
    return np.array(rows, np.int64).reshape(-1, 3)
