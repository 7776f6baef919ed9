"""All that a run is asked to be, checked as a whole before anything is built."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from tastemates.model.settings.changes import Change, checked_plan
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import Parameters


@dataclass(frozen=True)
class Specification:
    """The parameters at step 0, the given network and users, and the planned changes."""

    parameters: Parameters
    inputs: Inputs
    changes: tuple[Change, ...]

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """From plain values: `preset`, parameters, `changes` and the arguments about files."""
        values = dict(arguments)
        preset, changes = values.pop("preset", None), values.pop("changes", None)
        inputs = Inputs.take_from(values)
        parameters = inputs.parameters(preset, values)
        return cls(parameters, inputs, tuple(checked_plan(parameters, changes, inputs.names)))
