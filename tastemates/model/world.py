"""The state of a run, and the few ways in which it changes. It knows no rule and no metric."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tastemates.agents.news import News
from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.engine.catalogue import Catalogue
from tastemates.model.engine.chance import Chance, stream
from tastemates.model.engine.links import FollowerNetwork, checked_links, random_links
from tastemates.model.engine.overlaps import Overlaps
from tastemates.model.engine.ratings import Batch, RatedTwice, Ratings
from tastemates.model.engine.roster import Roster
from tastemates.model.engine.storage import checked_numbers
from tastemates.model.engine.threads import Threads
from tastemates.model.mesa_bridge import MesaBridge
from tastemates.model.population.activation import ActivitySchedule
from tastemates.model.population.newcomers import draw_newcomer, drifted, usual_output
from tastemates.model.population.outbox import Outbox
from tastemates.model.population.population import Population, Traits, traits_in
from tastemates.model.population.traits import (
    draw_traits,
    head_count,
    quality_at,
    recruitment_order,
)
from tastemates.model.settings.changes import TRAITS
from tastemates.model.settings.specification import Specification

NOBODY = np.empty(0, np.int32)


class World:
    """Users, links, news and ratings.

    Attributes:
        parameters: Those in force now.
        step: The step whose ratings took effect last.
        graph_labels, node_labels, edge_labels: Attributes that others put on `model.network`.
    """

    def __init__(
        self,
        bridge: MesaBridge,
        specification: Specification,
        classes: dict[str, type[User]],
        threads: Threads,
    ) -> None:
        self.parameters = parameters = specification.parameters
        inputs, size = specification.inputs, parameters.population
        self.seed, self.step = parameters.seed or 0, 0
        self.chance = Chance(self.seed, bridge.model.random, bridge.model.rng)
        self.outbox, self.threads = Outbox(), threads
        self.graph_labels: dict[Any, Any] = {"edge_direction": "leader-follower"}
        self.node_labels: dict[int, dict[Any, Any]] = {}
        self.edge_labels: dict[tuple[int, int], dict[Any, Any]] = {}

        self._first_traits = draw_traits(parameters, self.seed, inputs.given_traits())
        self.schedule = ActivitySchedule(self._first_traits["activity"].to_numpy(), self.chance)
        self.population = Population(bridge, classes, parameters.dimensions, inputs.names)
        if inputs.network:
            links = inputs.network.links
        else:
            links = random_links(size, parameters.leaders, stream(self.seed, "network"))
        self._start_engine(Roster(size), links)
        self.overlaps.track(*self.links.pairs)
        self._leaders_of_newcomers = int(np.median(self.links.leader_counts) + 0.5)

    def populate(self) -> None:
        """Make the first users. Their constructors may look at the model, so it must have this."""
        users = self.population.make(traits_in(self._first_traits))
        self.population.come_and_go((), range(len(users)), 0)
        del self._first_traits

    def checked_user(self, user: int) -> int:
        """The number, if it is a user's. Kernels check no bounds."""
        users = len(self.population.users)
        if not isinstance(user, int | np.integer) or not 0 <= user < users:
            raise InputError(f"A user is a number from 0 to {users - 1}, not {user!r}.")
        return int(user)

    def checked_users(self, users: Any) -> np.ndarray:
        """Users' numbers as the int32 array that kernels take."""
        return checked_numbers(users, len(self.population.users))

    def checked_pair(self, i: int, j: int) -> np.ndarray:
        """Two users' numbers as two arrays of one."""
        return np.array([[self.checked_user(i)], [self.checked_user(j)]], np.int32)

    def checked_ratings(self, ratings: Batch) -> Batch:
        """Ratings by users and of news that exist."""
        users = self.checked_users(ratings.users)
        news = checked_numbers(ratings.news, len(self.catalogue.news), "news")
        if not len(users) == len(news) == len(ratings.approved):
            raise InputError("The arrays users, news and approved must have one length.")
        return Batch(users, news, ratings.approved)

    def draw_news_quality(self) -> float:
        """A fresh Q for a news."""
        return float(quality_at(self.chance.news_quality(), self.parameters.quality_spread))

    def rate_out_of_turn(self, user: int, news: Any, approved: bool) -> None:
        """Hand in a rating, or refuse it now: later it would break off a step."""
        known = self.catalogue.news
        is_known = isinstance(news, News) and news.number in range(len(known))
        if not is_known or known[news.number] != news:
            raise InputError(f"rate takes a news of model.news, not {news!r:.100}.")
        number = known[news.number].number
        pair = np.array([[user], [number]], np.int32)
        if self.ratings.have_rated(*pair)[0] or not self.outbox.rate_once(user, number, approved):
            raise InputError(f"User {user} has rated news {number}, and cannot rate it twice.")

    def take_in(self, step: int) -> Batch:
        """Number the news that were handed in, and return the ratings for `record`."""
        self.step = step
        born, batch = self.outbox.empty(
            self.population.users, len(self.catalogue.news), step, self.chance.shuffle_news
        )
        if born:
            self.catalogue.add(born)
        return batch

    def record(self, batch: Batch, sources: np.ndarray) -> None:
        """Let ratings take effect, and move the window of `memory`."""
        try:
            self.ratings.record(batch, sources, self.catalogue.authors.values)
        except RatedTwice as fault:
            rater = type(self.population.users[fault.user]).__name__
            raise InputError(
                f"{rater} (user {fault.user}) rated news {fault.news} twice."
            ) from None
        self.ratings.count_for_step(self.step, len(batch.users))
        self.catalogue.count(batch)
        if self.parameters.memory:
            self.overlaps.forget(self._first_remembered())
        self.overlaps.update(batch, self.catalogue.authors.values)

    def drift(self, active: np.ndarray) -> None:
        """With the chance `drift`, each of these users trades one topic for another."""
        rng, parameters = self.chance.drift, self.parameters
        for number in active.tolist() if parameters.drift else ():
            if rng.random() < parameters.drift:
                user = self.population.users[number]
                user.tastes = drifted(user.tastes, parameters.dimensions, rng)

    def make_users(self, given: Sequence[Mapping[str, Any]]) -> list[User]:
        """Users with these traits and drawn others. They wait until `come_and_go` lets them in."""
        drawn = [draw_newcomer(self.parameters, each, self.chance.newcomers) for each in given]
        population = self.population
        users = population.make([traits for traits, _ in drawn])
        self.schedule.add_users([activity for _, activity in drawn])
        self.ratings.histories.add_rows(len(users))
        for part in (self.roster, self.links, self.catalogue, self.overlaps):
            part.add_users(len(users))
        if population.names is not None:
            for user, traits in zip(users, given, strict=True):
                name = traits.get("name", f"newcomer {user.number}")
                while population.number_of(name) is not None:
                    name += "+"
                population.names.put(len(population.names), [name])
        return users

    def come_and_go(
        self, leaving: np.ndarray, joining: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Let users leave, and those waiting join. Returns the links removed and added."""
        key = int(self.chance.new_links.integers(2**62))
        removed, added = self.links.come_and_go(leaving, joining, self._leaders_of_newcomers, key)
        self.schedule.reseat(self.roster.ranks, joining)
        self.population.come_and_go(leaving.tolist(), joining.tolist(), self.step)
        self._drop_labels(removed)
        for user in leaving.tolist():
            self.node_labels.pop(user, None)
        return removed, added

    def edit_links(self, removed: np.ndarray, added: np.ndarray) -> None:
        """Remove links that exist and add ones that do not, as rows (leader, follower)."""
        self.links.edit(removed, added)
        self._drop_labels(removed)

    def swap_links(self, swaps: np.ndarray) -> None:
        """Apply rows (follower, old leader, new leader)."""
        self.links.swap(swaps)
        self._drop_labels(swaps[:, 1::-1])

    def convert(self, user: User, kind: str) -> None:
        """Change a user's kind. To or from a spammer, p_S and Q become those of the new kind."""
        kind, before = TRAITS["kind"].check(kind), user.kind
        if kind == before:
            return
        if user.has_left:
            raise InputError(f"User {user.number} has left, and cannot change their kind.")
        self.population.set_kind(user, kind)
        if "spammer" in (kind, before):
            quantile = self.chance.newcomers.random() if before == "spammer" else 0
            output = usual_output(self.parameters, kind, user.activity, quantile)
            user.submission, user.quality = output
        user.setup()

    def recruit_spammers(self) -> None:
        """Turn honest users into spammers until they make up the share in the parameters."""
        population, present = self.population, self.roster.present
        order = present[recruitment_order(self.seed, len(present))[::-1]]
        wanted = head_count(self.parameters.spammers, len(order))
        missing = max(wanted - population.is_spammer[order].sum(), 0)
        for number in order[population.is_honest[order]][:missing]:
            self.convert(population.users[number], "spammer")

    def get_state(self) -> dict[str, Any]:
        """The parts' states, without what others have added to users and graph."""
        return {
            "random_streams": self.chance.get_state(),
            "users": self.population.get_state(),
            "schedule": self.schedule.get_state(),
            "links": self.links.get_state(),
            "news": self.catalogue.get_state(),
            "ratings": self.ratings.get_state(),
            "outbox": self.outbox.get_state(),
        }

    def read_state(self, state: dict[str, Any], step: int) -> list[Traits]:
        """Check and take a state, but for the random streams. Returns rows for `remake`."""
        self.step = step
        rows = self.population.read_state(state["users"], step)
        is_present = self.population.is_present
        self.schedule.set_state(state["schedule"], is_present)
        roster = Roster(len(rows))
        roster.change((~is_present).nonzero()[0], NOBODY)
        version = self.links.version
        self._start_engine(roster, checked_links(state["links"], is_present))
        self.links.version = version + 1

        catalogue = self.catalogue
        catalogue.set_state(state["news"], step)
        self.ratings.set_state(state["ratings"], step, catalogue.authors.values, catalogue.count)
        if not catalogue.readers.values.all():
            raise ValueError("it has news that nobody submitted")
        self.outbox.set_state(state["outbox"], len(rows))
        # Nothing is tracked until now: counting each link once at the end is much quicker.
        self.overlaps.start_from(self._first_remembered(), catalogue.authors.values)
        self.overlaps.track(*self.links.pairs)
        return rows

    def _start_engine(self, roster: Roster, links: np.ndarray) -> None:
        self.roster = roster
        self.links = FollowerNetwork(roster, links)
        self.catalogue = Catalogue(roster, self.parameters.dimensions)
        self.ratings = Ratings(len(roster.ranks), self.parameters.submission_is_rating)
        self.overlaps = Overlaps(self.ratings, roster, self.threads)

    def _first_remembered(self) -> int:
        memory, born = self.parameters.memory, self.catalogue.born.values
        return int(born.searchsorted(np.int32(self.step - memory), side="right")) if memory else 0

    def _drop_labels(self, links: np.ndarray) -> None:
        for leader, follower in links.tolist() if self.edge_labels else ():
            self.edge_labels.pop((leader, follower), None)
