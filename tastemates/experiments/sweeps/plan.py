"""A sweep's runs, checked as a whole before anything runs."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Job, Tables
from tastemates.experiments.sweeps.design import Design, in_words
from tastemates.experiments.sweeps.own_model import own_settings
from tastemates.experiments.sweeps.settings import EVERY, MAX_ROWS, MAX_RUNS, REPLICATES
from tastemates.model import memory_use
from tastemates.model.arguments import split_values
from tastemates.model.engine.chance import stream
from tastemates.model.measures.reporters import checked_reporters
from tastemates.model.news_model import NewsModel
from tastemates.model.population.population import classes_by_kind
from tastemates.model.population.traits import draw_traits
from tastemates.model.settings.changes import LIVE, checked_plan
from tastemates.model.settings.declaration import STEPS, THREADS
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import Parameters
from tastemates.model.subclass import built, own_arguments, refuse_overruling, rules_by_name

_NOT_PARAMETERS = (
    "preset", "changes", "user_class", "model_reporters", "agent_reporters", "threads",
)  # fmt: skip
_BYTES_PER_ROW = 900


def replicate_seed(seed: int, replicate: int, block: int | None = None) -> int:
    """The seed that this replicate has at every point of a sweep, or of one block of it."""
    purpose = f"replicate {replicate}" + ("" if block is None else f" of block {block}")
    return int(stream(seed, purpose).integers(10**12))


class SweepPlan:
    """Every point of a design, times the replicates.

    Attributes:
        parameters: For each point, all its parameters.
        reporters: The names of the user's model reporters.
        changes: Those planned for every run.
        own_arguments: What the model's class adds, with the defaults.
        keep: The tables to take from each run's last step.
    """

    def __init__(
        self,
        design: Design,
        fixed: Mapping[str, Any],
        replicates: int,
        steps: int,
        every: int,
        *,
        model_class: type[NewsModel] = NewsModel,
        sample_reporters: bool = False,
        keep: tuple[str, ...] = (),
    ) -> None:
        self.design, self.model_class, self.keep = design, model_class, keep
        self.replicates, self.steps = REPLICATES.check(replicates), STEPS.check(steps)
        self.every = EVERY.check(every)
        if not isinstance(sample_reporters, bool):
            raise InputError(f"sample_reporters is True or False, not {sample_reporters!r:.60}.")
        self.sample_reporters = sample_reporters
        for name in fixed.keys() & design.varied:
            raise InputError(f"{name} is both fixed and varied.")
        if (runs := design.size * self.replicates) > MAX_RUNS:
            raise InputError(f"The sweep has {runs:,} runs; at most {MAX_RUNS:,} are allowed.")
        self._sampled_steps = math.ceil(self.steps / self.every) + 1
        _refuse_if_too_many(runs * self._sampled_steps, "", "raise every")

        if "threads" in design.varied:
            raise InputError("threads cannot be varied: it changes no result.")
        self.fixed = dict(fixed)
        self.threads = THREADS.check(fixed.get("threads")) or 1
        self.inputs = self._inputs_in_force = Inputs.take_from(self.fixed)
        self.own_arguments = own_arguments(model_class)
        self._own_settings: dict[str, Any] = {}
        self._rules_found: set[tuple[str, str]] = set()
        self._take_reporters()
        self.parameters = [self._checked(number) for number in range(design.size)]
        self.changes = checked_plan(self.parameters[0], fixed.get("changes"), self.inputs.names)
        self._refuse_overruled()
        self.refuse_large_tables()

    @property
    def runs(self) -> int:
        """How many runs there are to make. Equal points share theirs."""
        return len(set(self.design.originals)) * self.replicates

    @property
    def notes(self) -> list[str]:
        """What the user should be told of their files, and of varied values that never act."""
        notes = [*self.inputs.notes, *(self.design.table.notes if self.design.table else ())]
        at_start = {name for change in self.changes if change["step"] == 0 for name in change}
        return notes + [
            f"{name} is varied, but a change at step 0 gives it the same value in every run."
            for name in self.design.varied
            if name in at_start and name in LIVE
        ]

    def bytes_per_run(self) -> int:
        """The memory of the largest run, with the rows that are made of it."""
        largest = max(
            memory_use.estimate(each, self.inputs, self.steps) for each in self.parameters
        )
        users = max(each.population for each in self.parameters)
        agent_rows = users * self._sampled_steps * bool(self.agent_reporters)
        return largest + 1000 * self.steps + 400 * agent_rows

    def refuse_large_tables(self) -> None:
        """Raise if the runs' users, news or agents' reports would not fit into one table each."""
        users = self.replicates * sum(each.population for each in self.parameters)
        if "users" in self.keep:
            newcomers = sum(each.population * each.turnover for each in self.parameters)
            everyone = users + round(newcomers * self.steps * self.replicates)
            _refuse_if_too_many(everyone, " of users", "do not keep them")
        if "news" in self.keep:
            rates = (
                memory_use.visits_and_submission(each, self.inputs) for each in self.parameters
            )
            news = self.replicates * self.steps * sum(map(math.prod, rates))
            _refuse_if_too_many(round(news), " of news", "do not keep them")
        if self.agent_reporters:
            _refuse_if_too_many(users * self._sampled_steps, " of agents' reports", "raise every")

    def jobs(self, seed: int) -> list[Job]:
        """Point by point, and replicate by replicate within a point."""
        design, jobs = self.design, []
        seeds = {
            block: [replicate_seed(seed, replicate, block) for replicate in range(self.replicates)]
            for block in set(map(design.block_of, range(design.size)))
        }
        is_own = self.model_class is not NewsModel
        for number in design.originals:
            words = in_words(design.labels(number))
            for replicate, run_seed in enumerate(seeds[design.block_of(number)]):
                arguments = self._arguments(number, run_seed)
                job = Job(
                    f"point-{number}-replicate-{replicate}",
                    f"{words}{', ' * bool(words)}replicate {replicate}, seed {run_seed}",
                    arguments,
                    self.steps,
                    self.every,
                    partial(_final_tables, self.keep, arguments if is_own else None),
                    self.model_class,
                    self.sample_reporters,
                    needed_tables=self.keep,
                )
                jobs.append(job)
        return jobs

    def columns_of(self, number: int) -> dict[str, Any]:
        """The varied values of a point, then its other parameters."""
        values = _parameter_columns(self.parameters[number])
        varied = {n: self.design.label(n, value) for n, value in self.design.points[number].items()}
        return varied | {name: value for name, value in values.items() if name not in varied}

    def _arguments(self, number: int, seed: int) -> dict[str, Any]:
        inputs = {"network": self.inputs.network, "users_file": self.inputs.table}
        given = {name: each for name, each in inputs.items() if each is not None}
        return self.fixed | given | self.design.points[number] | {"seed": seed}

    def _take_reporters(self) -> None:
        """Learn their names. A subclass may add some, parameters or files, so one is built."""
        self.reporters, self.agent_reporters = (
            list(checked_reporters(self.fixed.get(argument), argument))
            for argument in ("model_reporters", "agent_reporters")
        )
        if self.model_class is not NewsModel:
            arguments = self._arguments(0, seed=0)
            model = built(self.model_class, arguments)
            refuse_overruling(model, arguments, "sweep")
            self._inputs_in_force = model._core.inputs
            self._own_settings = own_settings(model, arguments)
            self.reporters = list(model._core.measurer.own_names)
            self.agent_reporters = list(model.datacollector.agent_reporters)
        for name in {*self.reporters} & {*self.design.varied}:
            raise InputError(f"{name} is both a reporter and varied. Rename the reporter.")
        taken = {*self.design.keys, "replicate"} - {*self.design.varied}
        clashes = taken & {*self.reporters} | {*taken, "seed", "step"} & {*self.agent_reporters}
        for name in clashes:
            raise InputError(f"The sweep's tables have a column {name}. Rename that reporter.")
        if self.sample_reporters and not self.reporters:
            raise InputError("sample_reporters is set, but there are no model_reporters.")

    def _refuse_overruled(self) -> None:
        has_newcomers = any(each.turnover for each in self.parameters) or any(
            change.keys() & {"join", "turnover"} for change in self.changes
        )
        for name, reason in self._inputs_in_force.overruled_in_run(has_newcomers).items():
            if name in self.design.varied:
                raise InputError(f"{name} cannot be varied: {reason}.")

    def _rules_of_class(self, number: int) -> dict[str, str]:
        """The rules that a point asks the user's class for by name. Raises if it has others."""
        if self.model_class is NewsModel:
            return {}
        rules = rules_by_name(self.fixed | self.design.points[number])
        if not rules.items() <= self._rules_found:
            built(self.model_class, self._arguments(number, seed=0))
            self._rules_found |= rules.items()
        return rules

    def _checked(self, number: int) -> Parameters:
        values = self._own_settings | self.fixed | self.design.points[number]
        preset, changes, user_class, *_ = (
            values.pop(name, None) for name in (*_NOT_PARAMETERS, *self.own_arguments)
        )
        try:
            rules = self._rules_of_class(number)
            plain = split_values(None, preset, {n: v for n, v in values.items() if n not in rules})
            parameters = self.inputs.parameters(preset, plain[0] | rules)
            checked_plan(parameters, changes, self.inputs.names)
            classes_by_kind(user_class)
            if self.inputs.table:
                draw_traits(parameters, 0, self.inputs.given_traits())
        except InputError as error:
            raise InputError(f"{self.design.place_of(number)}{error}") from None
        return parameters


def _parameter_columns(parameters: Parameters) -> dict[str, Any]:
    values = parameters.to_dict() | {"users": parameters.population}
    del values["seed"]
    return values


def _final_tables(keep: tuple[str, ...], arguments: dict | None, model: NewsModel) -> Tables:
    """The kept tables and, given the arguments of a subclass, the parameters that it really had."""
    tables = {name: getattr(model, f"{name}_frame")() for name in keep}
    if arguments is not None:
        refuse_overruling(model, arguments, "sweep")
        tables["parameters"] = pd.DataFrame([_parameter_columns(model.initial_parameters)])
    return tables


def _refuse_if_too_many(rows: int, of_what: str, remedy: str) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"The sweep has {rows:,} rows{of_what}; at most {MAX_ROWS:,} are allowed. "
            f"Make fewer runs, or {remedy}."
        )
    table = f"A table of {rows:,} rows{of_what}"
    memory_use.refuse_if_too_large(rows * _BYTES_PER_ROW, table, f", or {remedy}")
