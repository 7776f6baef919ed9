"""The model: users who read, rate and submit news on a network that adapts to their tastes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Self

import mesa
import networkx as nx
import numpy as np
import pandas as pd

from tastemates.agents.news import News
from tastemates.errors import InputError
from tastemates.interrupts import DeferredInterrupts
from tastemates.model import memory
from tastemates.model.arguments import settle_seed, split_values
from tastemates.model.checkpoints import checkpoint
from tastemates.model.engine.catalogue import Catalogue
from tastemates.model.engine.chance import Chance, stream
from tastemates.model.engine.links import FollowerNetwork, random_links
from tastemates.model.engine.overlaps import Overlaps
from tastemates.model.engine.ratings import RatedTwice, Ratings
from tastemates.model.feeds import RECOMMENDERS
from tastemates.model.feeds.base import Recommender, checked_feeds
from tastemates.model.measures import frames
from tastemates.model.measures.metrics import Metrics, Reporters
from tastemates.model.network import REWIRING_RULES
from tastemates.model.network.rewiring import RewiringScheduler
from tastemates.model.settings.changes import Change, checked_change, checked_plan, recruit_spammers
from tastemates.model.settings.declaration import STEPS
from tastemates.model.settings.inputs import Inputs, NetworkSource, UsersSource
from tastemates.model.settings.parameters import Parameters
from tastemates.model.strength.link_strength import checked_similarities, link_strengths
from tastemates.model.strength.similarity import Agreement, Similarity
from tastemates.model.users.activation import ActivitySchedule
from tastemates.model.users.outbox import Outbox
from tastemates.model.users.population import Population, UserClasses, classes_by_kind
from tastemates.model.users.traits import draw_traits, quality_at


class NewsModel(mesa.Model):
    """The adaptive news recommender of Cimini et al. (2011).

    >>> model = NewsModel(preset="classroom", seed=1)
    >>> model.run(20)
    >>> model.steps, len(model.users), model.network.in_degree(0)
    (20, 240, 4)

    Args:
        parameters: A `Parameters` to start from, in place of a preset.
        preset: The name of a preset to start from.
        rng: Mesa's name for the seed; `mesa.batch_run(rng=[...])` sets it.
        network: A file or networkx graph to start from, in place of random links.
        edge_direction: "follower-leader" or "leader-follower", unless the network says it.
        users_file: A file or DataFrame with users' names and traits.
        changes: Changes to make during the run, as `model.changes` lists them.
        user_class: A subclass of `User`, or several; each replaces the kind it derives from.
        similarity: A subclass or instance of `Similarity`, in place of Eq. 1.
        model_reporters, agent_reporters: More columns for the DataCollector.
        **values: Any parameter, `seed` among them. `recommender` and `rewiring` also take a
            subclass or instance of `Recommender` and `RewiringRule`.

    Raises:
        InputError: For any bad input, before anything is computed.
    """

    def __init__(
        self,
        parameters: Parameters | None = None,
        *,
        preset: str | None = None,
        rng: Any = None,  # were `seed` named here, Mesa 3.5's batch_run would overwrite it
        network: NetworkSource = None,
        edge_direction: str | None = None,
        users_file: UsersSource = None,
        changes: Iterable[Mapping[str, Any]] | None = None,
        user_class: UserClasses = None,
        similarity: Similarity | type[Similarity] | None = None,
        model_reporters: Reporters = None,
        agent_reporters: Reporters = None,
        **values: Any,
    ) -> None:
        values, own_rules = split_values(parameters, preset, values)
        self.seed = values["seed"] = settle_seed(values.get("seed"), rng)
        values.update(network=network, edge_direction=edge_direction, users_file=users_file)
        self.inputs = Inputs.take_from(values)
        self.parameters = self.initial_parameters = self.inputs.parameters(preset, values)
        self.planned_changes = checked_plan(self.parameters, changes, self.inputs.names)
        self.changes: list[Change] = []
        self.completed_steps = 0
        self.check_memory(0)

        super().__init__(rng=self.seed)
        self._mesa_step = self.step
        self.step = self._whole_step  # type: ignore[method-assign]
        self.is_mid_step = False
        self.chance = Chance(self.seed, self.random, self.rng)
        self._metrics = Metrics(model_reporters, agent_reporters)
        self.datacollector = self._metrics.collector
        self.similarity_measure = Similarity.private_copy(similarity or Agreement, "similarity")
        self.recommender: Recommender = (
            own_rules.get("recommender") or RECOMMENDERS[self.parameters.recommender]()
        )
        self.rewiring = RewiringScheduler(
            own_rules.get("rewiring") or REWIRING_RULES[self.parameters.rewiring]()
        )
        self._create_world(classes_by_kind(user_class))
        for part in (self.similarity_measure, self.recommender, self.rewiring.rule):
            part.setup(self)
        for user in self.users:
            user.setup()
        self._end_step()

    def _create_world(self, classes: dict[str, Any]) -> None:
        parameters, size = self.parameters, self.parameters.population
        traits = draw_traits(parameters, self.seed, self.inputs.given_traits())
        self.names = self.inputs.names
        self.population = Population(self, traits, classes, parameters.dimensions)
        self.users = self.population.users
        self.schedule = ActivitySchedule(
            traits["activity"].to_numpy(copy=True), self.chance.activation
        )
        if self.inputs.network:
            links = self.inputs.network.links
        else:
            links = random_links(size, parameters.leaders, stream(self.seed, "network"))
        self.links = FollowerNetwork(size, links, self.names)
        self.outbox = Outbox()
        self.catalogue = Catalogue(size)
        self.news: list[News] = self.catalogue.news
        self.ratings = Ratings(size, parameters.submission_is_rating)
        self.overlaps = Overlaps(self.ratings)
        self.overlaps.track(*self.links.pairs)

    def step(self) -> None:
        """Advance by one step."""
        # 1. Each user is active with their own p_A.
        active = self.schedule.draw()
        # 2. All feeds come from the state at the start of the step.
        feeds = checked_feeds(self, active)
        # 3. Active users rate their feeds, and some submit a news.
        users, news = self.users, tuple(map(self.news.__getitem__, feeds.news))
        for number, start, end in zip(active.tolist(), feeds.starts, feeds.ends, strict=True):
            user = users[number]
            user.feed = news[start:end]
            user.step()
            user.feed = ()
        # 4. The step's ratings and news take effect.
        self._take_effect()
        # 5. Every so often, users look for better leaders.
        self.rewiring.step(self)
        # 6. Metrics are collected.
        self._end_step()

    def run(self, steps: int) -> None:
        """Advance by this many steps, or until `running` is false. Ctrl-C stops between steps."""
        steps = STEPS.check(steps)
        self.check_memory(steps)
        with DeferredInterrupts() as interrupts:
            for _ in range(steps):
                if interrupts.is_pending or not self.running:
                    break
                self._guarded_step()

    def check_memory(self, steps: int) -> None:
        """Raise an InputError with the estimate if this many more steps cannot fit in memory."""
        self._check_memory(self.parameters, steps)

    def change(self, **values: Any) -> None:
        """Set live parameters from the next step on. Raising `spammers` converts honest users."""
        if "step" in values:
            raise InputError("change acts now. For a later step, use NewsModel(changes=[...]).")
        self._make({**values, "step": self.steps})

    def publish(self, user: int | str, quality: float = 1.0) -> int:
        """Submit a news as the user of this number or name, now. Returns its number."""
        if self.names and not isinstance(user, str):
            user = self.names[self._user_number(user)]
        self._make({"step": self.steps, "publish_as": user, "publish_quality": quality})
        return len(self.news) - 1

    @property
    def network(self) -> nx.DiGraph:
        """The live, read-only graph: an edge runs from leader to follower."""
        return self.links.graph

    def leaders_of(self, user: int) -> list[int]:
        """The user's leaders, ascending."""
        return self.links.leaders_of(self._user_number(user)).tolist()

    def followers_of(self, user: int) -> list[int]:
        """The user's followers, ascending."""
        return self.links.followers_of(self._user_number(user)).tolist()

    def ratings_of(self, user: int) -> dict[int, bool]:
        """Whether the user approved, for each news that they rated or submitted."""
        return self.ratings.of_user(self._user_number(user))

    def overlap(self, i: int, j: int) -> tuple[int, int]:
        """N_ij and A_ij: the news that both users rated, and those on which they agreed."""
        agreed, common = divmod(int(self.overlaps.counts(*self._pair(i, j))[0]), 1 << 32)
        return common, agreed

    def similarity(self, i: int, j: int) -> float:
        """s_ij, Eq. 1."""
        answer = self.similarity_measure.of_pairs(self, *self._pair(i, j))
        return float(checked_similarities(self, answer, (1,))[0])

    def reputation(self, j: int) -> float:
        """r_j, Eq. 7."""
        return float(self.catalogue.reputations(np.array([self._user_number(j)]))[0])

    def strength(self, follower: int, leader: int) -> float:
        """m·s_ij + (1 − m)·r_j, Eq. 8."""
        return float(link_strengths(self, *self._pair(follower, leader))[0])

    def recommend(self, user: int) -> list[int]:
        """The numbers of the news that the user would be given now, best first."""
        users = np.array([self._user_number(user)], np.int32)
        if self.recommender.is_built_in:
            return checked_feeds(self, users)[0]
        state = self.chance.get_state()  # a user's own recommender may draw random numbers
        try:
            return checked_feeds(self, users)[0]
        finally:
            self.chance.set_state(state)

    def draw_news_quality(self) -> float:
        """A fresh Q for a news."""
        return float(quality_at(self.chance.news_quality(), self.parameters.quality_spread))

    def metrics_frame(self) -> pd.DataFrame:
        """The DataCollector's table: a row per step."""
        return pd.DataFrame(self.datacollector.model_vars)

    def users_frame(self) -> pd.DataFrame:
        """A row per user, with their traits, reputation and numbers of followers and leaders."""
        return frames.users_frame(self)

    def news_frame(self) -> pd.DataFrame:
        """A row per news. Readers and approvals leave out the author."""
        return frames.news_frame(self)

    def ratings_frame(self) -> pd.DataFrame:
        """A row per rating, submissions included."""
        return frames.ratings_frame(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a checkpoint, atomically. An earlier checkpoint at that path is replaced."""
        self._refuse_if_mid_step()
        checkpoint.save(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str], **own_parts: Any) -> Self:
        """Open a checkpoint, given any classes and reporters of your own that it ran with."""
        return checkpoint.load(cls, path, own_parts)

    def _take_effect(self) -> None:
        born, batch = self.outbox.empty(
            self.users, len(self.news), self.steps, self.chance.shuffle_news
        )
        if born:
            self.catalogue.add(born)
        try:
            self.ratings.record(batch, self.catalogue.authors.values)
        except RatedTwice as fault:
            rater = type(self.users[fault.user]).__name__
            raise InputError(
                f"{rater} (user {fault.user}) rated news {fault.news} twice."
            ) from None
        self.ratings.count_for_step(self.steps, len(batch.users))
        self.catalogue.count(batch.news, batch.approved)
        self.overlaps.update(batch.news)
        self._metrics.count(self, batch)
        self.recommender.on_ratings(self, batch)

    def _end_step(self) -> None:
        self.completed_steps = self.steps
        self._metrics.collect(self)
        while self.planned_changes and self.planned_changes[0]["step"] <= self.steps:
            self._make(self.planned_changes.pop(0))

    def _make(self, given: Mapping[str, Any]) -> None:
        change, parameters = checked_change(self.parameters, given, self.names)
        checked_plan(parameters, self.planned_changes, self.names)
        if parameters.rewiring != self.parameters.rewiring:
            self._check_memory(parameters, 0)
            self.rewiring.rule = REWIRING_RULES[parameters.rewiring]()
            self.overlaps.track(*self.links.pairs)
        self.parameters = parameters
        if "threshold" in change:
            for user in self.users:
                user.threshold = parameters.threshold
        if "spammers" in change:
            recruit_spammers(self)
        if "publish_as" in change:
            author = change["publish_as"]
            number = self.names.index(author) if self.names else author
            self.users[number].submit(change["publish_quality"])
            self._take_effect()
        self.changes.append(change)

    def _whole_step(self) -> None:
        with DeferredInterrupts():
            self._guarded_step()

    def _guarded_step(self) -> None:
        """Mesa's step. After an exception, Mesa 3.5 would skip all later steps in silence."""
        self._refuse_if_mid_step()
        self.is_mid_step = True
        self._mesa_step()
        self.is_mid_step = False

    def _refuse_if_mid_step(self) -> None:
        if self.is_mid_step:
            raise RuntimeError(
                f"Step {self.steps} did not finish, so this model can neither go on nor be saved. "
                "Its tables can still be read."
            )

    def _check_memory(self, parameters: Parameters, steps: int) -> None:
        done, is_built = self.completed_steps, hasattr(self, "users")
        needed = memory.estimate(parameters, self.inputs, done + steps)
        in_use = memory.estimate(self.parameters, self.inputs, done) if is_built else 0
        what = f"{parameters.population:,} users" + (f" for {steps:,} steps" if steps else "")
        memory.refuse_if_too_large(needed - in_use, what)

    def _user_number(self, user: int) -> int:
        if not isinstance(user, int | np.integer) or not 0 <= user < len(self.users):
            raise InputError(f"A user is a number from 0 to {len(self.users) - 1}, not {user!r}.")
        return user

    def _pair(self, i: int, j: int) -> np.ndarray:
        return np.array([[self._user_number(i)], [self._user_number(j)]], np.int32)
