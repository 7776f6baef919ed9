"""The model with users whose visits and ratings come from a log."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from tastemates.agents.news import News
from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.experiments.replay.item_knn import ItemKnn
from tastemates.experiments.replay.log import Log
from tastemates.experiments.replay.settings import EARLIER_RATINGS
from tastemates.formats.users.reading import UserTable
from tastemates.model.engine.ratings import Batch
from tastemates.model.news_model import NewsModel
from tastemates.model.population.activation import ActivitySchedule
from tastemates.model.population.outbox import Outbox

COUNTS = ("visits", "shown", "rated", "hits", "reciprocal_ranks")
"""Scored visits; the items in their feeds; those that the user rated then; and approved.

The last is the sum of 1 / the rank of each feed's first hit.
"""
NOTHING_DRAWN: dict = {"dimensions": 1, "active_tastes": 1, "activity": 0, "submission": 0}
"""Parameters under which all users are alike, so that no invented trait tells them apart."""


class LoggedUser(User):
    """Is shown a feed, and then rates as the log says, whatever the feed held."""

    model: "ReplayModel"
    earlier_ratings = 0

    def step(self) -> None:
        logged = self.model.take_ratings(self.number)
        if self.earlier_ratings >= EARLIER_RATINGS:
            self.model.score_visit(self.number, [news.number for news in self.feed], logged)
        for item, approved in logged.items():
            self.rate(self.model.item(item), approved)
        self.earlier_ratings += len(logged)


class LoggedSchedule(ActivitySchedule):
    """Activates those who have a rating in the step's slice."""

    active: np.ndarray

    def draw(self) -> np.ndarray:
        return self.active


class LoggedOutbox(Outbox):
    """Lets items be born with their first rating, which need not be an approval."""

    born: Sequence[News] = ()

    def empty(
        self, users: Sequence[User], first_number: int, step: int, shuffle: Callable[[list], None]
    ) -> tuple[list[News], Batch]:
        if self.news:
            raise InputError("In a replay all items come from the log, so nobody can submit one.")
        born, self.born = list(self.born), ()
        return born, super().empty(users, first_number + len(born), step, shuffle)[1]


class ReplayModel(NewsModel):
    """A step replays one slice of the log, and scores the feeds against it.

    Attributes:
        item_names: The log's name for each news, by number.
        by_step: For each step, the `COUNTS`, the items ever in a scored feed, and all items so far.
        by_user: For each user, the `COUNTS`.
    """

    def __init__(self, log: Log, score_from: int = 1, **arguments: Any) -> None:
        self._log, self._score_from = log, score_from
        self.item_names = log.item_names
        self.by_step: list[list[float]] = []
        self.by_user = [_no_counts() for _ in log.user_names]
        self._recommended: set[int] = set()
        self._waiting: dict[int, dict[int, bool]] = {}
        if "network" not in arguments:
            no_traits = pd.DataFrame(index=range(len(log.user_names)))
            arguments["users_file"] = UserTable(log.user_names, no_traits, log.source)
        super().__init__(user_class=LoggedUser, **NOTHING_DRAWN, **with_item_knn(arguments))
        world = self._core.world
        self._outbox = world.outbox = LoggedOutbox()
        self._schedule = world.schedule = LoggedSchedule(world.schedule.activity, world.chance)

    def step(self) -> None:
        self._open_slice()
        self.by_step.append(_no_counts())
        super().step()
        self.by_step[-1] += len(self._recommended), len(self.news)

    def take_ratings(self, user: int) -> dict[int, bool]:
        """Whether the user approves, for each item that they rate in this step."""
        return self._waiting.pop(user)

    def item(self, number: int) -> News:
        """An item, even one that is born in this step."""
        news = self.news
        return news[number] if number < len(news) else self._outbox.born[number - len(news)]

    def score_visit(self, user: int, feed: list[int], logged: dict[int, bool]) -> None:
        """Count how much of a feed the user went on to rate and to approve."""
        if self.steps < self._score_from:
            return
        verdicts = [logged[item] for item in feed if item in logged]
        hits = sum(verdicts)
        first = next(rank for rank, item in enumerate(feed, 1) if logged.get(item)) if hits else 0
        self._recommended.update(feed)
        for counts in (self.by_step[-1], self.by_user[user]):
            counts[0] += 1
            counts[1] += len(feed)
            counts[2] += len(verdicts)
            counts[3] += hits
            counts[4] += 1 / first if hits else 0

    def add_user(self, **traits: Any) -> NoReturn:
        raise InputError("In a replay all users come from the log, so none can be added.")

    def _open_slice(self) -> None:
        log, step = self._log, self.steps
        rows = slice(log.end_of(step - 1), log.end_of(step))
        columns = (column[rows].tolist() for column in (log.users, log.items, log.approved))
        born: list[News] = []
        self._waiting, known = defaultdict(dict), len(self.news)
        for user, item, approved in zip(*columns, strict=True):
            self._waiting[user][item] = approved
            if item == known + len(born):
                born.append(News(item, user, step, attributes=1, quality=1.0))
        self._outbox.born = born
        self._schedule.active = np.array(sorted(self._waiting), np.int32)


def with_item_knn(arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments with a class for the one recommender that only a replay knows by name."""
    is_named = arguments.get("recommender") == "item_knn"
    return arguments | {"recommender": ItemKnn} if is_named else arguments


def _no_counts() -> list[float]:
    return [0, 0, 0, 0, 0.0]


def replay_once(
    log: Log, stop_at: int, score_from: int, keeps_links: bool, **arguments: Any
) -> dict[str, pd.DataFrame]:
    """One run's counts by `steps` and by `users`, and its final `links` if they are wanted."""
    model = ReplayModel(log, score_from, **arguments)
    for _ in range(stop_at):
        model.step()
    links = model._core.world.links
    tables = {
        "steps": pd.DataFrame(model.by_step, columns=[*COUNTS, "recommended", "items"]),
        "users": pd.DataFrame(model.by_user, columns=COUNTS).assign(
            followers=links.follower_counts,
            reputation=model._core.world.catalogue.reputations(np.arange(len(model.users))),
        ),
    }
    if keeps_links:
        strengths = model._core.strengths(links.followers, links.leaders)
        columns = {"leader": links.leaders, "follower": links.followers, "strength": strengths}
        tables["links"] = pd.DataFrame(columns)
    return tables
