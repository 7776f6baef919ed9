"""The ways to change a model while it runs, Mesa's own among them."""

from typing import Any

import mesa

from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.arguments import settle_seed
from tastemates.model.changing import Changes
from tastemates.model.mesa_bridge import GuardedModel
from tastemates.model.questions import Questions
from tastemates.model.settings.changes import JOIN_TRAITS, Change
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS, Parameters


class Steering(Questions, GuardedModel):
    """The part of `NewsModel` that changes a run."""

    change_list: Changes

    @property
    def parameters(self) -> Parameters:
        """The parameters in force now. `initial_parameters` are those of step 0."""
        return self.world_state.parameters

    @parameters.setter
    def parameters(self, parameters: Parameters) -> None:
        now = self.parameters.to_dict()
        self.change(**{name: v for name, v in parameters.to_dict().items() if v != now[name]})

    @property
    def changes(self) -> list[Change]:
        """The changes made so far. `NewsModel(changes=model.changes)` makes them again."""
        return self.change_list.made

    @property
    def planned_changes(self) -> list[Change]:
        """The changes still to come."""
        return self.change_list.planned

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
        self.change_list.ask(values)

    def publish(self, user: int | str, quality: float = 1.0) -> int:
        """Submit a news as the user of this number or name, now. Returns its number.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.news[model.publish(7, quality=2)].author
        7
        """
        if self.names and not isinstance(user, str):
            user = self.names[self.checked_user(user)]
        first = len(self.news)
        self.change_list.ask({"publish_as": user, "publish_quality": quality})
        made = self.changes[-1]
        wanted = made["publish_as"], made["publish_quality"]
        known_as = self.change_list.known_as
        return next(
            n.number for n in self.news[first:] if (known_as(n.author), n.quality) == wanted
        )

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
        number = len(self.users)
        self.change_list.ask({"join": 1} | {f"join_{name}": each for name, each in traits.items()})
        return self.users[number]

    def reset_rng(self, rng: Any = None) -> None:
        """Start all random streams as a new model of this seed would; unset, of the model's own.

        Give copies of one state different seeds to see their different futures.

        >>> model = NewsModel(preset="classroom", seed=1)
        >>> model.reset_rng(2)
        >>> model.changes
        [{'step': 0, 'reseed': 2}]
        """
        seed = self.world_state.seed if rng is None else settle_seed(None, rng)
        self.change_list.ask({"reseed": seed})

    def reset_randomizer(self, seed: int | None = None) -> None:
        """The same as `reset_rng`."""
        self.reset_rng(seed)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """Mesa calls this when an agent is removed. For a user, it starts their leaving."""
        if isinstance(agent, User) and not agent.has_left:
            self.change_list.ask({"leave": [self.change_list.known_as(agent.number)]})
        else:
            super().deregister_agent(agent)

    def remove_all_agents(self) -> None:
        """As in Mesa. The users leave together, so that none draws new leaders first."""
        if present := self.world_state.roster.present.tolist():
            self.change_list.ask({"leave": [*map(self.change_list.known_as, present)]})
        super().remove_all_agents()

    def __setattr__(self, name: str, value: Any) -> None:
        if name in DECLARATIONS and isinstance(value, str | int | float):
            # A subclass may keep attributes of its own under these names.
            is_ours = type(self).__module__.startswith("tastemates.")
            if (is_ours or name in ("recommender", "rewiring")) and hasattr(self, "change_list"):
                raise AttributeError(
                    f"model.{name} = ... would change nothing. Use model.change({name}=...) for a "
                    f"live parameter, or NewsModel({name}=...)."
                )
        super().__setattr__(name, value)
