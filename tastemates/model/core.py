"""The parts of a model, wired together. `NewsModel` keeps them in its attribute `_core`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from tastemates.model import memory_use
from tastemates.model.arguments import Arguments
from tastemates.model.engine.ratings import Batch
from tastemates.model.feeds.base import RECOMMENDERS, Recommender, checked_feeds
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.feeds.serendipity import with_serendipity
from tastemates.model.interventions.change_queue import ChangeQueue
from tastemates.model.interventions.checks import ChangeRefused
from tastemates.model.measures.measurer import Measurer
from tastemates.model.mesa_bridge import MesaBridge
from tastemates.model.network.graph import LiveNetwork
from tastemates.model.network.rewiring import REWIRING_RULES, RewiringScheduler
from tastemates.model.rule import Rule, handed_to
from tastemates.model.settings.parameters import Parameters
from tastemates.model.strength import SIMILARITIES
from tastemates.model.strength.link_strength import LinkStrengths
from tastemates.model.world import NOBODY, World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


class Core:
    """All that a model holds for the package. It has the model to hand it on to hooks.

    Attributes:
        inputs: The network and the users' table that the run was given.
        built_in_attributes: The names that Mesa and we have set on the model.
    """

    def __init__(self, model: NewsModel, arguments: Arguments) -> None:
        specification, own_rules = arguments.specification, arguments.rules
        self._model = model
        self.inputs, self.initial_parameters = specification.inputs, specification.parameters
        self.built_in_attributes: set[str] = set()
        self.bridge = MesaBridge(model)
        self.world = world = World(
            self.bridge, specification, arguments.user_classes, arguments.threads
        )
        self.measurer = Measurer(world)
        self.measurer.add(*arguments.reporters)
        measure = own_rules.get("similarity") or SIMILARITIES[world.parameters.similarity]()
        self.strengths = LinkStrengths(world, measure, model)
        self.recommender: Recommender = (
            own_rules.get("recommender") or RECOMMENDERS[world.parameters.recommender]()
        )
        self.scheduler = RewiringScheduler(
            world, own_rules.get("rewiring") or REWIRING_RULES[world.parameters.rewiring](), model
        )
        self.changes = ChangeQueue(
            world, specification.changes, self._adopt, self._record_now, self.announce
        )
        self._network: LiveNetwork | None = None

    @property
    def rules(self) -> dict[str, Rule]:
        """The three rules by role."""
        return {
            "similarity": self.strengths.measure,
            "recommender": self.recommender,
            "rewiring": self.scheduler.rule,
        }

    @property
    def network(self) -> LiveNetwork:
        """The live graph, made when it is first asked for."""
        if not isinstance(self._network, LiveNetwork):  # one pickled before its model is plain
            may_cache = self.strengths.measure.is_built_in
            self._network = LiveNetwork.of(self.world, self.changes, self.strengths, may_cache)
        return self._network

    def start(self) -> None:
        """Make the users, set everything up, and collect step 0."""
        with self.changes.held():
            self.world.populate()
            for rule in self.rules.values():
                rule.setup(self._model)
            for user in list(self.world.population.users):
                user.setup()
            self.changes.act()
            self.measurer.try_reporters(self._model)
            self.collect()
        self.changes.make_due()

    @contextmanager
    def stepping(self) -> Iterator[None]:
        """Around the points of a step. Changes wait within it, and are made at its end."""
        self.bridge.refuse_unless_stepping()
        with self.changes.held():
            yield
        try:
            self.changes.make_due()
        except ChangeRefused as refusal:  # it waits until a subclass's `step` has returned too
            self.bridge.refusal = refusal

    def draw_active_users(self) -> np.ndarray:
        """Their numbers, ascending."""
        return self.world.schedule.draw()

    def feeds_for(self, users: np.ndarray) -> Feeds:
        """What the recommender gives these users now, with any random news mixed in."""
        recommender = self.recommender
        answer: Any = recommender.feeds(self._model, *handed_to(recommender, users))
        if not recommender.is_built_in:
            answer = checked_feeds(self.world, recommender.name, users, answer)
        return with_serendipity(self.world, users, answer)

    def take_turns(self, active: np.ndarray, feeds: Feeds) -> None:
        """Give each active user their feed, and call their `step`."""
        numbers, ends = feeds.flat()
        news, outbox, start = self.world.catalogue.take(numbers), self.world.outbox, 0
        users = map(self.world.population.users.__getitem__, active.tolist())
        rated = outbox.rated
        for user, end in zip(users, ends, strict=True):
            outbox.turn = user
            outbox.feed, start = news[start:end], end
            if rated and user.number in rated:
                outbox.feed = tuple(n for n in outbox.feed if n.number not in rated[user.number])
            user.step()
        outbox.turn = None

    def take_effect(self, active: np.ndarray, feeds: Feeds) -> None:
        """Record what the users have handed in and tell the rules; then any drift and turnover."""
        ratings = self._record(self._model.steps, active, feeds)
        self.world.drift(active)
        self.changes.act(ratings)
        self.changes.turn_over()

    def rewire_if_due(self) -> None:
        """Let the scheduler make a round of swaps, and tell the rules."""
        if len(swaps := self.scheduler.step()):
            self.announce("on_rewiring", swaps)
        self.changes.act()

    def collect(self) -> None:
        """Complete the step with its row of metrics."""
        self.bridge.completed_steps = self.world.step
        self.measurer.collect(self._model)
        self.changes.act()

    def announce(self, event: str, *arguments: Any) -> None:
        """Call the hook of this name on every rule."""
        for rule in (self.strengths.measure, self.recommender, self.scheduler.rule):
            getattr(rule, event)(self._model, *handed_to(rule, *arguments))

    def _record(self, step: int, active: np.ndarray, feeds: Feeds) -> Batch:
        ratings = self.world.take_in(step)
        self.world.record(ratings, feeds.sources_of(ratings, active))
        self.measurer.tally.count(ratings, active)
        return ratings

    def _record_now(self) -> Batch:
        return self._record(self.world.step, NOBODY, Feeds(0, 0))

    def _adopt(self, parameters: Parameters) -> None:
        world = self.world
        if parameters.rewiring != world.parameters.rewiring:
            memory_use.refuse_growth(world.parameters, parameters, self.inputs, world.step, 0)
            self.scheduler.rule = REWIRING_RULES[parameters.rewiring]()
            world.overlaps.track(*world.links.pairs)
