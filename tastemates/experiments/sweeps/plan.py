"""A sweep's grid, checked as a whole before anything runs."""

import itertools
import json
import math
from collections.abc import Mapping
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Job
from tastemates.experiments.exports import input_copies
from tastemates.experiments.sweeps.code_digests import code_digest, digest
from tastemates.experiments.sweeps.settings import (
    EVERY,
    MAX_ROWS,
    MAX_RUNS,
    REPLICATES,
    varied_values,
)
from tastemates.model import memory
from tastemates.model.arguments import split_values
from tastemates.model.engine.chance import stream
from tastemates.model.measures.reporters import checked_reporters
from tastemates.model.settings.changes import checked_plan
from tastemates.model.settings.declaration import CUSTOM, STEPS
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import Parameters, without_later_defaults
from tastemates.model.strength.similarity import Similarity
from tastemates.model.users.population import classes_by_kind
from tastemates.model.users.traits import draw_traits

_NOT_PARAMETERS = ("preset", "changes", "user_class", "similarity", "model_reporters")


def replicate_seed(seed: int, replicate: int) -> int:
    """The seed that this replicate has at every point of a sweep."""
    return int(stream(seed, f"replicate {replicate}").integers(10**12))


class SweepPlan:
    """Every combination of the varied values, times the replicates.

    Attributes:
        points: For each combination, the varied values by name.
        parameters: For each combination, all its parameters.
    """

    def __init__(
        self,
        vary: Mapping[str, Any],
        fixed: Mapping[str, Any],
        replicates: int,
        steps: int,
        every: int,
    ) -> None:
        if not isinstance(vary, Mapping):
            raise InputError(
                f"vary must be a dict such as {{'leaders': [5, 10]}}, not {vary!r:.60}."
            )
        if "agent_reporters" in fixed:
            raise InputError("Sweeps keep model_reporters only; mesa.batch_run takes agents' too.")
        self.vary = {name: varied_values(name, values) for name, values in vary.items()}
        self.replicates, self.steps = REPLICATES.check(replicates), STEPS.check(steps)
        self.every = EVERY.check(every)
        for name in self.vary.keys() & fixed.keys():
            raise InputError(f"{name} is both fixed and varied.")
        self._refuse_if_too_many()
        reporters = fixed.get("model_reporters")
        for name in self.vary.keys() & (reporters if isinstance(reporters, Mapping) else ()):
            raise InputError(f"{name} is both a reporter and varied. Rename the reporter.")

        self.fixed = dict(fixed)
        self.inputs = Inputs.take_from(self.fixed)
        for name, reason in self.inputs.overruled.items():
            if name in self.vary:
                raise InputError(f"{name} cannot be varied: {reason}.")
        grid = itertools.product(*self.vary.values())
        self.points = [dict(zip(self.vary, values, strict=True)) for values in grid]
        self.parameters = [self._checked(point) for point in self.points]

    @property
    def runs(self) -> int:
        """How many runs the sweep has."""
        return math.prod(map(len, self.vary.values())) * self.replicates

    def bytes_per_run(self) -> int:
        """The memory of the largest run, with the rows that `batch_run` makes of it."""
        largest = max(memory.estimate(each, self.inputs, self.steps) for each in self.parameters)
        return largest + 1000 * self.steps

    def jobs(self, seed: int) -> list[Job]:
        """Point by point, and replicate by replicate within a point."""
        inputs = {"network": self.inputs.network, "users_file": self.inputs.table}
        seeds = [replicate_seed(seed, replicate) for replicate in range(self.replicates)]
        return [
            Job(
                f"point-{number}-replicate-{replicate}",
                ", ".join([*_in_words(point), f"replicate {replicate}", f"seed {run_seed}"]),
                self.fixed | inputs | point | {"seed": run_seed},
                self.steps,
                self.every,
            )
            for number, point in enumerate(self.points)
            for replicate, run_seed in enumerate(seeds)
        ]

    def columns_of(self, number: int) -> dict[str, Any]:
        """The varied values of a point, then its other parameters."""
        parameters = self.parameters[number]
        values = parameters.to_dict() | {"users": parameters.population}
        del values["seed"]
        varied = {name: label_of(value) for name, value in self.points[number].items()}
        return varied | {name: value for name, value in values.items() if name not in varied}

    def identity(self) -> dict[str, Any]:
        """All that decides the results, but for seed and replicates, as JSON."""
        fixed = {name: value for name, value in self.columns_of(0).items() if name not in self.vary}
        own = {name: value for name, value in self.fixed.items() if name in _NOT_PARAMETERS[2:]}
        own |= {name: self.fixed.get(name) for name in ("recommender", "rewiring")}
        grid = map(self.columns_of, range(len(self.points)))
        identity = {
            "vary": [[name, [*map(label_of, values)]] for name, values in self.vary.items()],
            "fixed": fixed,
            "grid": digest([without_later_defaults(columns) for columns in grid]),
            "steps": self.steps,
            "every": self.every,
            "changes": checked_plan(
                self.parameters[0], self.fixed.get("changes"), self.inputs.names
            ),
            "inputs": {name: digest(raw) for name, raw in input_copies(self.inputs).items()},
            "own_code": _code_digests([*own.values(), *self.vary.values()]),
        }
        return json.loads(json.dumps(identity))

    def _refuse_if_too_many(self) -> None:
        rows = self.runs * (math.ceil(self.steps / self.every) + 1)
        if self.runs > MAX_RUNS:
            raise InputError(f"The sweep has {self.runs:,} runs; at most {MAX_RUNS:,} are allowed.")
        if rows > MAX_ROWS:
            raise InputError(
                f"The sweep has {rows:,} rows; at most {MAX_ROWS:,} are allowed. Raise every."
            )
        memory.refuse_if_too_large(rows * 900, f"A table of {rows:,} rows", ", or raise every")
        for name, values in self.vary.items():
            if len({label_of(value) for value in values}) < len(values):
                raise InputError(f"Two values of {name} have the same class name; subclass one.")

    def _checked(self, point: dict[str, Any]) -> Parameters:
        values = self.fixed | point
        preset, changes, user_class, similarity, reporters = (
            values.pop(name, None) for name in _NOT_PARAMETERS
        )
        try:
            parameters = self.inputs.parameters(preset, split_values(None, preset, values)[0])
            checked_plan(parameters, changes, self.inputs.names)
            classes_by_kind(user_class)
            checked_reporters(reporters, "model_reporters")
            if similarity is not None:
                Similarity.private_copy(similarity, "similarity")
            if self.inputs.table:
                draw_traits(parameters, 0, self.inputs.given_traits())
        except InputError as error:
            where = f"At {', '.join(_in_words(point))}: " if point else ""
            raise InputError(f"{where}{error}") from None
        return parameters


def label_of(value: Any) -> Any:
    """A value as it stands in a table; a class of the user's own stands by its name."""
    if value is None:
        return "default"
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple):
        return "+".join(map(label_of, value))
    return CUSTOM + getattr(value, "__name__", type(value).__name__)


def _in_words(point: dict[str, Any]) -> list[str]:
    return [f"{name} = {label_of(value)}" for name, value in point.items()]


def _code_digests(parts: Any) -> dict[str, str]:
    """The user's classes and reporters by name, each with a digest of its source and settings."""
    if isinstance(parts, Mapping):
        return {f"reporter {name}": code_digest(part) for name, part in parts.items()}
    if isinstance(parts, list | tuple):
        return {name: code for part in parts for name, code in _code_digests(part).items()}
    if parts is None or isinstance(parts, str | int | float):
        return {}
    return {label_of(parts): code_digest(parts)}
