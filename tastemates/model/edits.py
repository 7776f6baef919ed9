"""Users who join or leave and links edited by hand: at once, or when the step allows it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.engine.ratings import Batch
from tastemates.model.settings.parameters import MAX_LINKS, MAX_USERS, MAX_USERS_GLOBAL
from tastemates.model.world import NOBODY, World

Link = tuple[int, int]
Announce = Callable[[str, Any], None]
"""Calls the hook of this name on every rule, with the model and the arguments in a tuple."""

# A rule hears of a user before their first link, and that they left after their last rating.
_ORDER = ("on_join", "on_ratings", "on_edits", "on_leave")


class _Held:
    def __init__(self, edits: "Edits") -> None:
        self._edits = edits

    def __enter__(self) -> None:
        self._before, self._edits.is_held = self._edits.is_held, True

    def __exit__(self, *_: object) -> None:
        self._edits.is_held = self._before


class Edits:
    """Gathers requests, and lets them act together: joining, then links, then leaving.

    Attributes:
        is_held: Whether the model is at work, so that requests have to wait.
    """

    def __init__(self, world: World, announce: Announce) -> None:
        self._world, self._announce = world, announce
        self.is_held = False
        self._has_joiners = False
        self._leaving: set[int] = set()
        self._links: dict[Link, bool] = {}
        self._not_set_up: list[User] = []
        self._events: list[tuple[str, tuple]] = []

    def held(self) -> "_Held":
        """Within this, requests wait for `act`."""
        return _Held(self)

    def join(self, traits: Sequence[Mapping[str, Any]]) -> list[User]:
        """Make users with these traits, and let them join."""
        self._refuse_if_full(len(traits))
        for each in traits:
            if "name" in each and self._world.population.number_of(each["name"]) is not None:
                raise InputError(f"There is a user called {each['name']!r} already.")
        users, self._has_joiners = self._world.make_users(traits), True
        if self.is_held:
            for user in users:  # now, lest it undo what the caller does to the user next
                user.setup()
        else:
            self._not_set_up += users
            self.act()
        return users

    def leave(self, users: Iterable[int]) -> None:
        """Let these users leave."""
        self._leaving.update(users)
        if not self.is_held:
            self.act()

    def set_links(self, links: Iterable[Link], exist: bool) -> None:
        """Add or remove links (leader, follower). Those that are so already stay as they are."""
        wanted = dict.fromkeys(links, exist)
        if exist and len(self._world.links.leaders) + len(wanted) > MAX_LINKS:
            raise InputError(f"A network may have at most {MAX_LINKS:,} links.")
        self._links |= wanted
        if not self.is_held:
            self.act()

    def will_have_link(self, link: Link) -> bool:
        """Whether the link exists once the waiting requests have acted."""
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
        """Carry out the requests, and tell the rules of them and of any new ratings."""
        if ratings is not None:
            self._events.append(("on_ratings", (ratings,)))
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

    def _change_world(self) -> None:
        world = self._world
        if self._has_joiners:
            self._has_joiners = False
            self._come_and_go(NOBODY, world.roster.waiting)
        if self._links:
            links, self._links = self._links, {}
            changed = [link for link, exists in links.items() if exists != self._has_link(link)]
            removed, added = (
                np.array([link for link in changed if links[link] == exists], np.int64).reshape(
                    -1, 2
                )
                for exists in (False, True)
            )
            if changed:
                world.edit_links(removed, added)
                self._events.append(("on_edits", (removed, added)))
        if self._leaving:
            leaving, self._leaving = np.array(sorted(self._leaving), np.int32), set()
            self._come_and_go(leaving, NOBODY)

    def _come_and_go(self, leaving: np.ndarray, joining: np.ndarray) -> None:
        self._events.append(("on_edits", self._world.come_and_go(leaving, joining)))
        self._events += [("on_join", (user,)) for user in joining.tolist()]
        self._events += [("on_leave", (user,)) for user in leaving.tolist()]

    def _has_link(self, link: Link) -> bool:
        return link[0] in self._world.links.leaders_of(link[1]).tolist()

    def _refuse_if_full(self, joining: int) -> None:
        world = self._world
        rule = world.parameters.rewiring
        limit = MAX_USERS_GLOBAL if rule == "global" else MAX_USERS
        if len(world.roster.present) + len(world.roster.waiting) + joining > limit:
            raise InputError(f"At most {limit:,} users may be present with rewiring = {rule}.")
