"""Tastes in words, and in few enough groups to give each a colour."""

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


def taste_groups(tastes: np.ndarray, dimensions: int) -> tuple[np.ndarray, list[str]]:
    """Each user's group, and the groups' labels.

    Few tastes are a group each. Many are grouped by the nearest of some that lie far apart.
    """
    distinct = np.unique(tastes)[::-1]
    anchors = distinct
    if len(distinct) > _COLOURS:
        anchors = distinct[:1]
        while len(anchors) < _COLOURS - 1:
            nearest = np.bitwise_count(distinct[:, None] ^ anchors).min(axis=1)
            anchors = np.append(anchors, distinct[nearest.argmax()])
    distances = np.bitwise_count(tastes[:, None] ^ anchors)
    # Ties are shared out by the taste itself, so that the first group is not the largest.
    turn = (tastes[:, None] % np.uint64(101) + np.arange(len(anchors), dtype=np.uint64)) % len(
        anchors
    )
    groups = (distances + turn / len(anchors)).argmin(axis=1)
    if len(anchors) < len(distinct):
        return groups, [_favourites(tastes[groups == n], dimensions) for n in range(len(anchors))]
    return groups, [" + ".join(topics_of(int(each), dimensions)) or "nothing" for each in anchors]


def _favourites(tastes: np.ndarray, dimensions: int) -> str:
    """The three topics that most of these users like."""
    fans = {1 << bit: np.count_nonzero(tastes & (1 << bit)) for bit in range(dimensions)}
    liked = sorted(filter(fans.get, fans), key=lambda topic: -fans[topic])
    return ", ".join([*topics_of(sum(liked[:3]), dimensions), "…"])
