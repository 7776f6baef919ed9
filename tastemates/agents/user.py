"""The paper's user: reads a feed, rates it, and sometimes submits a news."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import mesa
import numpy as np

from tastemates.agents.attributes import (
    CALLED_BY,
    FIXED,
    TRAIT_CHECKS,
    Kind,
    Measured,
    set_unchecked,
)
from tastemates.agents.news import News
from tastemates.errors import InputError

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

NOT_DIRECTLY = "Only the model makes users: call model.add_user(**traits), which returns the user."
_OUT_OF_TURN = (
    "A user's step needs a feed, so only the model calls it. In your model's step, call "
    "super().step(), and step other agents through self.agents_by_type."
)


class User(mesa.Agent):
    """An honest user. Subclass it and override `opinion`, `approves` or `step` for another kind.

    >>> from tastemates import NewsModel, User
    >>> class Picky(User):
    ...     def approves(self, news):
    ...         return self.opinion(news) >= self.threshold + 1
    >>> model = NewsModel(preset="classroom", user_class=Picky, seed=1)
    >>> model.users[0].leaders
    4

    Attributes:
        number: The user's place in `model.users`, and their node in `model.network`.
        kind: "honest", "random_rater", "always_liker", "always_disliker" or "spammer". Assigning
            another converts the user.
        submission: p_S, the chance of submitting a news when active.
        noise: x_i, the size of the user's errors of judgement.
        threshold: Δ_i, the opinion needed for an approval.
        quality: Q_i, which the user's news inherit.
        has_left: Whether the user has left the model.
    """

    kind: str = Kind("honest")
    model: NewsModel

    def __init__(
        self,
        model: NewsModel,
        number: int,
        tastes: int,
        submission: float,
        noise: float,
        threshold: float,
        quality: float,
    ) -> None:
        super().__init__(model)
        self._world = model._core.world
        self.number = number
        self._tastes = tastes
        self.submission = submission
        self.noise = noise
        self.threshold = threshold
        self.quality = quality
        self.has_left = False

    def setup(self) -> None:
        """Give a subclass its own attributes. Called when the user joins or changes kind."""

    def step(self) -> None:
        """Rate the feed, then submit a news with probability p_S. Runs when the user is active."""
        if self._world.outbox.turn is not self:
            raise RuntimeError(_OUT_OF_TURN)
        for news in self.feed:
            self.rate(news, self.approves(news))
        if self._world.chance.submission() < self.submission:
            self.submit(self.news_quality())

    def opinion(self, news: News) -> float:
        """Ω = Q·(t_i·a) + u·x_i with u uniform in [-1, 1]: Eqs. 3, 5 and 6."""
        overlap = (self._tastes & news.attributes).bit_count()
        u = 2.0 * self._world.chance.noise() - 1.0 if self.noise else 0.0
        return news.quality * overlap + u * self.noise

    def approves(self, news: News) -> bool:
        """Like the news if Ω ≥ Δ_i."""
        return self.opinion(news) >= self.threshold

    def news_quality(self) -> float:
        """The quality of the user's next news: drawn afresh, or their own Q_i."""
        if self.model.parameters.quality == "news":
            return self.model.draw_news_quality()
        return self.quality

    # The paper's rules end here. The rest connects the user to the model, and catches slips.

    def rate(self, news: News, approved: bool) -> None:
        """Cast a rating. It takes effect when every active user has had their turn.

        One cast between steps waits for the next, and that news is left out of the user's feed.
        """
        if approved is None:
            raise InputError(f"{type(self).__name__} rated with None. Does approves lack a return?")
        outbox = self._world.outbox
        if outbox.turn is self:
            outbox.ratings += (self.number, news.number, 1 if approved else 0)
        else:
            self._refuse_if_gone()
            self._world.rate_out_of_turn(self.number, news, bool(approved))

    def submit(self, quality: float) -> None:
        """Submit a news whose attributes are the user's tastes. The author approves it."""
        self._refuse_if_gone()
        self._world.outbox.submit(self, self._tastes, quality)

    def remove(self) -> None:
        """Leave the model: at once between steps, and after everyone's turn during one.

        The user's links go, and each follower draws a random leader instead. Their ratings and
        news stay, and so does their row in `users_frame()`.
        """
        if not self.has_left:
            self.model.deregister_agent(self)

    @property
    def feed(self) -> Sequence[News]:
        """During the user's turn, the news recommended to them, best first. Else it is empty."""
        outbox = self._world.outbox
        return outbox.feed if outbox.turn is self else ()

    @feed.setter
    def feed(self, feed: Sequence[News]) -> None:
        if self._world.outbox.turn is self:
            self._world.outbox.feed = feed
        elif len(feed):
            raise InputError(
                "A user has a feed only during their turn. Change it in their step, or hand the "
                "model a Recommender."
            )

    @property
    def tastes(self) -> int:
        """t_i, one bit per topic."""
        return self._tastes

    @tastes.setter
    def tastes(self, tastes: int) -> None:
        self._world.population.set_tastes(self.number, tastes)
        self._world.outbox.note_tastes(self.number, self._tastes)
        self._tastes = int(tastes)

    @property
    def activity(self) -> float:
        """p_A, the chance of being active in a step. The schedule draws with it."""
        return float(self._world.schedule.activity[self.number])

    @activity.setter
    def activity(self, activity: float) -> None:
        self._world.schedule.set_activity(self.number, activity)

    @Measured
    def followers(self) -> int:
        """How many users follow this one."""
        return int(self._world.links.follower_counts[self.number])

    @Measured
    def leaders(self) -> int:
        """How many users this one follows."""
        return int(self._world.links.leader_counts[self.number])

    @Measured
    def reputation(self) -> float:
        """r_i, Eq. 7."""
        return self._world.catalogue.reputations(np.array([self.number], np.int32)).item()

    def _refuse_if_gone(self) -> None:
        if self.has_left:
            raise InputError(f"User {self.number} has left, and can neither rate nor submit.")

    def __setattr__(self, name: str, value: Any) -> None:
        """Check what is assigned once the user is made. Reading stays that of plain attributes."""
        if name in TRAIT_CHECKS and hasattr(self, "has_left"):
            value = TRAIT_CHECKS[name](value)
        elif name in FIXED and hasattr(self, "has_left"):
            if value != getattr(self, name):
                raise InputError(f"A user's {name} cannot be assigned. {FIXED[name]}")
            return
        elif name in CALLED_BY and not callable(value):
            caller = CALLED_BY[name]
            if name == caller or getattr(type(self), caller) is getattr(User, caller):
                raise AttributeError(
                    f"{type(self).__name__} cannot set {name!r}: it is a method that the user's "
                    "turn calls. Give your attribute another name."
                )
        set_unchecked(self, name, value)

    def __repr__(self) -> str:
        tastes = f"{self._tastes:0{self.model.parameters.dimensions}b}"
        state = "has left" if self.has_left else f"followers={self.followers}"
        return f"<{type(self).__name__} {self.number}: tastes={tastes}, {state}>"

    def __delattr__(self, name: str) -> None:
        if name in TRAIT_CHECKS or name in FIXED:
            raise InputError(f"A user's {name} cannot be deleted.")
        super().__delattr__(name)

    def __new__(cls, model: Any = None, *_: Any, **__: Any) -> Self:
        if hasattr(model, "_core") and not model._core.bridge.is_making_users:
            raise InputError(NOT_DIRECTLY)
        return super().__new__(cls)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if type(kind := inspect.getattr_static(cls, "kind")) is str:
            cls.kind = Kind(kind)
