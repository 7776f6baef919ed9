"""Changes during a run: new values of the live parameters, and news published by hand.

A change is a plain dict, as in a scenario file. It is made once its `step` has been completed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tastemates.errors import InputError
from tastemates.model.settings.declaration import (
    CUSTOM,
    STEPS,
    Declaration,
    did_you_mean,
    refuse_unknown,
)
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.users.traits import head_count, recruitment_order

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

Change = dict[str, Any]
Names = Sequence[str] | None
LIVE = tuple(name for name, declaration in DECLARATIONS.items() if declaration.live)
PUBLISH_QUALITY = Declaration(
    "publish_quality", float, 1.0, "Quality", "Q of a news published by hand.", low=0, high=2
)
_ENTRIES = DECLARATIONS | {"step": STEPS, "publish_quality": PUBLISH_QUALITY}


def checked_plan(
    parameters: Parameters, changes: Iterable[Mapping[str, Any]] | None, names: Names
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
        change, parameters = checked_change(parameters, given, names)
        plan.append(change)
    return plan


def check_entry(name: str, value: Any) -> None:
    """Raise for an entry of a change that is wrong in any model."""
    refuse_unknown([name], [*_ENTRIES, "publish_as"])
    if name in DECLARATIONS and name not in LIVE:
        raise InputError(f"{name} cannot change during a run. These can: {', '.join(LIVE)}.")
    if name in _ENTRIES:
        _ENTRIES[name].check(value)


def checked_change(
    parameters: Parameters, given: Mapping[str, Any], names: Names
) -> tuple[Change, Parameters]:
    """The change with its values in their types, and the parameters after it."""
    for name, value in given.items():
        check_entry(name, value)
    values = {name: value for name, value in given.items() if name in DECLARATIONS}
    after = parameters.replace(**values)
    if after.spammers < parameters.spammers:
        raise InputError(
            f"spammers can only rise during a run: it is {parameters.spammers:g}, "
            f"and cannot become {after.spammers:g}."
        )
    if after.rewiring != parameters.rewiring and after.rewiring.startswith(CUSTOM):
        raise InputError("During a run, rewiring can only change to a built-in rule.")

    change = {"step": STEPS.check(given["step"])} | {name: getattr(after, name) for name in values}
    if "publish_as" in given or "publish_quality" in given:
        change["publish_as"] = _author(given.get("publish_as"), parameters.population, names)
        change["publish_quality"] = PUBLISH_QUALITY.check(given.get("publish_quality", 1.0))
    return change, after


def _author(given: Any, users: int, names: Names) -> int | str:
    """A user's name if users have names, and else their number."""
    if names and isinstance(given, str):
        if given not in names:
            hint = did_you_mean(given, names[:5000])
            raise InputError(f"publish_as: no user is called {given!r:.80}.{hint}")
        return given
    if names and str(given) in names:
        raise InputError(f'publish_as {given} could be a name or a number. Write "{given}".')
    number = Declaration("publish_as", int, 0, "", "", low=0, high=users - 1).check(given)
    return names[number] if names else number


def recruit_spammers(model: NewsModel) -> None:
    """Turn honest users into spammers until they make up the share in the parameters."""
    population, parameters = model.population, model.parameters
    order = recruitment_order(model.seed, len(model.users))[::-1]
    wanted = head_count(parameters.spammers, len(order)) - population.is_spammer.sum()
    for number in order[population.is_honest[order]][: max(wanted, 0)]:
        user = model.users[number]
        population.set_kind(user, "spammer")
        user.quality, user.submission = parameters.spam_quality, parameters.spam_submission
        user.setup()
