"""All news so far, and the reputation that they earn their authors (Eq. 7)."""

import numpy as np

from tastemates.agents.news import News
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.storage import Growing


class Catalogue:
    """The news in order of birth. `readers` and `approvals` include each news's author."""

    def __init__(self, users: int) -> None:
        self.news: list[News] = []
        self.authors = Growing(np.int32)
        self.born = Growing(np.int32)
        self.readers = Growing(np.int32)
        self.approvals = Growing(np.int32)
        self._submitted = np.zeros(users, np.int64)
        self._approvals_received = np.zeros(users, np.int64)

    def add(self, news: list[News]) -> None:
        """Append news, which nobody has rated yet."""
        self.news += news
        self.authors.extend([each.author for each in news])
        self.born.extend([each.born for each in news])
        unrated = np.zeros(len(news), np.int32)
        self.readers.extend(unrated)
        self.approvals.extend(unrated)

    def count(self, news: np.ndarray, approved: np.ndarray) -> None:
        """Count new ratings towards the news and their authors."""
        _count(
            news, approved, self.authors.values, self.readers.values, self.approvals.values,
            self._submitted, self._approvals_received,
        )  # fmt: skip

    def reputations(self, users: np.ndarray) -> np.ndarray:
        """Eq. 7: the mean share of all users who approved a news of theirs, × (1 − 1/√news)."""
        everyone = len(self._submitted)
        if len(users) > everyone:
            return self.reputations(np.arange(everyone)).take(users)
        submitted = np.maximum(self._submitted.take(users), 1)
        mean_share = self._approvals_received.take(users) / (submitted * everyone)
        return mean_share * (1 - 1 / np.sqrt(submitted))


@kernel
def _count(
    news: np.ndarray,
    approved: np.ndarray,
    authors: np.ndarray,
    readers: np.ndarray,
    approvals: np.ndarray,
    submitted: np.ndarray,
    approvals_received: np.ndarray,
) -> None:
    for rating in range(len(news)):
        item = news[rating]
        submitted[authors[item]] += readers[item] == 0
        readers[item] += 1
        approvals[item] += approved[rating]
        approvals_received[authors[item]] += approved[rating]
