"""The ways to change a model while it runs, Mesa's own among them."""

from typing import Any

import mesa

from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.arguments import settle_seed
from tastemates.model.core import Core
from tastemates.model.mesa_bridge import GuardedModel
from tastemates.model.settings.changes import JOIN_TRAITS, Change
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.model.settings.parameters import Parameters


class Interventions(GuardedModel):
    """The part of `NewsModel` that changes a run."""

    _core: Core

    @property
    def initial_parameters(self) -> Parameters:
        """The parameters of step 0."""
        return self._core.initial_parameters

    @property
    def parameters(self) -> Parameters:
        """The parameters in force now."""
        return self._core.world.parameters

    @parameters.setter
    def parameters(self, parameters: Parameters) -> None:
        now = self.parameters.to_dict()
        changed = {name: v for name, v in parameters.to_dict().items() if v != now[name]}
        type(self).change(self, **changed)

    @property
    def changes(self) -> list[Change]:
        """The changes made so far. `NewsModel(changes=model.changes)` makes them again."""
        return [dict(change) for change in self._core.changes.made]

    @property
    def planned_changes(self) -> list[Change]:
        """The changes still to come."""
        return self._core.changes.planned

    def change(self, **values: Any) -> None:
        """Set live parameters from the next step on. Raising `spammers` converts honest users.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.run(5)
        >>> model.change(serendipity=0.2)
        >>> model.changes
        [{'step': 5, 'serendipity': 0.2}]
        """
        if "step" in values:
            raise InputError("change acts now. For a later step, use NewsModel(changes=[...]).")
        self._core.changes.ask(values)

    def publish(self, user: int | str, quality: float = 1.0) -> int:
        """Submit a news as the user of this number or name, now. Returns its number.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.news[model.publish(7, quality=2)].author
        7
        """
        world = self._core.world
        if world.population.names and not isinstance(user, str):
            user = world.population.names[world.checked_user(user)]
        news, known_as = world.catalogue.news, world.population.known_as
        first = len(news)
        self._core.changes.ask({"publish_as": user, "publish_quality": quality})
        made = self._core.changes.made[-1]
        wanted = made["publish_as"], made["publish_quality"]
        return next(n.number for n in news[first:] if (known_as(n.author), n.quality) == wanted)

    def add_user(self, **traits: Any) -> User:
        """Let a user join: at once between steps, and after everyone's turn during one.

        The newcomer follows L random users, and has no followers.

        Args:
            **traits: Any of `kind`, `tastes`, `activity`, `submission`, `noise`, `threshold` and
                `quality`, and `name` if users have names. The others are drawn as at the start.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.add_user(tastes="0011", activity=1)
        <User 240: tastes=0011, followers=0>
        """
        refuse_unknown(traits, JOIN_TRAITS, "trait")
        users = self._core.world.population.users
        number = len(users)
        self._core.changes.ask(
            {"join": 1} | {f"join_{name}": each for name, each in traits.items()}
        )
        return users[number]

    def reset_rng(self, rng: Any = None) -> None:
        """Start all random streams as a new model of this seed would; unset, of the model's own.

        Give copies of one state different seeds to see their different futures.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.reset_rng(2)
        >>> model.changes
        [{'step': 0, 'reseed': 2}]
        """
        seed = self._core.world.seed if rng is None else settle_seed(None, rng)
        self._core.changes.ask({"reseed": seed})

    def reset_randomizer(self, seed: int | None = None) -> None:
        """The same as `reset_rng`."""
        self.reset_rng(seed)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """Mesa calls this when an agent is removed. For a user, it starts their leaving."""
        if isinstance(agent, User) and not agent.has_left:
            self._core.changes.ask({"leave": [self._core.world.population.known_as(agent.number)]})
        else:
            super().deregister_agent(agent)

    def remove_all_agents(self) -> None:
        """As in Mesa. The users leave together, so that none draws new leaders first."""
        if present := self._core.world.roster.present.tolist():
            self._core.changes.ask({"leave": [*map(self._core.world.population.known_as, present)]})
        super().remove_all_agents()
