"""Making the changes of a run, and keeping the list that repeats them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from tastemates.errors import InputError
from tastemates.model.edits import Edits, Link
from tastemates.model.settings.changes import JOIN_TRAITS, Change, checked_change, checked_plan
from tastemates.model.settings.declaration import did_you_mean
from tastemates.model.settings.parameters import Parameters
from tastemates.model.world import World

_EDITS = {"step", "join", *(f"join_{name}" for name in JOIN_TRAITS), "link", "unlink", "leave"}


class Changes:
    """Those made so far, and those still planned.

    Args:
        adopt: Prepares the model for new parameters, or refuses them.
        take_effect: Lets what users have handed in take effect.
    """

    def __init__(
        self,
        world: World,
        edits: Edits,
        planned: Iterable[Change],
        adopt: Callable[[Parameters], None],
        take_effect: Callable[[], None],
    ) -> None:
        self._world, self._edits, self._adopt, self._take_effect = world, edits, adopt, take_effect
        self.made: list[Change] = []
        self.planned = list(planned)
        self._waiting: list[Change] = []

    def ask(self, entries: Mapping[str, Any]) -> None:
        """Make a change now. During a step, edits wait for point 4 and all else for its end."""
        world = self._world
        change, parameters = self._checked({"step": world.step, **entries})
        if parameters is not world.parameters:
            checked_plan(parameters, self.planned, world.population.names, may_have_grown=True)
        if not self._edits.is_held:
            self._make(change, parameters)
        elif change.keys() <= _EDITS:
            self._edit(change)  # not listed: the code that asked would ask again in a repeat
        elif "publish_as" in change:
            raise InputError("publish acts between steps. During one, call user.submit(quality).")
        else:
            self._waiting.append(change)

    def make_due(self) -> None:
        """Make the changes that waited for this step to be completed."""
        step = self._world.step
        while self._waiting or (self.planned and self.planned[0]["step"] <= step):
            due = (self._waiting or self.planned).pop(0)
            try:
                checked = self._checked(due | {"step": step})
            except InputError as error:
                raise InputError(f"The change at step {step:,} cannot be made. {error}") from None
            self._make(*checked)

    def known_as(self, user: int) -> int | str:
        """How a change names this user."""
        names = self._world.population.names
        return names[user] if names else int(user)

    def get_state(self) -> dict[str, Any]:
        """Both lists, and the parameters that they have led to."""
        parameters = self._world.parameters.to_dict()
        return {"parameters": parameters, "changes": self.made, "planned_changes": self.planned}

    def set_state(self, state: Mapping[str, Any], first: Parameters) -> None:
        """Take back what `get_state` gave, in a run that began with these parameters."""
        names, parameters = self._world.population.names, Parameters(**state["parameters"])
        self.made = checked_plan(first, state["changes"], names, may_have_grown=True)
        self.planned = checked_plan(
            parameters, state["planned_changes"], names, may_have_grown=True
        )
        changed = {name for change in self.made for name in change}
        unchanged = {name: value for name, value in first.to_dict().items() if name not in changed}
        if parameters.replace(**unchanged) != parameters:
            raise ValueError("its parameters do not follow from its changes")
        self._adopt(parameters)
        self._world.parameters = parameters

    def _checked(self, given: Mapping[str, Any]) -> tuple[Change, Parameters]:
        """The change as it is now, when it is known who is present."""
        population = self._world.population
        # Names are looked up below, which is quicker than the check's own search.
        users = None if population.names else len(population.users)
        change, parameters = checked_change(self._world.parameters, given, population.names, users)
        named = [
            *change.get("leave", ()),
            *([change["publish_as"]] if "publish_as" in change else ()),
        ]
        named += [end for key in ("link", "unlink") for link in change.get(key, ()) for end in link]
        for user in named:
            if population.users[self._number(user)].has_left:
                raise InputError(f"User {user!r} has left.")
        if change.get("publish_as") in change.get("leave", ()):
            raise InputError("A user cannot leave and publish in one change.")
        for link, written in zip(
            self._links(change, "unlink"), change.get("unlink", ()), strict=True
        ):
            if not self._edits.will_have_link(link):
                raise InputError(f"unlink: user {written[1]!r} does not follow {written[0]!r}.")
        return change, parameters

    def _make(self, change: Change, parameters: Parameters) -> None:
        world, users = self._world, self._world.population.users
        self._adopt(parameters)
        world.parameters = parameters
        if "reseed" in change:
            world.chance.reseed(change["reseed"])
        if "threshold" in change:
            for number in world.roster.present.tolist():
                users[number].threshold = parameters.threshold
        if "spammers" in change:
            with self._edits.held():
                world.recruit_spammers()
            self._edits.act()
        self._edit(change)
        if "publish_as" in change:
            users[self._number(change["publish_as"])].submit(change["publish_quality"])
            self._take_effect()
        self.made.append(change)

    def _edit(self, change: Change) -> None:
        if "join" in change:
            traits = {
                name: change[key] for name in JOIN_TRAITS if (key := f"join_{name}") in change
            }
            self._edits.join([traits] * change["join"])
        for entry, exist in (("unlink", False), ("link", True)):
            if entry in change:
                self._edits.set_links(self._links(change, entry), exist)
        if "leave" in change:
            self._edits.leave(map(self._number, change["leave"]))

    def _links(self, change: Change, entry: str) -> list[Link]:
        return [(self._number(a), self._number(b)) for a, b in change.get(entry, ())]

    def _number(self, user: int | str) -> int:
        population = self._world.population
        number = population.number_of(user) if isinstance(user, str) else user
        if number is None or number >= len(population.users):
            hint = did_you_mean(str(user), (population.names or [])[:5000])
            raise InputError(f"In this run no user is called {user!r:.80}.{hint}")
        return number
