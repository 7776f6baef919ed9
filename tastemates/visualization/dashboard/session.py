"""One tab's model, and what its user can do to it. Nothing here knows of a browser."""

import time
from collections.abc import Mapping
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.runs.sizing import read_inputs
from tastemates.model.engine.chance import draw_seed
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.changes import LIVE
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.lessons import LESSONS

_SECONDS_PER_REQUEST = 0.03


class Session:
    """A run, the settings that Reset will use, and what is selected in it.

    Attributes:
        settings: The arguments that the run was started with.
        edits: What was typed into the form since, by parameter.
        errors: What is wrong with an edit, by parameter.
        run_number: Rises with each new run.
    """

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.run_number = 0
        self.selected: int | None = None
        self.followed: int | None = None
        self.start(settings)

    def start(self, settings: Mapping[str, Any], lesson: str | None = None) -> None:
        """Begin a new run. The present one stays if the settings are refused."""
        if "checkpoint" in settings:
            self.adopt(NewsModel.load(settings["checkpoint"]))
            return
        arguments = checked_arguments(settings)
        if self.run_number:
            limits.refuse_if_memory_is_short()
        model = NewsModel(**arguments)
        self._take(model, arguments | {"seed": model.seed}, lesson)

    def adopt(self, model: NewsModel) -> None:
        """Go on with a model from a checkpoint."""
        limits.refuse_oversized(model.parameters, model.inputs)
        settings = model.initial_parameters.to_dict()
        self._take(
            model,
            settings | {"network": model.inputs.network, "users_file": model.inputs.table},
            None,
        )

    def start_lesson(self, key: str) -> None:
        """Set a lesson up, with the present seed."""
        refuse_unknown([key], LESSONS, "lesson")
        self.start({"preset": "classroom", "seed": self.model.seed, **LESSONS[key].settings}, key)

    def start_preset(self, name: str) -> None:
        """Start from a preset, with the present seed and without any uploaded files."""
        self.start({"preset": name, "seed": self.model.seed})

    def start_with(self, **files: Any) -> None:
        """Start again with another network or table of users."""
        settings = self.settings | self._valid_edits() | files | {"users": None, "changes": None}
        if (table := files.get("users_file")) and "tastes" in table.frame:
            settings.pop("dimensions", None)
            settings.pop("active_tastes", None)
        self.start(settings)

    def reset(self, new_seed: bool = False) -> None:
        """Start again from step 0 with what the form shows."""
        if self.errors:
            labels = ", ".join(DECLARATIONS[name].label for name in self.errors)
            raise InputError(f"First correct this under Settings: {labels}.")
        seed = {"seed": draw_seed() % 10**6} if new_seed else {}
        self.start(self.settings | self._valid_edits() | seed, self.lesson)

    def advance(self, steps: int) -> None:
        """Make up to this many steps, but at most as many as leave Pause quick."""
        limits.refuse_if_memory_is_short()
        model, deadline = self.model, time.monotonic() + _SECONDS_PER_REQUEST
        for _ in range(steps):
            if reason := limits.reason_to_stop(model.steps, len(model.ratings), len(model.news)):
                raise InputError(reason)
            model.step()
            if time.monotonic() > deadline:
                break

    def edit(self, name: str, text: str) -> None:
        """Take a value from the form: at once if the parameter is live, else at the next reset."""
        refuse_unknown([name], DECLARATIONS)
        self.edits[name] = text
        self.errors.pop(name, None)
        try:
            value = _parsed(name, text)
            if name in LIVE and not (name == "spammers" and value < self.model.parameters.spammers):
                self._change(name, value)
        except InputError as error:
            self.errors[name] = str(error)
            return
        self._check_edits_together(name)

    def publish(self, user: int, quality: Any) -> None:
        """Publish a news as a user, and follow it."""
        self._refuse_more_changes()
        self.followed = self.model.publish(user, quality)

    def shown_value(self, name: str) -> tuple[Any, bool]:
        """What the form shows for a parameter, and whether it waits for a reset."""
        current = getattr(self.model.parameters, name)
        if name not in self.edits or self._applied.get(name) == self.edits[name]:
            return current, False
        return self.edits[name], name not in self.errors and _parsed(
            name, self.edits[name]
        ) != current

    def _take(self, model: NewsModel, settings: dict[str, Any], lesson: str | None) -> None:
        self.model, self.settings, self.lesson = model, settings, lesson
        self.edits: dict[str, str] = {}
        self.errors: dict[str, str] = {}
        self._applied: dict[str, str] = {}
        self.selected = self.followed = None
        self.run_number += 1

    def _change(self, name: str, value: Any) -> None:
        if value != getattr(self.model.parameters, name):
            self._refuse_more_changes()
            limits.refuse_oversized(
                self.model.parameters.replace(**{name: value}), self.model.inputs
            )
            self.model.change(**{name: value})
        self._applied[name] = self.edits[name]

    def _refuse_more_changes(self) -> None:
        if len(self.model.changes) >= limits.MAX_CHANGES:
            raise InputError(f"A run takes {limits.MAX_CHANGES} changes. Reset it to make more.")

    def _valid_edits(self) -> dict[str, Any]:
        values = {}
        for name, text in self.edits.items():
            try:
                value = _parsed(name, text)
            except InputError:
                continue
            if name not in LIVE or name not in self.errors:
                values[name] = value
        return values

    def _check_edits_together(self, latest: str) -> None:
        """An edit may cause or cure a conflict with another field; it shows beside the latest."""
        values = self._valid_edits()
        self.errors = {name: error for name, error in self.errors.items() if name not in values}
        try:
            checked_arguments(self.settings | values)
        except InputError as error:
            self.errors[latest] = str(error)


def checked_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments for `NewsModel`, if they are legal and within the dashboard's limits."""
    arguments, inputs, parameters = read_inputs({n: v for n, v in settings.items() if n != "steps"})
    limits.refuse_oversized(parameters, inputs)
    if arguments.get("seed") is None:
        arguments["seed"] = draw_seed() % 10**6  # short enough to read out in class
    return arguments


def _parsed(name: str, text: str) -> Any:
    declaration, text = DECLARATIONS[name], text.strip()
    if not text and name == "users":
        return None
    try:
        return declaration.check(text)
    except InputError:
        hint = " Write decimals with a point." if "," in text else ""
        raise InputError(f"Enter {declaration.allowed}.{hint}") from None
