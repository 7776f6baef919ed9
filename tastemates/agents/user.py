"""The paper's user: reads a feed, rates it, and sometimes submits a news."""

from collections.abc import Sequence
from typing import Any, ClassVar

import mesa

from tastemates.agents.news import News
from tastemates.errors import InputError


class User(mesa.Agent):
    """An honest user. Subclass it and override `opinion`, `approves` or `step` for another kind.

    Attributes:
        number: The user's node in `model.network`, 0 to U - 1.
        submission: p_S, the chance of submitting a news when active.
        noise: x_i, the size of the user's errors of judgement.
        threshold: Δ_i, the opinion needed for an approval.
        quality: Q_i, which the user's news inherit.
        feed: During the user's turn, the news recommended to them, best first.
    """

    kind: ClassVar[str] = "honest"
    model: Any

    def __init__(
        self,
        model: mesa.Model,
        number: int,
        tastes: int,
        submission: float,
        noise: float,
        threshold: float,
        quality: float,
    ) -> None:
        super().__init__(model)
        self.number = number
        self._tastes = tastes
        self.submission = submission
        self.noise = noise
        self.threshold = threshold
        self.quality = quality
        self.feed: Sequence[News] = ()

    def setup(self) -> None:
        """Give a subclass its own attributes. Called when the user joins or changes kind."""

    def step(self) -> None:
        """Rate the feed, then submit a news with probability p_S. Runs when the user is active."""
        for news in self.feed:
            self.rate(news, self.approves(news))
        if self.model.chance.submission() < self.submission:
            self.submit(self.news_quality())

    def opinion(self, news: News) -> float:
        """Ω = Q·(t_i·a) + u·x_i with u uniform in [-1, 1]: Eqs. 3, 5 and 6."""
        overlap = (self._tastes & news.attributes).bit_count()
        error = (2 * self.model.chance.noise() - 1) * self.noise if self.noise else 0.0
        return news.quality * overlap + error

    def approves(self, news: News) -> bool:
        """Like the news if Ω ≥ Δ_i."""
        return self.opinion(news) >= self.threshold

    def news_quality(self) -> float:
        """The quality of the user's next news: drawn afresh, or their own Q_i."""
        if self.model.parameters.quality == "news":
            return self.model.draw_news_quality()
        return self.quality

    def rate(self, news: News, approved: bool) -> None:
        """Cast a rating. It takes effect when every active user has had their turn."""
        if approved is None:
            raise InputError(f"{type(self).__name__} rated with None. Does approves lack a return?")
        self.model.outbox.ratings += (self.number, news.number, 1 if approved else 0)

    def submit(self, quality: float) -> None:
        """Submit a news whose attributes are the user's tastes. The author approves it."""
        self.model.outbox.news.append((self.number, self._tastes, quality))

    @property
    def tastes(self) -> int:
        """t_i, one bit per topic."""
        return self._tastes

    @tastes.setter
    def tastes(self, tastes: int) -> None:
        self.model.population.set_tastes(self.number, tastes)
        self._tastes = int(tastes)

    @property
    def activity(self) -> float:
        """p_A, the chance of being active in a step. The schedule draws with it."""
        return float(self.model.schedule.activity[self.number])

    @activity.setter
    def activity(self, activity: float) -> None:
        self.model.schedule.set_activity(self.number, activity)
