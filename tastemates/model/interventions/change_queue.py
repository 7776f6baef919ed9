"""The one way in which a run is changed, and the list of changes that repeats it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.engine.ratings import Batch
from tastemates.model.interventions.agenda import Agenda
from tastemates.model.interventions.checks import (
    ChangeRefused,
    Link,
    checked_now,
    links_in,
    without_departed,
)
from tastemates.model.settings.changes import JOIN_TRAITS, Change, checked_plan
from tastemates.model.settings.parameters import Parameters
from tastemates.model.world import NOBODY, World

# These entries are *edits*. Asked for during a step, they act within it.
_EDITS = {"step", "join", *(f"join_{name}" for name in JOIN_TRAITS), "link", "unlink", "leave"}
# A rule hears of a user before their first link, and that they left after their last rating.
_ORDER = ("on_join", "on_ratings", "on_edits", "on_leave")


class ChangeQueue:
    """Makes each change at once, or as soon as the step allows it.

    Args:
        adopt: Prepares the rules for new parameters, or refuses them.
        take_effect: Lets what users have handed in take effect, and returns the ratings.
        announce: Calls the hook of this name on every rule, with these further arguments.

    Attributes:
        made, planned: The changes so far, and those still to come.
        is_held: Whether the model is at work, so that changes have to wait.
        is_reloading: Whether the rules are set up again, so that their changes are made already.
    """

    def __init__(
        self,
        world: World,
        planned: Iterable[Change],
        adopt: Callable[[Parameters], None],
        take_effect: Callable[[], Batch],
        announce: Callable[..., None],
    ) -> None:
        self._world, self._adopt = world, adopt
        self._take_effect, self._announce = take_effect, announce
        self.made: list[Change] = []
        self.planned: list[Change] = Agenda(world, planned)
        self.is_held = self.is_reloading = False
        self._after_the_step: list[Change] = []
        self._has_joiners = False
        self._leaving: set[int] = set()
        self._links: dict[Link, bool] = {}
        self._not_set_up: list[User] = []
        self._events: list[tuple] = []

    def held(self) -> "_Held":
        """Within this, edits wait for `act` and all other changes for `make_due`."""
        return _Held(self)

    def ask(self, entries: Mapping[str, Any]) -> None:
        """Make a change now. During a step, edits wait for point 4 and all else for its end."""
        if self.is_reloading:
            if "join" in entries:
                raise InputError(
                    "A rule's setup runs again on loading, and would add its users twice. Add "
                    "them only if model.steps == 0, or in your model's __init__."
                )
            return
        world = self._world
        change, parameters = checked_now(
            world, {"step": world.step, **entries}, self.will_have_link
        )
        if parameters is not world.parameters:
            checked_plan(parameters, self.planned, world.population.names, may_have_grown=True)
        if not self.is_held:
            self._adopt(parameters)
            self._make(change, parameters)
        elif change.keys() <= _EDITS:
            self._edit(change)  # not listed: the code that asked would ask again in a repeat
        elif "publish_as" in change:
            raise InputError("publish acts between steps. During one, call user.submit(quality).")
        else:
            self._after_the_step.append(change)

    def make_due(self) -> None:
        """Make the changes that waited for this step. Any that cannot be made are dropped.

        Raises:
            ChangeRefused: For those, once the others have been made.
        """
        world, step, faults = self._world, self._world.step, []
        while self._after_the_step or (self.planned and self.planned[0]["step"] <= step):
            due = (self._after_the_step or self.planned).pop(0) | {"step": step}
            try:
                due = without_departed(world, due, self.made)
                change, parameters = checked_now(world, due, self.will_have_link)
                self._adopt(parameters)
            except InputError as error:
                faults.append(f"The change at step {step:,} cannot be made. {error}")
            else:
                self._make(change, parameters)
        if faults:
            raise ChangeRefused(" ".join(faults))

    def will_have_link(self, link: Link) -> bool:
        """Whether the link exists once the waiting edits have acted."""
        return self._links[link] if link in self._links else self._has_link(link)

    def turn_over(self) -> None:
        """Each user leaves with the chance `turnover`, and one of their kind joins for each."""
        world = self._world
        if not world.parameters.turnover:
            return
        present, users = world.roster.present, world.population.users
        leaving = present[world.chance.turnover.random(len(present)) < world.parameters.turnover]
        if len(leaving):
            kinds = [{"kind": users[number].kind} for number in leaving.tolist()]
            self._not_set_up += world.make_users(kinds)
            self._come_and_go(leaving, world.roster.waiting)
            self.act()

    def act(self, ratings: Batch | None = None) -> None:
        """Carry out the waiting edits, and tell the rules of them and of any new ratings."""
        if ratings is not None:
            self._events.append(("on_ratings", ratings))
        while self._events or self._links or self._leaving or self._has_joiners:
            with self.held():  # what the hooks ask for is done in the next round of the loop
                self._change_world()
                users, self._not_set_up = self._not_set_up, []
                for user in users:
                    user.setup()
                events, self._events = self._events, []
                if len(events) > 1:
                    events.sort(key=lambda event: _ORDER.index(event[0]))
                for event in events:
                    self._announce(*event)

    def get_state(self) -> dict[str, Any]:
        """Both lists, and the parameters that they have led to."""
        parameters, planned = self._world.parameters.to_dict(), list(self.planned)
        return {"parameters": parameters, "changes": self.made, "planned_changes": planned}

    def set_state(self, state: Mapping[str, Any], first: Parameters) -> None:
        """Take back what `get_state` gave, in a run that began with these parameters."""
        names, parameters = self._world.population.names, Parameters(**state["parameters"])
        self.made = checked_plan(first, state["changes"], names, may_have_grown=True)
        self.planned[:] = checked_plan(
            parameters, state["planned_changes"], names, may_have_grown=True
        )
        changed = {name for change in self.made for name in change}
        unchanged = {name: value for name, value in first.to_dict().items() if name not in changed}
        if parameters.replace(**unchanged) != parameters:
            raise ValueError("its parameters do not follow from its changes")
        self._adopt(parameters)
        self._world.parameters = parameters

    def _make(self, change: Change, parameters: Parameters) -> None:
        world, population = self._world, self._world.population
        world.parameters = parameters
        if "reseed" in change:
            world.chance.reseed(change["reseed"])
        if "threshold" in change:
            for number in world.roster.present.tolist():
                population.users[number].threshold = parameters.threshold
        if "spammers" in change:
            with self.held():
                world.recruit_spammers()
            self.act()
        self._edit(change)
        if "publish_as" in change:
            author = population.users[population.number_for(change["publish_as"])]
            author.submit(change["publish_quality"])
            self.act(self._take_effect())
        self.made.append(change)

    def _edit(self, change: Change) -> None:
        world = self._world
        if "join" in change:
            traits = {
                name: change[key] for name in JOIN_TRAITS if (key := f"join_{name}") in change
            }
            users, self._has_joiners = world.make_users([traits] * change["join"]), True
            if self.is_held:
                for user in users:  # now, lest it undo what the caller does to the user next
                    user.setup()
            else:
                self._not_set_up += users
        for entry, exists in (("unlink", False), ("link", True)):
            self._act_unless_held()
            self._links |= dict.fromkeys(links_in(world, change, entry), exists)
        self._act_unless_held()
        self._leaving.update(map(world.population.number_for, change.get("leave", ())))
        self._act_unless_held()

    def _act_unless_held(self) -> None:
        if not self.is_held:
            self.act()

    def _change_world(self) -> None:
        """Joining, then links, then leaving."""
        world = self._world
        if self._has_joiners:
            self._has_joiners = False
            self._come_and_go(NOBODY, world.roster.waiting)
        links, self._links = self._links, {}
        if changed := [link for link, exists in links.items() if exists != self._has_link(link)]:
            rows, exist = np.array(changed, np.int64), np.array([links[each] for each in changed])
            world.edit_links(rows[~exist], rows[exist])
            self._events.append(("on_edits", rows[~exist], rows[exist]))
        if self._leaving:
            leaving, self._leaving = np.array(sorted(self._leaving), np.int32), set()
            self._come_and_go(leaving, NOBODY)

    def _come_and_go(self, leaving: np.ndarray, joining: np.ndarray) -> None:
        if self._world.outbox.has_anything_of(leaving):  # no event may name them afterwards
            self._events.append(("on_ratings", self._take_effect()))
        self._events.append(("on_edits", *self._world.come_and_go(leaving, joining)))
        self._events += [("on_join", user) for user in joining.tolist()]
        self._events += [("on_leave", user) for user in leaving.tolist()]

    def _has_link(self, link: Link) -> bool:
        return link[0] in self._world.links.leaders_of(link[1]).tolist()


class _Held:
    def __init__(self, queue: ChangeQueue) -> None:
        self._queue = queue

    def __enter__(self) -> None:
        self._before, self._queue.is_held = self._queue.is_held, True

    def __exit__(self, *_: object) -> None:
        self._queue.is_held = self._before
