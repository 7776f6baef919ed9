"""A run that can go back to any step, and branch there."""

import copy
import hashlib
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from tastemates.errors import InputError
from tastemates.experiments.runs.sizing import read_inputs
from tastemates.model import memory_use
from tastemates.model.engine.chance import draw_seed
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.changes import Change
from tastemates.model.settings.declaration import STEPS
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.model.settings.specification import Specification
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.runs.levels import Levels

Progress = Iterator[tuple[int, int]]
"""Long work that yields what is done and what is to do, so that a page can show and halt it."""

_SECONDS_BETWEEN_SNAPSHOTS = 1.0
_MOST_SNAPSHOTS = 8


class Entry(NamedTuple):
    """A change. One that was made by hand is dropped by Reset, and by a branch before it."""

    change: Change
    is_by_hand: bool


class Check(NamedTuple):
    """A digest of a checkpoint's metrics, which tells whether a rebuilt run is the same."""

    step: int
    digest: str

    @classmethod
    def of(cls, model: NewsModel, step: int) -> Self:
        """The digest of a model's past up to this step."""
        history = model.datacollector.model_vars
        rows = np.array([history[name][: step + 1] for name in ("ratings", "approvals", "news")])
        return cls(step, hashlib.sha256(rows.astype("<i8").tobytes()).hexdigest()[:8])


