"""Changes during a run: live parameters, users who join or leave, links, and news by hand.

A change is a plain dict, as in a scenario file. It is made once its `step` has been completed.
"""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tastemates.errors import InputError
from tastemates.model.settings.declaration import (
    CUSTOM,
    STEPS,
    Declaration,
    did_you_mean,
    refuse_unknown,
)
from tastemates.model.settings.parameters import DECLARATIONS, MAX_USERS, SHARE_OF_KIND, Parameters

Change = dict[str, Any]
Names = Sequence[str] | None
LIVE = tuple(name for name, declaration in DECLARATIONS.items() if declaration.live)
PUBLISH_QUALITY = Declaration(
    "publish_quality", float, 1.0, "Quality", "Q of a news published by hand.", low=0, high=2
)
TRAITS = {
    "kind": Declaration("kind", str, "honest", "", "", choices=("honest", *SHARE_OF_KIND)),
    **{name: DECLARATIONS[name] for name in ("activity", "submission", "threshold")},
    **{
        name: Declaration(name, float, 0, "", "", low=0, high=1000) for name in ("noise", "quality")
    },
}
JOIN_TRAITS = (*TRAITS, "tastes", "name")
_ENTRIES = {
    **DECLARATIONS,
    "step": STEPS,
    "reseed": replace(DECLARATIONS["seed"], name="reseed", default=0),
    "join": Declaration("join", int, 1, "", "", low=1, high=MAX_USERS),
    **{f"join_{name}": declaration for name, declaration in TRAITS.items()},
    "publish_quality": PUBLISH_QUALITY,
}
_UNDECLARED = ("join_tastes", "join_name", "unlink", "link", "leave", "publish_as")


def checked_plan(
    parameters: Parameters,
    changes: Iterable[Mapping[str, Any]] | None,
    names: Names,
    may_have_grown: bool = False,
) -> list[Change]:
    """Changes in order of step, each checked against the parameters that it will meet."""
    if changes is None:
        return []
    if not isinstance(changes, list | tuple) or not all(isinstance(c, Mapping) for c in changes):
        raise InputError(
            "changes must be a list of tables such as {step = 100, similarity_weight = 0.7}. "
            "For mesa.batch_run, put that list in another."
        )
    if any("step" not in change for change in changes):
        raise InputError("Each of the changes needs a step.")
    plan = []
    for given in sorted(changes, key=lambda change: STEPS.check(change["step"])):
        may_have_grown |= parameters.turnover > 0
        users = None if may_have_grown else parameters.population
        change, parameters = checked_change(parameters, given, names, users)
        may_have_grown |= "join" in change
        plan.append(change)
    return plan


def check_entry(name: str, value: Any) -> None:
    """Raise for an entry of a change that is wrong in any model."""
    refuse_unknown([name], [*_ENTRIES, *_UNDECLARED])
    if name in DECLARATIONS and name not in LIVE:
        raise InputError(f"{name} cannot change during a run. These can: {', '.join(LIVE)}.")
    if name in _ENTRIES:
        _ENTRIES[name].check(value)


def checked_change(
    parameters: Parameters, given: Mapping[str, Any], names: Names, users: int | None
) -> tuple[Change, Parameters]:
    """The change with its values in their types, and the parameters after it.

    `users` is how many will have joined by then, if that is known.
    """
    for name, value in given.items():
        check_entry(name, value)
    values = {name: value for name, value in given.items() if name in DECLARATIONS}
    after = parameters.replace(**values) if values else parameters
    if after.spammers < parameters.spammers:
        raise InputError(
            f"spammers can only rise during a run: it is {parameters.spammers:g}, "
            f"and cannot become {after.spammers:g}."
        )
    if after.rewiring != parameters.rewiring and after.rewiring.startswith(CUSTOM):
        raise InputError("During a run, rewiring can only change to a built-in rule.")

    change = {"step": STEPS.check(given["step"])} | {name: getattr(after, name) for name in values}
    if "reseed" in given:
        change["reseed"] = _ENTRIES["reseed"].check(given["reseed"])
    if any(name.startswith("join") for name in given):
        if given.keys() & {"unlink", "link", "leave", "publish_as"}:
            raise InputError("Users join in a change of their own. Give the rest in a second one.")
        change |= _joining(given, parameters.dimensions, names)
    for entry in ("unlink", "link"):
        if entry in given:
            change[entry] = _links(entry, given[entry], names, users)
    if "leave" in given:
        leaving = given["leave"] if isinstance(given["leave"], list | tuple) else [given["leave"]]
        change["leave"] = [_user("leave", each, names, users) for each in leaving]
    if "publish_as" in given or "publish_quality" in given:
        change["publish_as"] = _user("publish_as", given.get("publish_as"), names, users)
        change["publish_quality"] = PUBLISH_QUALITY.check(given.get("publish_quality", 1.0))
    return change, after


def users_named(change: Change) -> list[int | str]:
    """The users who must be present for a change to be made."""
    ends = (end for key in ("link", "unlink") for link in change.get(key, ()) for end in link)
    authors = [change["publish_as"]] if "publish_as" in change else []
    return [*change.get("leave", ()), *authors, *ends]


def checked_tastes(tastes: Any, dimensions: int) -> str:
    """Tastes as digits, from digits or from a whole number with a bit per topic."""
    if isinstance(tastes, numbers.Integral) and 0 <= int(tastes) < 2**dimensions:
        return f"{int(tastes):0{dimensions}b}"
    if isinstance(tastes, str) and len(tastes) == dimensions and set(tastes) <= {"0", "1"}:
        return tastes
    raise InputError(
        f"tastes must be {dimensions} digits 0 and 1 in quotes, or a whole number of at most "
        f"{dimensions} bits, not {tastes!r:.80}."
    )


def _joining(given: Mapping[str, Any], dimensions: int, names: Names) -> Change:
    joining: Change = {"join": 1} | {
        name: _ENTRIES[name].check(value)
        for name, value in given.items()
        if name.startswith("join") and name in _ENTRIES
    }
    if "join_tastes" in given:
        joining["join_tastes"] = checked_tastes(given["join_tastes"], dimensions)
    if "join_name" in given:
        name = given["join_name"]
        if not names:
            raise InputError("Users have names only in a run on your own network or users' table.")
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"A user's name must be a line of text, not {name!r:.60}.")
        if joining["join"] > 1:
            raise InputError("Users cannot share a name. Let each join in a change of their own.")
        joining["join_name"] = name.strip()
    return joining


def _links(entry: str, given: Any, names: Names, users: int | None) -> list[list[int | str]]:
    is_list = isinstance(given, list | tuple)
    if not is_list or not all(isinstance(p, list | tuple) and len(p) == 2 for p in given):
        raise InputError(f"{entry} takes [leader, follower] pairs in a list, such as [[3, 17]].")
    links = [[_user(entry, end, names, users) for end in pair] for pair in given]
    for leader, follower in links:
        if leader == follower:
            raise InputError(f"{entry}: user {leader!r} cannot follow themselves.")
    return links


def _user(entry: str, given: Any, names: Names, users: int | None) -> int | str:
    """A user's name if they have one, and else their number."""
    if names and isinstance(given, str):
        if users is not None and given not in names:
            hint = did_you_mean(given, names[:5000])
            raise InputError(f"{entry}: no user is called {given!r:.80}.{hint}")
        return given
    if names and str(given) in names:
        raise InputError(f'{entry} {given} could be a name or a number. Write "{given}".')
    number = Declaration(entry, int, 0, "", "", low=0, high=(users or 2**31) - 1).check(given)
    return names[number] if names and number < len(names) else number
