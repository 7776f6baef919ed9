"""Tastes in words, and in few enough groups to give each a colour."""

import itertools
import math

import numpy as np

_TOPICS = (
    "Sport", "Music", "Science", "Politics", "Film", "Travel", "Food", "Tech", "Art", "Health",
    "Nature", "Money", "Games", "Books", "Fashion", "History",
)  # fmt: skip
_COLOURS = 7


def topics_of(tastes: int, dimensions: int) -> list[str]:
    """Everyday names for the set bits, from the left. The model knows nothing of them."""
    return [
        _TOPICS[place] if place < len(_TOPICS) else f"Topic {place + 1}"
        for place, bit in enumerate(f"{tastes:0{dimensions}b}")
        if bit == "1"
    ]


class TasteGroups:
    """Few tastes are a group each. Many are grouped by the nearest of some that lie far apart.

    A taste keeps its group while people come, go and drift.

    Attributes:
        labels: The groups in words.
    """

    def __init__(self, tastes: np.ndarray, dimensions: int, active_tastes: int) -> None:
        distinct = np.unique(tastes)[::-1]
        if math.comb(dimensions, active_tastes) <= _COLOURS:
            choices = itertools.combinations(range(dimensions), active_tastes)
            possible = np.array([sum(1 << bit for bit in bits) for bits in choices], np.uint64)
            distinct = np.union1d(distinct, possible)[::-1]
        self._anchors = anchors = distinct
        self._is_exact = len(distinct) <= _COLOURS
        if self._is_exact:
            topics = (topics_of(int(each), dimensions) for each in anchors)
            self.labels = [" + ".join(each) or "nothing" for each in topics]
            return
        anchors = distinct[:1]
        while len(anchors) < _COLOURS - 1:
            nearest = np.bitwise_count(distinct[:, None] ^ anchors).min(axis=1)
            anchors = np.append(anchors, distinct[nearest.argmax()])
        self._anchors = anchors
        groups = self.of(tastes)
        self.labels = [_favourites(tastes[groups == n], dimensions) for n in range(len(anchors))]

    def fit(self, tastes: np.ndarray) -> bool:
        """Whether the labels are still true of these tastes."""
        return not self._is_exact or bool(np.isin(tastes, self._anchors).all())

    def of(self, tastes: np.ndarray) -> np.ndarray:
        """Each taste's group."""
        count = len(self._anchors)
        distances = np.bitwise_count(tastes[:, None] ^ self._anchors)
        # Ties are shared out by the taste itself, so that the first group is not the largest.
        turn = (tastes[:, None] % np.uint64(101) + np.arange(count, dtype=np.uint64)) % count
        return (distances + turn / count).argmin(axis=1)


def _favourites(tastes: np.ndarray, dimensions: int) -> str:
    """The three topics that most of these users like."""
    fans = {1 << bit: np.count_nonzero(tastes & (1 << bit)) for bit in range(dimensions)}
    liked = sorted(filter(fans.get, fans), key=lambda topic: -fans[topic])
    return ", ".join([*topics_of(sum(liked[:3]), dimensions), "…"])
