"""The interface of recommenders, and the check of their answers."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tastemates.errors import InputError
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.rule import Rule
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


class Recommender(Rule):
    """Makes feeds. Override `feed`, or `feeds` to serve all active users in one call.

    >>> from tastemates import NewsModel, Recommender
    >>> class Newest(Recommender):
    ...     def feed(self, model, user):
    ...         unread = set(range(len(model.news))) - model.ratings_of(user).keys()
    ...         return sorted(unread, reverse=True)[: model.parameters.reads]
    >>> model = NewsModel(preset="classroom", recommender=Newest, seed=1)
    >>> model.run(5)
    >>> len(model.recommend(0))
    3
    """

    def feed(self, model: NewsModel, user: int) -> Iterable[int]:
        """The numbers of at most `model.parameters.reads` news new to the user, best first."""
        if type(self).feeds is Recommender.feeds:
            raise NotImplementedError(f"{self.name} must define feed(model, user).")
        return self.feeds(model, model._core.world.checked_users([user]))[0]

    def feeds(self, model: NewsModel, users: np.ndarray) -> Sequence[Iterable[int]]:
        """A feed for each user of an int32 array."""
        return [self.feed(model, user) for user in users.tolist()]


RECOMMENDERS: dict[str, type[Recommender]] = {}


def checked_feeds(world: World, name: str, users: np.ndarray, answer: Any) -> Feeds:
    """A recommender's answer for these users, or an InputError that names it."""
    reads, news_count = world.parameters.reads, len(world.catalogue.news)

    def refusal(problem: str) -> InputError:
        return InputError(f"The recommender {name} returned {problem}.")

    if not isinstance(answer, Sequence | np.ndarray) or len(answer) != len(users):
        raise refusal(f"{answer!r:.60} where a list of {len(users)} feeds was asked for")
    feeds = []
    for user, given in zip(users.tolist(), answer, strict=True):
        if not isinstance(given, Iterable):
            raise refusal(f"{given!r:.60} for user {user}, not a list of news numbers")
        feed = list(given)
        for news in feed:
            if not isinstance(news, numbers.Integral) or not 0 <= int(news) < news_count:
                raise refusal(f"{news!r:.60} for user {user}, which is not the number of a news")
        if len(feed) > reads:
            raise refusal(f"{len(feed)} news for user {user}; reads is {reads}")
        if len(set(feed)) < len(feed):
            raise refusal(f"the same news twice for user {user}")
        feeds.append([int(news) for news in feed])

    lengths = np.array([len(feed) for feed in feeds], np.int64)
    readers = users.repeat(lengths)
    offered = np.array([news for feed in feeds for news in feed], np.int32)
    for pair in world.ratings.have_rated(readers, offered).nonzero()[0]:
        raise refusal(f"news {offered[pair]} for user {readers[pair]}, who has rated it already")
    return Feeds.of(offered, lengths, reads)
