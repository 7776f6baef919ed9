"""The model: users who read, rate and submit news on a network that adapts to their tastes."""

import copy
import os
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from tastemates.interrupts import DeferredInterrupts
from tastemates.model import memory_use
from tastemates.model.arguments import checked_arguments, with_scenario
from tastemates.model.checkpoints import checkpoint
from tastemates.model.core import Core
from tastemates.model.measures.reporters import Reporters
from tastemates.model.network.graph import blank
from tastemates.model.population.population import UserClasses
from tastemates.model.settings.declaration import STEPS
from tastemates.model.settings.inputs import NetworkSource, UsersSource
from tastemates.model.settings.parameters import Parameters
from tastemates.model.strength.similarity import Similarity
from tastemates.model.surface.attribute_names import AttributeNames, names_we_set
from tastemates.model.surface.interventions import Interventions
from tastemates.model.surface.queries import Queries


class NewsModel(Queries, Interventions, AttributeNames):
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
        similarity: "agreement" (Eq. 1), "cosine", or a subclass or instance of `Similarity`.
        model_reporters, agent_reporters, agenttype_reporters, tables: More for the DataCollector.
        scenario: A `Scenario` of Mesa 3.5, whose fields count as arguments.
        threads: The most threads to use in a large run; results do not depend on it. Unset, all
            cores, but one in a worker process or outside the main thread.
        **kwargs: Any parameter, `seed` among them, and the options for reading a network.
            `recommender` and `rewiring` also take a subclass or instance of `Recommender` and
            `RewiringRule`.

    Attributes:
        seed: The seed that the run began with, whether given or drawn.
        transient: Names of a subclass's attributes that its `__init__` makes anew, and that
            checkpoints leave out.

    Raises:
        InputError: For any bad input, before anything is computed.
    """

    transient: ClassVar[tuple[str, ...]] = ()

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
        similarity: str | Similarity | type[Similarity] | None = None,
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
        checked, set_by_subclass = checked_arguments(arguments), dict(vars(self))
        self.seed: int = checked.specification.parameters.seed or 0
        super().__init__(rng=self.seed)
        if scenario is not None:
            self.scenario = scenario
        self._core = Core(self, checked)
        passed_on = arguments | {"scenario": scenario}
        self._core.built_in_attributes = names_we_set(self, set_by_subclass, passed_on)
        self._core.start()

    def step(self) -> None:
        """Advance by one step. A subclass's `step` calls this once, and may act before and after.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.step()
        >>> model.steps
        1
        """
        core = self._core
        with core.stepping():
            # 1. Each user is active with their own p_A.
            active = core.draw_active_users()
            # 2. All feeds come from the state at the start of the step: Eq. 2, as in plain.Social.
            feeds = core.feeds_for(active)
            # 3. Active users rate their feeds, and some submit a news: User.step.
            core.take_turns(active, feeds)
            # 4. The step's ratings and news take effect.
            core.take_effect(active, feeds)
            # 5. Every so often, users look for better leaders, as in plain.Hybrid.
            core.rewire_if_due()
            # 6. Metrics are collected.
            core.collect()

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
                self._core.bridge.step_once()

    def check_memory(self, steps: int) -> None:
        """Raise an InputError with the estimate if this many more steps cannot fit in memory."""
        parameters, inputs = self.parameters, self._core.inputs
        memory_use.refuse_growth(parameters, parameters, inputs, self.steps, steps)

    def draw_news_quality(self) -> float:
        """A fresh Q for a news."""
        return self._core.world.draw_news_quality()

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

    def __copy__(self) -> Self:
        return copy.deepcopy(self)  # a shallow copy would step the original

    def __reduce_ex__(self, protocol: Any) -> Any:
        return blank, (type(self), self._core.network.ticket()), self.__getstate__()

    def __repr__(self) -> str:
        users, news = len(self._core.world.roster.present), len(self.news)
        state = f"at step {self.steps:,}: {users:,} users, {news:,} news, seed {self.seed}"
        return f"<{type(self).__name__} {state}>"
