"""The model: users who read, rate and submit news on a network that adapts to their tastes."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, Self

import mesa
import networkx as nx
import numpy as np

from tastemates.agents.news import NO_FEED
from tastemates.errors import InputError
from tastemates.interrupts import DeferredInterrupts
from tastemates.model import memory
from tastemates.model.arguments import settle_seed, split_values, with_scenario
from tastemates.model.changing import Changes
from tastemates.model.checkpoints import checkpoint
from tastemates.model.edits import Edits
from tastemates.model.engine.threads import Threads
from tastemates.model.feeds.base import RECOMMENDERS, Recommender, checked_feeds
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.feeds.serendipity import with_serendipity
from tastemates.model.measures.measurer import REPORTER_ARGUMENTS, Measurer
from tastemates.model.measures.reporters import Reporters
from tastemates.model.network.graph import LiveNetwork
from tastemates.model.network.rewiring import REWIRING_RULES, RewiringScheduler
from tastemates.model.settings.declaration import STEPS, THREADS
from tastemates.model.settings.inputs import NetworkSource, UsersSource
from tastemates.model.settings.parameters import MAX_USERS_GLOBAL, Parameters
from tastemates.model.settings.specification import Specification
from tastemates.model.steering import Steering
from tastemates.model.strength.link_strength import checked_similarities, link_strengths
from tastemates.model.strength.similarity import Agreement, Similarity
from tastemates.model.users.population import UserClasses, classes_by_kind
from tastemates.model.users.traits import quality_at
from tastemates.model.world import NOBODY, World


class NewsModel(Steering):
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
        edge_direction: "follower-leader", "leader-follower" or "both", unless the network says it.
        users_file: A file or DataFrame with users' names and traits.
        changes: Changes to make during the run, as `model.changes` lists them.
        user_class: A subclass of `User`, or several; each replaces the kind it derives from.
        similarity: A subclass or instance of `Similarity`, in place of Eq. 1.
        model_reporters, agent_reporters, agenttype_reporters, tables: More for the DataCollector.
        scenario: A `Scenario` of Mesa 3.5, whose fields count as arguments.
        threads: The most threads to use in a large run; results do not depend on it. Unset, all
            cores, but one in a worker process or outside the main thread.
        **kwargs: Any parameter, `seed` among them, and the options for reading a network.
            `recommender` and `rewiring` also take a subclass or instance of `Recommender` and
            `RewiringRule`.

    Attributes:
        transient: Names of a subclass's attributes that its `__init__` makes anew, and that
            checkpoints leave out.

    Raises:
        InputError: For any bad input, before anything is computed.
    """

    transient: ClassVar[tuple[str, ...]] = ()
    _edits: Edits
    _network: LiveNetwork | None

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
        agenttype_reporters: Mapping[type, Reporters] | None = None,
        tables: Mapping[str, Iterable[str]] | None = None,
        scenario: Any = None,
        threads: int | None = None,
        **kwargs: Any,  # SolaraViz on Mesa 3.3 knows it by this name alone
    ) -> None:
        arguments = kwargs | {
            "parameters": parameters, "preset": preset, "rng": rng, "network": network,
            "edge_direction": edge_direction, "users_file": users_file, "changes": changes,
            "user_class": user_class, "similarity": similarity, "model_reporters": model_reporters,
            "agent_reporters": agent_reporters, "agenttype_reporters": agenttype_reporters,
            "tables": tables, "threads": threads,
        }  # fmt: skip
        arguments = with_scenario(arguments, scenario, type(self) is not NewsModel)
        if reopen := self.__dict__.pop("_reopen", None):
            arguments = reopen(arguments)
        set_by_subclass = set(vars(self))
        self._build(arguments)
        if scenario is not None:
            self.scenario = scenario
        self.built_in_attributes = {*vars(self), "built_in_attributes"} - set_by_subclass

        with self._edits.held():
            self.world_state.populate()
            for rule in self.rules.values():
                rule.setup(self)
            for user in list(self.users):
                user.setup()
            self._edits.act()
            self.measurer.try_reporters(self)
            self._collect()
        self.change_list.make_due()

    def step(self) -> None:
        """Advance by one step. A subclass's `step` calls this once, and may act before and after.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.step()
        >>> model.steps
        1
        """
        if self.steps != self.completed_steps + 1:
            raise RuntimeError(
                "A step is made by model.step(), which calls super().step() once. Do not set steps."
            )
        with self._edits.held():
            # 1. Each user is active with their own p_A.
            active = self.schedule.draw()
            # 2. All feeds come from the state at the start of the step.
            feeds = self._feeds_for(active)
            # 3. Active users rate their feeds, and some submit a news.
            self._take_turns(active, feeds)
            # 4. The step's ratings and news take effect.
            self._take_effect(self.steps, active, feeds)
            self._edits.turn_over()
            # 5. Every so often, users look for better leaders.
            if len(swaps := self.rewiring.step(self)):
                self._announce("on_rewiring", (swaps,))
            self._edits.act()
            # 6. Metrics are collected.
            self._collect()
        self.change_list.make_due()

    def run(self, steps: int) -> None:
        """Advance by this many steps, or until `running` is false. Ctrl-C stops between steps.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.run(10)
        >>> model.steps
        10
        """
        steps = STEPS.check(steps)
        self.check_memory(steps)
        with DeferredInterrupts() as interrupts:
            for _ in range(steps):
                if interrupts.is_pending or not self.running:
                    break
                self.step_once()

    def check_memory(self, steps: int) -> None:
        """Raise an InputError with the estimate if this many more steps cannot fit in memory."""
        memory.refuse_growth(self.parameters, self.parameters, self.inputs, self.steps, steps)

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
        if self._network is None:
            parts = self.world_state, self._edits, self.change_list, self.strengths
            self._network = LiveNetwork.of(*parts, self.similarity_measure.is_built_in)
        return self._network

    @property
    def datacollector(self) -> mesa.DataCollector:
        """Mesa's DataCollector, with a row per step. Assigning another adds its reporters."""
        return self.measurer.collector

    @datacollector.setter
    def datacollector(self, other: mesa.DataCollector) -> None:
        self.measurer.add(*(getattr(other, name) for name in REPORTER_ARGUMENTS))

    def similarity(self, i: int, j: int) -> float:
        """s_ij, Eq. 1: A/N · (1 − 1/√N), or `base_similarity` with no news in common.

        >>> NewsModel(preset="classroom", seed=1).similarity(0, 1)
        0.001
        """
        answer = self.similarity_measure.of_pairs(self, *self.checked_pair(i, j))
        return float(checked_similarities(self, answer, (1,))[0])

    def strength(self, follower: int, leader: int) -> float:
        """m·s_ij + (1 − m)·r_j, Eq. 8, whether or not the link exists.

        >>> NewsModel(preset="classroom", similarity_weight=0.5, seed=1).strength(0, 1)
        0.0005
        """
        return float(self.strengths(*self.checked_pair(follower, leader))[0])

    def recommend(self, user: int) -> list[int]:
        """The numbers of the news that the user would be given now, best first.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> news = model.publish(model.leaders_of(0)[0])
        >>> model.recommend(0) == [news]
        True
        """
        if self.world_state.roster.ranks[self.checked_user(user)] < 0:
            return []
        users = np.array([user], np.int32)
        if self.recommender.is_built_in:
            return self._feeds_for(users)[0]
        state = self.chance.get_state()  # a user's own recommender may draw random numbers
        try:
            return self._feeds_for(users)[0]
        finally:
            self.chance.set_state(state)

    def draw_news_quality(self) -> float:
        """A fresh Q for a news."""
        return float(quality_at(self.chance.news_quality(), self.parameters.quality_spread))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a checkpoint, atomically. An earlier checkpoint at that path is replaced.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.run(10)
        >>> model.save("model.zip")
        >>> NewsModel.load("model.zip").steps
        10
        """
        checkpoint.save(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str], **own_parts: Any) -> Self:
        """Open a checkpoint. It goes on exactly as the saved model would have.

        A file never names code to import, so hand over what the run had of your own.

        Args:
            path: The file that `save` wrote, or a run's `checkpoint.zip`.
            **own_parts: Your classes and reporters, as they were given to the model; arguments of
                your subclass; `agent_classes`, a list of the classes of agents that are not users;
                `events`, a list of the functions that were scheduled; and `threads`.
        """
        return checkpoint.load(cls, path, own_parts)

    # The rest serves the package's own parts.

    @property
    def rules(self) -> dict[str, Any]:
        return {
            "similarity": self.similarity_measure,
            "recommender": self.recommender,
            "rewiring": self.rewiring.rule,
        }

    def strengths(self, followers: np.ndarray, leaders: np.ndarray) -> np.ndarray:
        return link_strengths(self, followers, leaders)

    @classmethod
    def reopened(cls, reopen: Callable[[dict], dict], **arguments: Any) -> Self:
        """Run the subclass's own `__init__`, with `reopen` revising what it passes on to ours."""
        model = cls.__new__(cls)
        model.__dict__["_reopen"] = reopen
        cls.__init__(model, **arguments)
        return model

    def _build(self, arguments: dict[str, Any]) -> None:
        reporters = [arguments.pop(name, None) for name in REPORTER_ARGUMENTS]
        parameters, rng, user_class, similarity = (
            arguments.pop(name, None) for name in ("parameters", "rng", "user_class", "similarity")
        )
        threads = Threads(THREADS.check(arguments.pop("threads", None)))
        values, own_rules = split_values(parameters, arguments.get("preset"), arguments)
        self.seed = values["seed"] = settle_seed(values.get("seed"), rng)
        specification = Specification.of(values)
        self.inputs, self.initial_parameters = specification.inputs, specification.parameters
        memory.refuse_growth(None, specification.parameters, self.inputs, 0, 0)
        classes = classes_by_kind(user_class)

        super().__init__(self.seed)
        self.world_state = world = World(self, specification, classes, threads)
        self.chance, self.outbox = world.chance, world.outbox
        self.measurer = Measurer(world)
        self.measurer.add(*reporters)
        self.similarity_measure = Similarity.private_copy(similarity or Agreement, "similarity")
        self.recommender: Recommender = (
            own_rules.get("recommender") or RECOMMENDERS[world.parameters.recommender]()
        )
        self.rewiring = RewiringScheduler(
            own_rules.get("rewiring") or REWIRING_RULES[world.parameters.rewiring]()
        )
        self._network = None
        self._edits = Edits(world, self._announce)
        self.change_list = Changes(
            world, self._edits, specification.changes, self._adopt, self._take_effect_now
        )

    def _feeds_for(self, users: np.ndarray) -> Feeds:
        return with_serendipity(self.world_state, users, checked_feeds(self, users))

    def _take_turns(self, active: np.ndarray, feeds: Feeds) -> None:
        numbers, ends = feeds.flat()
        news, users, start = self.world_state.catalogue.take(numbers), self.users, 0
        for number, end in zip(active.tolist(), ends, strict=True):
            user = users[number]
            user.feed, start = news[start:end], end
            user.step()
            user.feed = NO_FEED

    def _take_effect(self, step: int, active: np.ndarray, feeds: Feeds) -> None:
        world = self.world_state
        ratings = world.take_in(step)
        world.record(ratings, feeds.sources_of(ratings, active))
        self.measurer.tally.count(ratings, active)
        world.drift(active)
        self._edits.act(ratings)

    def _take_effect_now(self) -> None:
        self._take_effect(self.completed_steps, NOBODY, Feeds(0, 0))

    def _collect(self) -> None:
        self.completed_steps = self.steps
        self.measurer.collect(self)
        self._edits.act()

    def _announce(self, event: str, arguments: tuple) -> None:
        for rule in (self.similarity_measure, self.recommender, self.rewiring.rule):
            getattr(rule, event)(self, *arguments)

    def _adopt(self, parameters: Parameters) -> None:
        if parameters.rewiring == self.parameters.rewiring:
            return
        if parameters.rewiring == "global" and len(self.network) > MAX_USERS_GLOBAL:
            raise InputError(f"rewiring = global allows at most {MAX_USERS_GLOBAL:,} users.")
        memory.refuse_growth(self.parameters, parameters, self.inputs, self.steps, 0)
        self.rewiring.rule = REWIRING_RULES[parameters.rewiring]()
        self.overlaps.track(*self.links.pairs)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_network": None}  # a pickled graph is a plain one

    def __repr__(self) -> str:
        users, news = len(self.world_state.roster.present), len(self.news)
        state = f"at step {self.steps:,}: {users:,} users, {news:,} news, seed {self.seed}"
        return f"<{type(self).__name__} {state}>"
