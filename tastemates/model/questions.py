"""What a model can be asked about its users, news and links. Asking changes nothing."""

import networkx as nx
import numpy as np
import pandas as pd

from tastemates.agents.news import News
from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.engine.catalogue import Catalogue
from tastemates.model.engine.links import FollowerNetwork
from tastemates.model.engine.overlaps import Overlaps
from tastemates.model.engine.ratings import AGREEMENT, Ratings
from tastemates.model.measures import cascades, frames
from tastemates.model.measures.measurer import Measurer
from tastemates.model.users.activation import ActivitySchedule
from tastemates.model.users.population import Population
from tastemates.model.world import World


class Questions:
    """The part of `NewsModel` that reads the state of its world."""

    world_state: World
    measurer: Measurer

    @property
    def users(self) -> list[User]:
        """Everyone who ever joined, by number. `agents` and `network` hold those present."""
        return self.world_state.population.users

    @property
    def news(self) -> list[News]:
        """All news, by number."""
        return self.world_state.catalogue.news

    @property
    def names(self) -> list[str] | None:
        """The users' names by number, in a run on your own network or table of users."""
        return self.world_state.population.names

    def leaders_of(self, user: int) -> list[int]:
        """The numbers of the users whom this one follows, ascending.

        >>> len(NewsModel(preset="classroom", seed=1).leaders_of(0))
        4
        """
        return self.links.leaders_of(self.checked_user(user)).tolist()

    def followers_of(self, user: int) -> list[int]:
        """The numbers of the users who follow this one, ascending.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> 0 in model.followers_of(model.leaders_of(0)[0])
        True
        """
        return self.links.followers_of(self.checked_user(user)).tolist()

    def ratings_of(self, user: int) -> dict[int, bool]:
        """Whether the user approved, for each news that they rated or submitted.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> news = model.publish(7)
        >>> model.ratings_of(7)
        {0: True}
        """
        return self.ratings.of_user(self.checked_user(user))

    def overlap(self, i: int, j: int) -> tuple[int, int]:
        """N_ij and A_ij: the news that both users rated, and those on which they agreed.

        With `memory`, only the news that are remembered count.

        >>> NewsModel(preset="classroom", seed=1).overlap(0, 1)
        (0, 0)
        """
        agreed, common = divmod(int(self.overlaps.counts(*self.checked_pair(i, j))[0]), AGREEMENT)
        return common, agreed

    def reputation(self, j: int) -> float:
        """r_j, Eq. 7: the mean share of users who approved j's n news, × (1 − 1/√n).

        >>> NewsModel(preset="classroom", seed=1).reputation(0)
        0.0
        """
        return self.catalogue.reputations(np.array([self.checked_user(j)], np.int32)).item()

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
        return cascades.cascade(self.world_state, news, everyone)

    def metrics_frame(self) -> pd.DataFrame:
        """The DataCollector's table: a row per step, with the metrics and your own reporters.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.run(10)
        >>> len(model.metrics_frame())
        11
        """
        return pd.DataFrame(self.measurer.collector.model_vars)

    def users_frame(self) -> pd.DataFrame:
        """A row per user who ever joined.

        It has their traits, `reputation`, numbers of `followers` and `leaders`, the steps at which
        they `joined` and `left`, their `reads` and `approvals` of others' news, and the `agent_id`
        that Mesa's tables call AgentID.

        >>> NewsModel(preset="classroom", seed=1).users_frame()["leaders"].sum().item()
        960
        """
        return frames.users_frame(self.world_state)

    def news_frame(self) -> pd.DataFrame:
        """A row per news. `readers` and `approvals` leave out the author.

        >>> list(NewsModel(preset="classroom", seed=1).news_frame())
        ['news', 'author', 'born', 'quality', 'readers', 'approvals', 'topics']
        """
        return frames.news_frame(self.world_state)

    def ratings_frame(self) -> pd.DataFrame:
        """A row per rating, submissions included. `source` is the leader who passed the news on.

        >>> list(NewsModel(preset="classroom", seed=1).ratings_frame())
        ['step', 'user', 'news', 'approved', 'source']
        """
        return frames.ratings_frame(self.world_state)

    def cascades_frame(self) -> pd.DataFrame:
        """A row per news, on the shape of its `cascade`.

        `readers` are those in the tree, without the author, and `other_readers` those outside it.
        `structural_virality` is the mean distance between two users of the tree, direction ignored
        (Goel, Anderson, Hofman and Watts, 2016). It is empty for a tree of the author alone.

        >>> list(NewsModel(preset="classroom", seed=1).cascades_frame())
        ['news', 'readers', 'other_readers', 'depth', 'structural_virality']
        """
        return cascades.cascades_frame(self.world_state)

    # The rest serves the package's own parts.

    @property
    def population(self) -> Population:
        return self.world_state.population

    @property
    def schedule(self) -> ActivitySchedule:
        return self.world_state.schedule

    @property
    def links(self) -> FollowerNetwork:
        return self.world_state.links

    @property
    def catalogue(self) -> Catalogue:
        return self.world_state.catalogue

    @property
    def ratings(self) -> Ratings:
        return self.world_state.ratings

    @property
    def overlaps(self) -> Overlaps:
        return self.world_state.overlaps

    def checked_user(self, user: int) -> int:
        users = len(self.world_state.population.users)
        if not isinstance(user, int | np.integer) or not 0 <= user < users:
            raise InputError(f"A user is a number from 0 to {users - 1}, not {user!r}.")
        return user

    def checked_pair(self, i: int, j: int) -> np.ndarray:
        return np.array([[self.checked_user(i)], [self.checked_user(j)]], np.int32)
