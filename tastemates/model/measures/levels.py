"""Levels to read the metrics against: what random news would give, and the best possible network.

In large populations all use evenly spaced samples of users. Where every taste occurs once and
users are otherwise alike, all users are equivalent and the sample is exact.
"""

import math

import numpy as np

from tastemates.agents.user import User
from tastemates.model.population.traits import quality_at
from tastemates.model.world import World

_PAIRS = 4_000_000


def random_approval(world: World) -> float:
    """The chance that an honest user approves a random news by someone else.

    It is NaN if honest users have a rule of their own for approving, whose chance we cannot know.
    """
    population, parameters = world.population, world.parameters
    present, tastes, activity, output = _of_those_present(world)
    users, size = [population.users[number] for number in present.tolist()], len(present)
    honest = population.is_honest[present].nonzero()[0]
    for cls in {type(users[rank]) for rank in honest}:
        if (cls.opinion, cls.approves) != (User.opinion, User.approves):
            return math.nan
    quality = np.array([user.quality for user in users], float)
    draws_quality = ~population.is_spammer[present]
    drawn = quality_at((np.arange(size) + 0.5) / max(size, 1), parameters.quality_spread)
    approvals = ratings = 0.0
    for turn, rank in enumerate(_sample(honest, size)):
        reader = users[rank]
        qualities = quality
        if parameters.quality == "news":
            # Each reader meets the quantiles of Q in another order: a stride of the golden ratio.
            stride = (np.arange(size) * 0.6180339887 + turn * 0.7548776662) % 1
            qualities = np.where(draws_quality, drawn[(stride * size).astype(int)], quality)
        margin = qualities * np.bitwise_count(tastes & tastes[rank]) - reader.threshold
        chance = np.clip(0.5 + margin / (2 * reader.noise), 0, 1) if reader.noise else margin >= 0
        if others := output.sum() - output[rank]:
            liked = output @ chance - output[rank] * chance[rank]
            approvals += activity[rank] * liked / others
            ratings += activity[rank]
    return float(approvals / ratings) if ratings else math.nan


def random_differences(world: World) -> float:
    """The mean bits in which a random news by someone else differs from an honest user's tastes."""
    present, tastes, activity, output = _of_those_present(world)
    differences = ratings = 0.0
    for rank in _sample(world.population.is_honest[present].nonzero()[0], len(present)):
        if others := output.sum() - output[rank]:
            bits = output @ np.bitwise_count(tastes ^ tastes[rank])
            differences += activity[rank] * bits / others
            ratings += activity[rank]
    return float(differences / ratings) if ratings else math.nan


def optimal_differences(world: World) -> float:
    """`average_differences` if every user followed those closest in taste."""
    is_present = world.population.is_present
    tastes = world.population.tastes[is_present]
    leader_counts = world.links.leader_counts[is_present]
    total = links = 0
    for user in _sample(leader_counts.nonzero()[0], len(tastes)):
        at_distance = np.bincount(np.bitwise_count(tastes ^ tastes[user]))
        at_distance[0] -= 1
        taken = np.diff(np.minimum(at_distance.cumsum(), leader_counts[user]), prepend=0)
        total += int(taken @ np.arange(len(taken)))
        links += int(leader_counts[user])
    return total / links if links else math.nan


def _of_those_present(world: World) -> tuple[np.ndarray, ...]:
    """Their numbers, tastes, activity, and news per step."""
    population = world.population
    present = population.is_present.nonzero()[0]
    activity = world.schedule.activity[present]
    submission = np.array([population.users[number].submission for number in present.tolist()])
    return present, population.tastes[present], activity, activity * submission


def _sample(users: np.ndarray, population: int) -> np.ndarray:
    return users[:: max(1, math.ceil(len(users) / max(_PAIRS // max(population, 1), 50)))]
