"""Refusing a run that cannot fit before its model is built."""

from collections.abc import Mapping
from typing import Any

from tastemates.model import memory_use
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import DECLARATIONS, Parameters


def read_inputs(settings: Mapping[str, Any]) -> tuple[dict[str, Any], Inputs, Parameters]:
    """Arguments for `NewsModel` with the files already read, and what they amount to."""
    arguments = dict(settings)
    inputs = Inputs.take_from(arguments)
    values = {name: value for name, value in arguments.items() if name in DECLARATIONS}
    parameters = inputs.parameters(arguments.get("preset"), values)
    return arguments | {"network": inputs.network, "users_file": inputs.table}, inputs, parameters


def refuse_oversized(settings: Mapping[str, Any], steps: int) -> dict[str, Any]:
    """Arguments for `NewsModel`, if a run of this many steps fits in memory."""
    arguments, inputs, parameters = read_inputs(settings)
    what = f"{parameters.population:,} users for {steps:,} steps"
    memory_use.refuse_if_too_large(memory_use.estimate(parameters, inputs, steps), what)
    return arguments
