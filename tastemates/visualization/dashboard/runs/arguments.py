"""The settings of a run, checked against the dashboard's limits before anything is built.

They are plain values for the model's class. Beside them may stand `code`, the user's `OwnCode`.
"""

from collections.abc import Mapping
from typing import Any

from tastemates.errors import InputError
from tastemates.model.engine.chance import draw_seed
from tastemates.model.settings.changes import Change
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.model.settings.specification import Specification
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.own.code import BUILT_IN, OwnCode


def code_in(settings: Mapping[str, Any]) -> OwnCode:
    """What the run's models are built with."""
    return settings.get("code", BUILT_IN)


def parameters_in(change: Change) -> dict[str, Any]:
    """The part of a change that sets parameters."""
    return {name: value for name, value in change.items() if name in DECLARATIONS}


def read_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with their files read, if they are legal and within the limits."""
    code = code_in(settings)
    arguments = code.without_own_rules(settings)
    for name in ("steps", *code.controls):
        arguments.pop(name, None)
    inputs = Inputs.take_from(arguments)
    refuse_unknown(arguments, [*DECLARATIONS, "preset", "changes", "code", *code.controls])
    arguments |= {"network": inputs.network, "users_file": inputs.table}
    whole = code.chosen | arguments
    limits.refuse_oversized(inputs.parameters(whole.get("preset"), parameters_in(whole)), inputs)
    return arguments | code.values_in(settings)


def checked_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    """As `read_arguments`, and with a seed."""
    arguments = read_arguments(settings)
    if arguments.get("seed") is None:
        arguments["seed"] = code_in(settings).chosen.get("seed", short_seed())
    return arguments


def refuse_oversized_plan(arguments: dict[str, Any], changes: list[Change]) -> None:
    """Changes of step 0 are made as the model is built, so this comes first."""
    if len(changes) > limits.MAX_CHANGES:
        raise InputError(f"The dashboard takes {limits.MAX_CHANGES} changes in a run.")
    code = code_in(arguments)
    plain = {
        n: v for n, v in (code.chosen | arguments).items() if n not in ("code", *code.controls)
    }
    plan = Specification.of(plain | {"changes": changes})
    parameters, users, links = plan.parameters, 0, 0
    for change in plan.changes:
        parameters = parameters.replace(**parameters_in(change))
        users += change.get("join", 0) - len(set(change.get("leave", ())))
        links += len(change.get("link", ())) - len(change.get("unlink", ()))
        limits.refuse_oversized(parameters, plan.inputs, users, links)


def own_scenario(arguments: Mapping[str, Any], changes: list[Change]) -> dict[str, Any]:
    """What `scenario_text` must know of a subclass, which sets some things by itself."""
    if not (code := code_in(arguments)).is_subclass:
        return {}
    values = parameters_in(dict(arguments)).items()
    given = {name: DECLARATIONS[name].check(value) for name, value in values if value is not None}
    given |= {"preset": arguments.get("preset"), "changes": changes}
    return {"own": code.values_in(arguments), "given": given}


def short_seed() -> int:
    """A random seed that is short enough to read out in class."""
    return draw_seed() % 10**6
