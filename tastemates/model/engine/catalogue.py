"""All news so far, and the reputation that they earn their authors (Eq. 7)."""

from typing import Any

import numpy as np

from tastemates.agents.news import News, enter_in
from tastemates.errors import InputError
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.listing import Listing
from tastemates.model.engine.ratings import Batch
from tastemates.model.engine.roster import Roster
from tastemates.model.engine.storage import Growing, checked_numbers, within

SUBMITTED, RECEIVED, READ, APPROVED = range(4)


class Catalogue:
    """The news in order of birth. `readers` and `approvals` include each news's author.

    Attributes:
        tallies: Per user, the news SUBMITTED, the approvals that these RECEIVED, and the news of
            others that they READ and APPROVED.
    """

    def __init__(self, roster: Roster, dimensions: int) -> None:
        self._roster, self._dimensions = roster, dimensions
        self.news: Listing[News] = Listing()
        self._objects = Growing(object)
        self.authors = Growing(np.int32)
        self.born = Growing(np.int32)
        self.attributes = Growing(np.uint64)
        self.readers = Growing(np.int32)
        self.approvals = Growing(np.int32)
        self.tallies = Growing(np.int64, (4,))
        self.add_users(len(roster.ranks))

    def add_users(self, count: int) -> None:
        """Make room for more numbers."""
        self.tallies.add(count)

    def add(self, news: list[News]) -> None:
        """Append news, which nobody has rated yet."""
        enter_in(self, news)
        self.news.put(len(self.news), news)
        self._objects.extend(np.fromiter(news, object, len(news)))
        self.authors.extend([each.author for each in news])
        self.born.extend([each.born for each in news])
        self.attributes.extend([each.attributes for each in news])
        self.readers.add(len(news))
        self.approvals.add(len(news))

    def set_attributes(self, news: int, attributes: Any) -> int:
        """Mirror a change of one news's attributes, and return them as an int."""
        if not isinstance(attributes, int | np.integer) or int(attributes) >> self._dimensions:
            raise InputError(
                f"A news's attributes must be a whole number of at most {self._dimensions} bits, "
                f"not {attributes!r:.60}."
            )
        self.attributes.values[news] = attributes
        return int(attributes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        enter_in(self, self.news)  # the copy of a news belongs to no catalogue

    def take(self, numbers: np.ndarray) -> tuple[News, ...]:
        """The news with these numbers."""
        return tuple(self._objects.values.take(numbers).tolist())

    def count(self, ratings: Batch) -> None:
        """Count new ratings towards the news, their authors and their readers."""
        _count(
            *ratings, self.authors.values, self.readers.values, self.approvals.values,
            self.tallies.values,
        )  # fmt: skip

    def reputations(self, users: np.ndarray) -> np.ndarray:
        """Eq. 7: the mean share of all users who approved a news of theirs, × (1 − 1/√news)."""
        users = checked_numbers(users, len(self.tallies.values))
        reputations = np.empty(len(users))
        everyone = max(len(self._roster.present), 1)
        _equation_7(users, self.tallies.values, everyone, reputations)
        return reputations

    def get_state(self) -> dict[str, np.ndarray]:
        """The news by column. The counts follow from the ratings."""
        return {
            "author": self.authors.values,
            "born": self.born.values,
            "attributes": self.attributes.values,
            "quality": np.array([news.quality for news in self.news], float),
        }

    def set_state(self, state: dict[str, np.ndarray], step: int) -> None:
        """Fill an empty catalogue."""
        within(state["author"], len(self._roster.ranks))
        if (np.diff(within(state["born"], step + 1)) < 0).any():
            raise ValueError("its news are not in order of birth")
        columns = (state[name].tolist() for name in ("author", "born", "attributes", "quality"))
        self.add([News(number, *row) for number, row in enumerate(zip(*columns, strict=True))])


@kernel
def _equation_7(
    users: np.ndarray, tallies: np.ndarray, everyone: int, reputations: np.ndarray
) -> None:
    for place, user in enumerate(users):
        submitted = max(tallies[user, SUBMITTED], 1)
        mean_share = tallies[user, RECEIVED] / (submitted * everyone)
        reputations[place] = mean_share * (1 - 1 / np.sqrt(submitted))


@kernel
def _count(
    users: np.ndarray,
    news: np.ndarray,
    approved: np.ndarray,
    authors: np.ndarray,
    readers: np.ndarray,
    approvals: np.ndarray,
    tallies: np.ndarray,
) -> None:
    for rating in range(len(news)):
        user, item = users[rating], news[rating]
        if user == authors[item]:
            tallies[user, SUBMITTED] += 1
        else:
            tallies[user, READ] += 1
            tallies[user, APPROVED] += approved[rating]
        readers[item] += 1
        approvals[item] += approved[rating]
        tallies[authors[item], RECEIVED] += approved[rating]
