"""What users hand in during a step, before it takes effect."""

import math
import numbers
from collections.abc import Callable, Sequence

import numpy as np

from tastemates.agents.news import News
from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.engine.ratings import Batch


class Outbox:
    """Ratings as a flat list of (user, news, approved); news as (author, attributes, quality)."""

    def __init__(self) -> None:
        self.ratings: list[int] = []
        self.news: list[tuple[int, int, float]] = []

    def empty(
        self, users: Sequence[User], first_number: int, step: int, shuffle: Callable[[list], None]
    ) -> tuple[list[News], Batch]:
        """The news, numbered in random order, and the ratings followed by the authors' own."""
        ratings, drafts, self.ratings, self.news = self.ratings, self.news, [], []
        shuffle(drafts)
        born = []
        for number, (author, attributes, quality) in enumerate(drafts, first_number):
            if not (isinstance(quality, float | numbers.Real) and 0 <= float(quality) < math.inf):
                raise InputError(
                    f"{type(users[author]).__name__} submitted a news of quality {quality!r:.60}; "
                    "a quality is a finite number, 0 or more."
                )
            born.append(News(number, author, step, attributes, float(quality)))
            ratings += (author, number, 1)
        columns = np.fromiter(ratings, np.int32, len(ratings)).reshape(-1, 3).T.copy()
        batch = Batch(*columns)
        if (
            len(ratings)
            and (unknown := batch.news.view(np.uint32) >= first_number + len(born)).any()
        ):
            rater = type(users[batch.users[unknown][0]]).__name__
            raise InputError(f"{rater} rated news {batch.news[unknown][0]}, which does not exist.")
        return born, batch
