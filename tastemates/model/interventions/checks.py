"""Whether a change can be made now, when it is known who is present and who follows whom."""

import logging
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from tastemates.errors import InputError
from tastemates.model.settings.changes import Change, checked_change, users_named
from tastemates.model.settings.parameters import MAX_LINKS, MAX_USERS, MAX_USERS_GLOBAL, Parameters
from tastemates.model.world import World

logger = logging.getLogger("tastemates")
Link = tuple[int, int]
"""(leader, follower)"""


class ChangeRefused(InputError):
    """A planned change could not be made. The step is complete, and the model can go on."""


def checked_now(
    world: World, given: Mapping[str, Any], has_link: Callable[[Link], bool]
) -> tuple[Change, Parameters]:
    """The change and the parameters after it, or an InputError before any of it is made."""
    population = world.population
    # Names are looked up below, which is quicker than the check's own search.
    users = None if population.names else len(population.users)
    change, parameters = checked_change(world.parameters, given, population.names, users)
    for user in users_named(change):
        if population.users[population.number_for(user)].has_left:
            raise InputError(f"User {user!r} has left.")
    if change.get("publish_as") in change.get("leave", ()):
        raise InputError("A user cannot leave and publish in one change.")
    for link in links_in(world, change, "unlink"):
        if not has_link(link):
            leader, follower = map(population.known_as, link)
            raise InputError(f"unlink: user {follower!r} does not follow {leader!r}.")
    if "link" in change and len(world.links.leaders) + len(change["link"]) > MAX_LINKS:
        raise InputError(f"A network may have at most {MAX_LINKS:,} links.")
    if "join_name" in change and population.number_of(change["join_name"]) is not None:
        raise InputError(f"There is a user called {change['join_name']!r} already.")
    if "join" in change or parameters.rewiring != world.parameters.rewiring:
        _refuse_if_full(world, change.get("join", 0), parameters.rewiring)
    return change, parameters


def without_departed(world: World, change: Change, made: Iterable[Change]) -> Change:
    """The change, less what names users who left in a way that its author could not foresee.

    Naming a user whom one of the changes made has removed is a mistake, and stays to be refused.
    """
    population = world.population
    gone = {u for u in users_named(change) if population.users[population.number_for(u)].has_left}
    if not gone or not gone.isdisjoint(user for each in made for user in each.get("leave", ())):
        return change
    logger.warning(
        f"The change at step {world.step:,} names users who have left: "
        f"{', '.join(sorted(map(repr, gone))):.200}. What concerns them is left out."
    )
    rest = dict(change)
    if rest.get("publish_as") in gone:
        del rest["publish_as"], rest["publish_quality"]
    rest["leave"] = [user for user in change.get("leave", ()) if user not in gone]
    for entry in ("unlink", "link"):
        rest[entry] = [link for link in change.get(entry, ()) if gone.isdisjoint(link)]
    return {name: value for name, value in rest.items() if value != []}


def links_in(world: World, change: Change, entry: str) -> list[Link]:
    """The links of the entry "link" or "unlink", by number."""
    number = world.population.number_for
    return [(number(leader), number(follower)) for leader, follower in change.get(entry, ())]


def _refuse_if_full(world: World, joining: int, rule: str) -> None:
    limit = MAX_USERS_GLOBAL if rule == "global" else MAX_USERS
    if len(world.roster.present) + len(world.roster.waiting) + joining > limit:
        raise InputError(f"With rewiring = {rule}, at most {limit:,} users may be present.")
