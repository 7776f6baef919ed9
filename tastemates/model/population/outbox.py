"""What users hand in during a step, before it takes effect."""

import math
import numbers
import struct
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tastemates.agents.attributes import TRAIT_CHECKS
from tastemates.agents.news import News
from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import Batch
from tastemates.model.engine.storage import within


class Outbox:
    """Ratings as a flat list of (user, news, approved); news as (author, attributes, quality).

    Attributes:
        turn, feed: The user whose turn it is, if anyone's, and their feed.
        rated: By user, the news that they have rated here, up to the latest rating out of turn.
    """

    def __init__(self) -> None:
        self.ratings: list[int] = []
        self.news: list[tuple[int, int, float]] = []
        self.turn: User | None = None
        self.feed: Sequence[News] = ()
        self.rated: dict[int, set[int]] = {}
        self._listed = 0
        self._earlier_tastes: dict[int, int] = {}

    def submit(self, author: User, tastes: int, quality: Any) -> None:
        """Take a news whose attributes are these tastes."""
        if type(quality) is not float or not 0 <= quality < math.inf:
            quality = _checked_quality(author, quality)
        self.news.append((author.number, tastes, quality))

    def rate_once(self, user: int, news: int, approved: bool) -> bool:
        """Take a rating and return True, unless it would be the user's second here of that news."""
        self._list_ratings()
        if is_new := news not in self.rated.get(user, ()):
            self.ratings += (user, news, int(approved))
            self._list_ratings()
        return is_new

    def has_anything_of(self, users: np.ndarray) -> bool:
        """Whether any of these users has handed in a rating or a news."""
        owners = {*self.ratings[::3], *(draft[0] for draft in self.news)}
        return bool(owners) and not owners.isdisjoint(users.tolist())

    def _list_ratings(self) -> None:
        ratings, start = self.ratings, self._listed
        for user, news in zip(ratings[start::3], ratings[start + 1 :: 3], strict=True):
            self.rated.setdefault(user, set()).add(news)
        self._listed = len(ratings)

    def note_tastes(self, user: int, tastes: int) -> None:
        """Keep the tastes with which a user cast their latest ratings, as these are changing."""
        place = len(self.ratings) - 3
        while place >= 0 and self.ratings[place] == user:
            self._earlier_tastes.setdefault(place // 3, tastes)
            place -= 3

    def tastes_behind(self, batch: Batch, tastes: np.ndarray) -> np.ndarray:
        """For the batch that `empty` has just given, each rater's tastes at the time."""
        behind = tastes.take(batch.users)
        while self._earlier_tastes:
            place, earlier = self._earlier_tastes.popitem()
            behind[place] = earlier
        return behind

    def get_state(self) -> dict[str, Any]:
        """What was handed in since the last step."""
        return {"ratings": self.ratings, "news": self.news, "tastes": self._earlier_tastes}

    def set_state(self, state: dict[str, Any], users: int) -> None:
        """Take back what `get_state` gave."""
        ratings = np.array(state["ratings"], np.int64).reshape(-1, 3)
        within(
            np.append(ratings[:, 0], [int(draft[0]) for draft in state["news"]]).astype(int), users
        )
        within(ratings[:, 2], 2)
        within(np.array(list(state["tastes"]), int), len(ratings))
        self.ratings, self.news = ratings.ravel().tolist(), []
        for author, attributes, quality in state["news"]:
            self.news.append((int(author), int(attributes), TRAIT_CHECKS["quality"](quality)))
        self._earlier_tastes, self.rated, self._listed = state["tastes"], {}, 0
        self._list_ratings()

    def empty(
        self, users: Sequence[User], first_number: int, step: int, shuffle: Callable[[list], None]
    ) -> tuple[list[News], Batch]:
        """The news, numbered in random order, and the ratings followed by the authors' own."""
        ratings, drafts, self.ratings, self.news = self.ratings, self.news, [], []
        self.rated, self._listed = {}, 0
        shuffle(drafts)
        born = []
        for number, (author, attributes, quality) in enumerate(drafts, first_number):
            born.append(News(number, author, step, attributes, quality))
            ratings += (author, number, 1)
        columns = np.empty((3, len(ratings) // 3), np.int32)
        packed = np.frombuffer(struct.pack(f"{len(ratings)}i", *ratings), np.int32)
        unknown = _split(packed, first_number + len(born), columns)
        batch = Batch(columns[0], columns[1], columns[2])
        if unknown >= 0:
            rater = type(users[batch.users[unknown]]).__name__
            raise InputError(f"{rater} rated news {batch.news[unknown]}, which does not exist.")
        return born, batch


def _checked_quality(author: User, quality: Any) -> float:
    if not (isinstance(quality, numbers.Real) and 0 <= float(quality) < math.inf):
        raise InputError(
            f"{type(author).__name__} submitted a news of quality {quality!r:.60}; "
            "a quality is a finite number, 0 or more."
        )
    return float(quality)


@kernel
def _split(ratings: np.ndarray, news_count: int, columns: np.ndarray) -> int:
    """Returns the place of a rating of a news that does not exist, or -1."""
    for place in range(columns.shape[1]):
        for column in range(3):
            columns[column, place] = ratings[3 * place + column]
        if not 0 <= columns[1, place] < news_count:
            return place
    return -1
