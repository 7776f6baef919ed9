"""A run that can go back to any step, and branch there."""

import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

from tastemates.errors import InputError
from tastemates.model import memory_use
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.changes import Change
from tastemates.model.settings.declaration import STEPS
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.lessons.notes import Notes
from tastemates.visualization.dashboard.runs.arguments import (
    checked_arguments,
    code_in,
    refuse_oversized_plan,
)
from tastemates.visualization.dashboard.runs.levels import Levels
from tastemates.visualization.dashboard.runs.repeating import (
    Check,
    changes_from_outside,
    copy_of,
    refuse_unless_repeated,
)

Progress = Iterator[tuple[int, int]]
"""Long work that yields what is done and what is to do, so that a page can show and halt it."""

_SECONDS_BETWEEN_SNAPSHOTS = 1.0
_MOST_SNAPSHOTS = 8


class Entry(NamedTuple):
    """A change. One that was made by hand is dropped by Reset, and by a branch before it."""

    change: Change
    is_by_hand: bool


class Run:
    """A model, with the scenario that leads to it.

    Earlier steps are not stored. They are made again, from the start or from one of a few copies.

    Attributes:
        arguments: The checked settings, without the changes.
        code: What its models are built with.
        script: Every change, made or still to come, in order.
        furthest: The latest step that was reached.
        rewinds: Rises whenever `model` becomes another object.
        branches: Rises whenever a change replaces steps that had been made.
        notes: Its swaps, and a lesson's figures.
    """

    def __init__(
        self, settings: Mapping[str, Any], lesson: str | None = None, by_hand: Sequence[Change] = ()
    ) -> None:
        self.arguments = checked_arguments(settings)
        self.code = code_in(settings)
        planned = self.arguments.pop("changes", None) or self.code.chosen.get("changes", ())
        entries = [Entry(change, False) for change in planned]
        entries += [Entry(change, True) for change in by_hand]
        changes = [entry.change for entry in entries]
        refuse_oversized_plan(self.arguments, changes)
        self.model = model = self.code.build(self.arguments | {"changes": changes})
        self.code.refuse_unless_seeded(model, self.arguments["seed"])
        limits.refuse_oversized(model.initial_parameters, model._core.inputs)
        entries.sort(key=lambda entry: STEPS.check(entry.change["step"]))
        # The user's own code may make further changes, which it makes again by itself.
        made = model.changes[: len(entries) - len(model.planned_changes)]
        checked = zip([*made, *model.planned_changes], entries, strict=True)
        self.script = [Entry(change, entry.is_by_hand) for change, entry in checked]

        self.lesson, self.notes = lesson, Notes(lesson)
        self.furthest = self.rewinds = self.branches = 0
        self.levels = Levels(model)
        self.check: Check | None = None
        self.checkpoint: NewsModel | None = None
        self._snapshots: dict[int, NewsModel] = {}
        self._seconds_since_snapshot = 0.0

    @classmethod
    def from_checkpoint(cls, model: NewsModel, own: Mapping[str, Any] | None = None) -> Self:
        """Go on from a saved model.

        `own` has the user's `code`, values for its controls and, if they are known, the `changes`
        that the model was given and did not make by itself.
        """
        files = {"network": model._core.inputs.network, "users_file": model._core.inputs.table}
        settings = model.initial_parameters.to_dict() | files | {"changes": model.planned_changes}
        own = own or {}
        settings |= own
        by_hand = [] if "changes" in own else model.changes
        if by_hand and code_in(own).is_subclass:
            by_hand = changes_from_outside(model, cls(settings).model)
        run = cls(settings, by_hand=by_hand)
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
        count = self._made_by(checkpoint)
        if (
            checkpoint.initial_parameters == self.model.initial_parameters
            and (self.code.is_own or made[:count] == checkpoint.changes)
            and all(change["step"] == checkpoint.steps for change in made[count:])
        ):
            self.checkpoint, self.check = checkpoint, Check.of(checkpoint, checkpoint.steps)
            self.furthest = checkpoint.steps
            self.levels.skip_to(checkpoint)

    def from_the_start(self) -> "Run":
        """The same run once more, at step 0."""
        run = Run(self.arguments | {"changes": self.planned}, self.lesson, self.by_hand)
        run.check = self.check
        return run

    def copy_model(self) -> Generator[tuple[int, int], None, NewsModel]:
        """A model in the present state that goes its own way."""
        if not self.code.is_own:
            return copy_of(self.model)
        again, step = self.from_the_start(), self.model.steps
        if self.checkpoint:
            again.skip_to(self.checkpoint)
        yield from again.go_to(step)
        refuse_unless_repeated(again.model, Check.of(self.model, step))
        return again.model

    def step(self) -> None:
        """Make one step, whatever the limits."""
        model, last, began = self.model, self.model.steps, time.thread_time()
        try:
            model.step()
        except (Exception, SystemExit):  # in the user's code, or in a change that cannot be made
            self._go_back_from_failure(last)
            raise
        self._seconds_since_snapshot += time.thread_time() - began
        self.furthest = max(self.furthest, model.steps)
        self.levels.note(model)
        self.notes.note(model)
        if self.check and model.steps == self.check.step:
            self._refuse_unless_same(self.check)

    def step_within_limits(self) -> None:
        """Make one step if the page's limits allow it, and keep a copy now and then."""
        model = self.model
        sizes = model.steps, len(model._core.world.ratings), len(model.news), len(model.users)
        if reason := limits.reason_to_stop(*sizes):
            raise InputError(reason)
        if not model.running:
            raise InputError(
                f"The model has ended the run at step {model.steps:,}: running is false."
            )
        self.step()
        if not self.code.is_own and self._seconds_since_snapshot > _SECONDS_BETWEEN_SNAPSHOTS:
            self._keep_snapshot()

    def go_to(self, step: int) -> Progress:
        """Go back or ahead to a step."""
        nearest = self._nearest_snapshot(step)
        expected = Check.of(self.model, step) if step < self.model.steps else None
        if not (nearest.steps if nearest else 0) <= self.model.steps <= step:
            self._restore(nearest)
        while self.model.steps < step:
            yield self.model.steps, step
            if self.model.steps % 100 == 0:
                limits.refuse_if_memory_is_short()
            self.step_within_limits()
        if self.checkpoint and step < self.checkpoint.steps:
            self._refuse_unless_same(Check.of(self.checkpoint, step))
        if expected:
            refuse_unless_repeated(self.model, expected)

    def intervene(self, act: Callable[[NewsModel], object]) -> None:
        """Make a change by hand. In the past, it takes the place of what had followed."""
        model, made = self.model, len(self.script) - len(self.model.planned_changes)
        kept = [entry for entry in self.script[made:] if not entry.is_by_hand]
        if made + len(kept) >= limits.MAX_CHANGES:
            raise InputError(f"A run takes {limits.MAX_CHANGES} changes. Reset it to make more.")
        before, model._core.changes.planned = model.planned_changes, [each.change for each in kept]
        try:
            act(model)
        except InputError:
            model._core.changes.planned = before
            raise
        except Exception:  # in a hook of the user's, with the change half made
            self._go_back_from_failure(model.steps)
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
            model = self.code.build(self.arguments | {"changes": changes})
        else:
            model = (
                self.code.reloaded(snapshot, self.arguments)
                if self.code.is_own
                else copy_of(snapshot)
            )
            model._core.changes.planned = changes[self._made_by(model) :]
            model._core.changes.make_due()
        self.model, self._seconds_since_snapshot = model, 0.0
        self.rewinds += 1

    def _made_by(self, model: NewsModel) -> int:
        """How much of the script a model has made, beside any changes of the user's own code."""
        if not self.code.is_own:
            return len(model.changes)
        made = iter(model.changes)
        steps = [(change["step"], change) for change, _ in self.script]
        return sum(at < model.steps or (at == model.steps and each in made) for at, each in steps)

    def _go_back_from_failure(self, last: int) -> None:
        """A model whose step has failed is half made, so the step before takes its place."""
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