class Run:
    """A model, with the scenario that leads to it.

    Earlier steps are not stored. They are made again, from the start or from one of a few copies.

    Attributes:
        arguments: Those of `NewsModel`, without the changes.
        script: Every change, made or still to come, in order.
        furthest: The latest step that was reached.
        rewinds: Rises whenever `model` becomes another object.
        branches: Rises whenever a change replaces steps that had been made.
        findings: The lesson's figures, once its last stop was reached.
    """

    def __init__(
        self, settings: Mapping[str, Any], lesson: str | None = None, by_hand: Sequence[Change] = ()
    ) -> None:
        self.arguments = checked_arguments(settings)
        entries = [Entry(change, False) for change in self.arguments.pop("changes", None) or ()]
        entries += [Entry(change, True) for change in by_hand]
        changes = [entry.change for entry in entries]
        _refuse_oversized_plan(self.arguments, changes)
        self.model = model = NewsModel(**self.arguments, changes=changes)
        entries.sort(key=lambda entry: STEPS.check(entry.change["step"]))
        checked = zip([*model.changes, *model.planned_changes], entries, strict=True)
        self.script = [Entry(change, entry.is_by_hand) for change, entry in checked]

        self.lesson, self.findings = lesson, ""
        self.furthest = self.rewinds = self.branches = 0
        self.levels = Levels(model)
        self.check: Check | None = None
        self.checkpoint: NewsModel | None = None
        self._snapshots: dict[int, NewsModel] = {}
        self._seconds_since_snapshot = 0.0

    @classmethod
    def from_checkpoint(cls, model: NewsModel) -> Self:
        """Go on from a saved model."""
        files = {"network": model._core.inputs.network, "users_file": model._core.inputs.table}
        settings = model.initial_parameters.to_dict() | files | {"changes": model.planned_changes}
        run = cls(settings, by_hand=model.changes)
        run.skip_to(model)
        run._restore(model)
        return run

    @property
    def planned(self) -> list[Change]:
        """The changes that belong to the lesson or scenario."""
        return [entry.change for entry in self.script if not entry.is_by_hand]

    @property
    def by_hand(self) -> list[Change]:
        """The changes that were made on the page."""
        return [entry.change for entry in self.script if entry.is_by_hand]

    @property
    def is_trial(self) -> bool:
        """Whether the latest change by hand is the lesson's trial."""
        trial = LESSONS[self.lesson].trial if self.lesson else None
        return bool(
            trial and trial.change and self.by_hand[-1:] == [{"step": trial.step, **trial.change}]
        )

    @property
    def stops(self) -> tuple[int, ...]:
        """The steps at which playing waits for the class."""
        if not self.lesson:
            return ()
        lesson = LESSONS[self.lesson]
        return (lesson.trial.until,) if lesson.trial and self.is_trial else lesson.stops

    def skip_to(self, checkpoint: NewsModel) -> None:
        """Take a saved model as a later state of this run, if it has the same scenario."""
        made = [entry.change for entry in self.script if entry.change["step"] <= checkpoint.steps]
        later = made[len(checkpoint.changes) :]
        if (
            checkpoint.initial_parameters == self.model.initial_parameters
            and made[: len(checkpoint.changes)] == checkpoint.changes
            and all(change["step"] == checkpoint.steps for change in later)
        ):
            self.checkpoint, self.check = checkpoint, Check.of(checkpoint, checkpoint.steps)
            self.furthest = checkpoint.steps
            self.levels.skip_to(checkpoint)

    def from_the_start(self) -> "Run":
        """The same run once more, at step 0."""
        run = Run(self.arguments | {"changes": self.planned}, self.lesson, self.by_hand)
        run.check = self.check
        return run

    def step(self) -> None:
        """Make one step, whatever the limits."""
        model, began = self.model, time.thread_time()
        try:
            model.step()
        except InputError:  # a planned change names someone who has left, say
            self._go_back_from_failure()
            raise
        self._seconds_since_snapshot += time.thread_time() - began
        self.furthest = max(self.furthest, model.steps)
        self.levels.note(model)
        if self.lesson and model.steps == LESSONS[self.lesson].stops[-1]:
            self.findings = LESSONS[self.lesson].findings(model)
        if self.check and model.steps == self.check.step:
            self._refuse_unless_same(self.check)

    def step_within_limits(self) -> None:
        """Make one step if the page's limits allow it, and keep a copy now and then."""
        model = self.model
        sizes = model.steps, len(model._core.world.ratings), len(model.news), len(model.users)
        if reason := limits.reason_to_stop(*sizes):
            raise InputError(reason)
        self.step()
        if self._seconds_since_snapshot > _SECONDS_BETWEEN_SNAPSHOTS:
            self._keep_snapshot()

    def go_to(self, step: int) -> Progress:
        """Go back or ahead to a step."""
        nearest = self._nearest_snapshot(step)
        if not (nearest.steps if nearest else 0) <= self.model.steps <= step:
            self._restore(nearest)
        while self.model.steps < step:
            yield self.model.steps, step
            if self.model.steps % 100 == 0:
                limits.refuse_if_memory_is_short()
            self.step_within_limits()
        if self.checkpoint and step < self.checkpoint.steps:
            self._refuse_unless_same(Check.of(self.checkpoint, step))

    def intervene(self, act: Callable[[NewsModel], object]) -> None:
        """Make a change by hand. In the past, it takes the place of what had followed."""
        model, made = self.model, len(self.model.changes)
        kept = [entry for entry in self.script[made:] if not entry.is_by_hand]
        if made + len(kept) >= limits.MAX_CHANGES:
            raise InputError(f"A run takes {limits.MAX_CHANGES} changes. Reset it to make more.")
        before, model._core.changes.planned = model.planned_changes, [each.change for each in kept]
        try:
            act(model)
        except InputError:
            model._core.changes.planned = before
            raise
        self.script[made:] = [Entry(model.changes[-1], True), *kept]
        self.branches += self.furthest > model.steps
        self.furthest = model.steps
        self._snapshots = {at: each for at, each in self._snapshots.items() if at <= model.steps}
        if self.check and self.check.step > model.steps:
            self.check = self.checkpoint = None
        self.levels.forget_from(model.steps)
        self.levels.note(model)

    def _restore(self, snapshot: NewsModel | None) -> None:
        changes = [entry.change for entry in self.script]
        if snapshot is None:
            model = NewsModel(**self.arguments, changes=changes)
        else:
            model = copy_of(snapshot)
            model._core.changes.planned = changes[len(model.changes) :]
            model._core.changes.make_due()
        self.model, self._seconds_since_snapshot = model, 0.0
        self.rewinds += 1

    def _go_back_from_failure(self) -> None:
        """A model whose step has failed is half made, so the step before takes its place."""
        last = self.model.steps - 1
        self._restore(self._nearest_snapshot(last))
        while self.model.steps < last:
            self.model.step()

    def _nearest_snapshot(self, step: int) -> NewsModel | None:
        known = [*self._snapshots.values(), *filter(None, [self.checkpoint])]
        earlier = (each for each in known if each.steps <= step)
        return max(earlier, key=lambda each: each.steps, default=None)

    def _keep_snapshot(self) -> None:
        model, kept = self.model, self._snapshots
        size = memory_use.estimate(model.parameters, model._core.inputs, self.furthest)
        room = min(_MOST_SNAPSHOTS, limits.MAX_SNAPSHOT_BYTES // size)
        began = time.thread_time()
        if room:
            kept[model.steps] = copy_of(model)
        while len(kept) > room:
            steps = [0, *sorted(kept), 2 * self.furthest]
            narrowest = min(range(1, len(kept) + 1), key=lambda n: steps[n + 1] - steps[n - 1])
            del kept[steps[narrowest]]
        # Copying may take a tenth of the time at most.
        self._seconds_since_snapshot = -10 * (time.thread_time() - began)

    def _refuse_unless_same(self, check: Check) -> None:
        if Check.of(self.model, check.step) == check:
            return
        if self.checkpoint:
            self._restore(self.checkpoint)
        else:
            self.check = None
        raise InputError(
            "The checkpoint's settings and changes do not give its run again; probably Python code "
            "altered the model on the way. Only the checkpoint itself can show that run, from its "
            "last step on."
        )


def copy_of(model: NewsModel) -> NewsModel:
    """A copy that goes its own way. News never change, and copying them would take longest."""
    return copy.deepcopy(model, {id(news): news for news in model.news})


def parameters_in(change: Change) -> dict[str, Any]:
    """The part of a change that sets parameters."""
    return {name: value for name, value in change.items() if name in DECLARATIONS}


def checked_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments for `NewsModel`, if they are legal and within the dashboard's limits."""
    arguments, inputs, parameters = read_inputs({n: v for n, v in settings.items() if n != "steps"})
    limits.refuse_oversized(parameters, inputs)
    if arguments.get("seed") is None:
        arguments["seed"] = short_seed()
    return arguments


def _refuse_oversized_plan(arguments: Mapping[str, Any], changes: list[Change]) -> None:
    """Changes of step 0 are made as the model is built, so this comes first."""
    if len(changes) > limits.MAX_CHANGES:
        raise InputError(f"The dashboard takes {limits.MAX_CHANGES} changes in a run.")
    plan = Specification.of({**arguments, "changes": changes})
    parameters, users, links = plan.parameters, 0, 0
    for change in plan.changes:
        parameters = parameters.replace(**parameters_in(change))
        users += change.get("join", 0) - len(set(change.get("leave", ())))
        links += len(change.get("link", ())) - len(change.get("unlink", ()))
        limits.refuse_oversized(parameters, plan.inputs, users, links)


def short_seed() -> int:
    """A random seed that is short enough to read out in class."""
    return draw_seed() % 10**6
