"""Levels to read the metrics against: what random news would earn, and the best possible network.

In large populations both use evenly spaced samples of users. Where every taste occurs once and
users are otherwise alike, all users are equivalent and the sample is exact.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.users.traits import quality_at

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

_PAIRS = 4_000_000


def random_approval(model: NewsModel) -> float:
    """The chance that an honest user approves a random news by someone else."""
    users, tastes, activity = model.users, model.population.tastes, model.schedule.activity
    output = activity * np.array([user.submission for user in users])
    quality = np.array([user.quality for user in users], float)
    draws_quality = ~model.population.is_spammer & (model.parameters.quality == "news")
    drawn = quality_at((np.arange(len(users)) + 0.5) / len(users), model.parameters.quality_spread)
    approvals = ratings = 0.0
    for turn, number in enumerate(_sample(model.population.is_honest.nonzero()[0], len(users))):
        reader = users[number]
        # Each reader meets the quantiles of Q in another order: a stride of the golden ratio.
        stride = (np.arange(len(users)) * 0.6180339887 + turn * 0.7548776662) % 1
        qualities = np.where(draws_quality, drawn[(stride * len(users)).astype(int)], quality)
        margin = qualities * np.bitwise_count(tastes & tastes[number]) - reader.threshold
        chance = np.clip(0.5 + margin / (2 * reader.noise), 0, 1) if reader.noise else margin >= 0
        if others := output.sum() - output[number]:
            liked = output @ chance - output[number] * chance[number]
            approvals += activity[number] * liked / others
            ratings += activity[number]
    return float(approvals / ratings) if ratings else math.nan


def optimal_differences(model: NewsModel) -> float:
    """`average_differences` if every user followed those closest in taste."""
    tastes, leader_counts = model.population.tastes, model.links.leader_counts
    total = links = 0
    for user in _sample(leader_counts.nonzero()[0], len(tastes)):
        at_distance = np.bincount(np.bitwise_count(tastes ^ tastes[user]))
        at_distance[0] -= 1
        taken = np.diff(np.minimum(at_distance.cumsum(), leader_counts[user]), prepend=0)
        total += int(taken @ np.arange(len(taken)))
        links += int(leader_counts[user])
    return total / links if links else math.nan


def _sample(users: np.ndarray, population: int) -> np.ndarray:
    return users[:: max(1, math.ceil(len(users) / max(_PAIRS // population, 50)))]
