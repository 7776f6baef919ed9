"""What a model can be asked about its users, news and links. Asking changes nothing."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import mesa
import networkx as nx
import numpy as np
import pandas as pd

from tastemates.agents.news import News
from tastemates.agents.user import User
from tastemates.model.core import Core
from tastemates.model.engine.ratings import AGREEMENT
from tastemates.model.measures import cascades, frames
from tastemates.model.measures.measurer import REPORTER_ARGUMENTS
from tastemates.model.rule import Rule


class _Hideable:
    """A property that gives way to an attribute of the same name."""

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self._read, self.__doc__ = read, read.__doc__

    def __get__(self, model: Any, cls: type | None = None) -> Any:
        return self if model is None else self._read(model)


class Queries:
    """The part of `NewsModel` that reads its state."""

    _core: Core

    @property
    def users(self) -> list[User]:
        """Everyone who ever joined, by number. `agents` and `network` hold those present."""
        return self._core.world.population.users

    @property
    def news(self) -> list[News]:
        """All news, by number."""
        return self._core.world.catalogue.news

    @property
    def names(self) -> list[str] | None:
        """The users' names by number, in a run on your own network or table of users."""
        return self._core.world.population.names

    @property
    def network(self) -> nx.DiGraph:
        """The live graph of the users present: an edge runs from leader to follower.

        Nodes carry the users' current traits, and edges their current `strength`. Adding or
        removing an edge changes who follows whom, and removing a node makes that user leave.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.network.add_edge(7, 0)
        >>> 7 in model.leaders_of(0), model.network.edges[7, 0]
        (True, {'strength': 0.001})
        """
        return self._core.network

    @property
    def datacollector(self) -> mesa.DataCollector:
        """Mesa's DataCollector, with a row per step. Assigning another adds its reporters."""
        return self._core.measurer.collector

    @datacollector.setter
    def datacollector(self, other: mesa.DataCollector) -> None:
        self._core.measurer.add(*(getattr(other, name) for name in REPORTER_ARGUMENTS))

    @_Hideable
    def rules(self) -> Mapping[str, Rule]:
        """The model's own copies of its "similarity", "recommender" and "rewiring", to read.

        >>> NewsModel(preset="classroom", seed=1).rules["recommender"]
        Social()
        """
        return MappingProxyType(self._core.rules)

    def leaders_of(self, user: int) -> list[int]:
        """The numbers of the users whom this one follows, ascending.

        >>> len(NewsModel(preset="classroom", seed=1).leaders_of(0))
        4
        """
        world = self._core.world
        return world.links.leaders_of(world.checked_user(user)).tolist()

    def followers_of(self, user: int) -> list[int]:
        """The numbers of the users who follow this one, ascending.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> 0 in model.followers_of(model.leaders_of(0)[0])
        True
        """
        world = self._core.world
        return world.links.followers_of(world.checked_user(user)).tolist()

    def ratings_of(self, user: int) -> dict[int, bool]:
        """Whether the user approved, for each news that they rated or submitted.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> news = model.publish(7)
        >>> model.ratings_of(7)
        {0: True}
        """
        world = self._core.world
        return world.ratings.of_user(world.checked_user(user))

    def overlap(self, i: int, j: int) -> tuple[int, int]:
        """N_ij and A_ij: the news that both users rated, and those on which they agreed.

        With `memory`, only the news that are remembered count.

        >>> NewsModel(preset="classroom", seed=1).overlap(0, 1)
        (0, 0)
        """
        world = self._core.world
        agreed, common = divmod(int(world.overlaps.counts(*world.checked_pair(i, j))[0]), AGREEMENT)
        return common, agreed

    def similarity(self, i: int, j: int) -> float:
        """s_ij, Eq. 1: A/N · (1 − 1/√N), or `base_similarity` with no news in common.

        >>> NewsModel(preset="classroom", seed=1).similarity(0, 1)
        0.001
        """
        return self._core.strengths.similarities(*self._core.world.checked_pair(i, j)).item()

    def reputation(self, j: int) -> float:
        """r_j, Eq. 7: the mean share of users who approved j's n news, × (1 − 1/√n).

        >>> NewsModel(preset="classroom", seed=1).reputation(0)
        0.0
        """
        world = self._core.world
        return world.catalogue.reputations(np.array([world.checked_user(j)], np.int32)).item()

    def strength(self, follower: int, leader: int) -> float:
        """m·s_ij + (1 − m)·r_j, Eq. 8, whether or not the link exists.

        >>> NewsModel(preset="classroom", similarity_weight=0.5, seed=1).strength(0, 1)
        0.0005
        """
        return self._core.strengths(*self._core.world.checked_pair(follower, leader)).item()

    def recommend(self, user: int) -> list[int]:
        """The numbers of the news that the user would be given now, best first.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> news = model.publish(model.leaders_of(0)[0])
        >>> model.recommend(0) == [news]
        True
        """
        core, world = self._core, self._core.world
        if world.roster.ranks[world.checked_user(user)] < 0:
            return []
        users = np.array([user], np.int32)
        if core.recommender.is_built_in:
            return core.feeds_for(users)[0]
        state = world.chance.get_state()  # a user's own recommender may draw random numbers
        try:
            return core.feeds_for(users)[0]
        finally:
            world.chance.set_state(state)

    def cascade(self, news: int, everyone: bool = False) -> nx.DiGraph:
        """The tree along which a news travelled from its author, by the links of that time.

        An edge runs from a reader's source to the reader. Each node has the `step` of its rating,
        whether it `approved`, and its `depth`.

        Args:
            news: The news's number.
            everyone: Also give the readers whom the news reached another way, as by serendipity.
                Each is the root of a further tree.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> news = model.publish(7)
        >>> model.run(10)
        >>> model.cascade(news).nodes[7]
        {'step': 0, 'approved': True, 'depth': 0}
        """
        return cascades.cascade(self._core.world, news, everyone)

    def metrics_frame(self) -> pd.DataFrame:
        """The DataCollector's table: a row per step, with the metrics and your own reporters.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.run(10)
        >>> len(model.metrics_frame())
        11
        """
        return pd.DataFrame(self._core.measurer.collector.model_vars)

    def users_frame(self) -> pd.DataFrame:
        """A row per user who ever joined.

        It has their traits, `reputation`, numbers of `followers` and `leaders`, the steps at which
        they `joined` and `left`, their `reads` and `approvals` of others' news, and the `agent_id`
        that Mesa's tables call AgentID.

        >>> NewsModel(preset="classroom", seed=1).users_frame()["leaders"].sum().item()
        960
        """
        return frames.users_frame(self._core.world)

    def news_frame(self) -> pd.DataFrame:
        """A row per news. `readers` and `approvals` leave out the author.

        >>> list(NewsModel(preset="classroom", seed=1).news_frame())
        ['news', 'author', 'born', 'quality', 'readers', 'approvals', 'topics']
        """
        return frames.news_frame(self._core.world)

    def ratings_frame(self) -> pd.DataFrame:
        """A row per rating, submissions included. `source` is the leader who passed the news on.

        >>> list(NewsModel(preset="classroom", seed=1).ratings_frame())
        ['step', 'user', 'news', 'approved', 'source']
        """
        return frames.ratings_frame(self._core.world)

    def cascades_frame(self) -> pd.DataFrame:
        """A row per news, on the shape of its `cascade`.

        `readers` are those in the tree, without the author, and `other_readers` those outside it.
        `structural_virality` is the mean distance between two users of the tree, direction ignored
        (Goel, Anderson, Hofman and Watts, 2016). It is empty for a tree of the author alone.

        >>> list(NewsModel(preset="classroom", seed=1).cascades_frame())
        ['news', 'readers', 'other_readers', 'depth', 'structural_virality']
        """
        return cascades.cascades_frame(self._core.world)
