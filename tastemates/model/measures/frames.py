"""A world as tables. Users who have names get them in a column beside their number."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tastemates.model.engine.catalogue import APPROVED, READ
from tastemates.model.world import World


def users_frame(world: World) -> pd.DataFrame:
    """A row per user who has ever joined."""
    population, tallies = world.population, world.catalogue.tallies.values
    users, numbers = population.users, np.arange(len(population.users))
    columns = {
        "user": numbers,
        "kind": [user.kind for user in users],
        "tastes": _digits(world, (user.tastes for user in users)),
        "activity": world.schedule.activity,
        **population.traits(),
        "reputation": world.catalogue.reputations(numbers),
        "followers": world.links.follower_counts,
        "leaders": world.links.leader_counts,
        "joined": population.joined.astype(np.int64),
        "left": _optional(population.left),
        "reads": tallies[:, READ],
        "approvals": tallies[:, APPROVED],
        "agent_id": np.array([user.unique_id for user in users], np.int64),
    }
    return _named(world, pd.DataFrame(columns), "user", "name")[: world.roster.admitted]


def news_frame(world: World) -> pd.DataFrame:
    """A row per news. Readers and approvals leave out the author."""
    catalogue = world.catalogue
    columns = {
        "news": np.arange(len(catalogue.news)),
        "author": catalogue.authors.values.astype(np.int64),
        "born": catalogue.born.values.astype(np.int64),
        "quality": np.array([news.quality for news in catalogue.news], float),
        "readers": catalogue.readers.values.astype(np.int64) - 1,
        "approvals": catalogue.approvals.values.astype(np.int64) - 1,
        "topics": _digits(world, (news.attributes for news in catalogue.news)),
    }
    return _named(world, pd.DataFrame(columns), "author", "author_name")


def ratings_frame(world: World) -> pd.DataFrame:
    """A row per rating, submissions included, in order of time."""
    log, per_step = world.ratings.log(), world.ratings.per_step
    columns = {
        "step": np.arange(len(per_step)).repeat(np.array(per_step, np.int64)),
        "user": log.users.astype(np.int64),
        "news": log.news.astype(np.int64),
        "approved": log.approved.astype(bool),
        "source": _optional(world.ratings.sources.values),
    }
    frame = _named(world, pd.DataFrame(columns, copy=False), "user", "name")
    return _named(world, frame, "source", "source_name")


def _digits(world: World, topics: Iterable[int]) -> list[str]:
    return [f"{each:0{world.parameters.dimensions}b}" for each in topics]


def _optional(numbers: np.ndarray) -> pd.arrays.IntegerArray:
    """Whole numbers that are empty where these are negative."""
    return pd.arrays.IntegerArray(numbers.astype(np.int64), numbers < 0)


def _named(world: World, frame: pd.DataFrame, number: str, name: str) -> pd.DataFrame:
    if world.population.names is not None:
        numbers = frame[number].to_numpy(np.int64, na_value=-1)
        names = pd.Series(world.population.names).array.take(numbers, allow_fill=True)
        frame.insert(list(frame).index(number) + 1, name, names)
    return frame
