"""One tab: its present run, and the ways to start another."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.runs.own_run import loaded
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.changes import Change
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.lessons.catalogue import (
    FIRST_NEWS_STEP,
    INTRODUCTION,
    LESSONS,
)
from tastemates.visualization.dashboard.own.code import OwnCode
from tastemates.visualization.dashboard.runs.address import (
    address_of,
    file_labels,
    read_address,
    split_label,
)
from tastemates.visualization.dashboard.runs.arguments import code_in, short_seed
from tastemates.visualization.dashboard.runs.form import Form
from tastemates.visualization.dashboard.runs.run import Progress, Run

_SECONDS_PER_REQUEST = 0.025


class Session:
    """A run, its form, and what is selected in it.

    Attributes:
        code: The user's own. Every run is built with it, except a lesson's.
        files: The labels of the files that the run was made on.
        awaited: An address that waits for its files to be uploaded.
    """

    def __init__(self, opening: Mapping[str, Any]) -> None:
        self.files: dict[str, str] = {}
        self.selected: int | None = None
        self.followed: int | None = None
        self._known_files: dict[str, Any] = {}
        self._addressed: tuple[Any, str] = (None, "")
        self.code = code_in(opening)
        self._values = self.code.values_in(opening)
        if (model := opening.get("checkpoint")) is None:
            self._take(Run(opening))
        else:
            if not isinstance(model, NewsModel):
                model = loaded(self.code.model_class, model, self.code.for_loading(self._values))
            self.adopt(model, **{key: opening[key] for key in opening.keys() & {"changes"}})

    def for_upload(self, saved: Parameters) -> dict[str, Any]:
        """What an uploaded checkpoint, begun with these parameters, must be handed."""
        return self.code.for_loading(self._values, saved, is_upload=True)

    @property
    def model(self) -> NewsModel:
        """The model at the step that is shown."""
        return self.run.model

    @property
    def address(self) -> str:
        """What gives this run at this step again."""
        scenario = (self.run.check, list(self.run.script))
        if scenario != self._addressed[0]:
            self._addressed = scenario, address_of(self.run, self.files)
        return self.awaited or f"{self._addressed[1]}&step={self.model.steps}"

    def start(self, settings: Mapping[str, Any], lesson: str | None = None) -> None:
        """Begin a new run. The present one stays if the settings are refused."""
        self._take(_built({**settings} if lesson else {**settings, "code": self.code}, lesson))

    def adopt(self, model: NewsModel, **plan: Any) -> None:
        """Go on with a model from a checkpoint."""
        values = self.code.values_kept_by(model, self._values)
        self._take(Run.from_checkpoint(model, {"code": self.code, **values, **plan}))

    def rebuild_with(self, code: OwnCode, step: int) -> Progress:
        """Make the same run again up to this step, with code that was edited."""
        old, values = self.run, code.values_that_fit(self._values)
        if not old.lesson:
            plain = {n: value for n, value in old.arguments.items() if n not in old.code.controls}
            plan = None if "changes" in old.code.chosen else old.planned
            run = _built(plain | values | {"code": code, "changes": plan}, None, old.by_hand)
            self._take(run)
        self.code, self._values = code, values
        if not old.lesson:
            yield from self.go_to(step)

    def start_lesson(self, key: str) -> None:
        """Set a lesson up, with the present seed."""
        refuse_unknown([key], LESSONS, "lesson")
        self.start(_lesson_settings(key) | LESSONS[key].revised | {"seed": self.model.seed}, key)

    def start_preset(self, name: str) -> None:
        """Start from a preset, with the present seed and without any uploaded files."""
        self.start({"preset": name, "seed": self.model.seed, **self._values})

    def start_with(self, **files: Any) -> None:
        """Start again with another network or table of users, and without a lesson's settings."""
        plain = {**self.code.start, "seed": self.model.seed, **self._values}
        settings = plain if self.run.lesson else self.form.settings()
        settings |= files | {"users": None, "changes": None}
        if (table := files.get("users_file")) and "tastes" in table.frame:
            settings.pop("dimensions", None)
            settings.pop("active_tastes", None)
        self.start(settings)

    def reset(self, new_seed: bool = False) -> None:
        """Start again from step 0 with what the form shows, and without a lesson's trial."""
        if self.form.errors:
            labels = ", ".join(getattr(DECLARATIONS.get(n), "label", n) for n in self.form.errors)
            raise InputError(f"First correct this under Settings: {labels}.")
        seed = {"seed": short_seed()} if new_seed else {}
        self.start(self.form.settings() | seed, self.run.lesson)

    def open(self, text: str) -> Progress:
        """Rebuild the run of an address. The present one stays if that is refused."""
        try:
            address = read_address(text, self.code)
            settings = _lesson_settings(address.lesson) if address.lesson else {}
            files = {key: self._file(key, label) for key, label in address.files.items()}
            if not (missing := [key for key, file in files.items() if file is None]):
                run = _built(settings | address.settings | files, address.lesson, address.by_hand)
        except InputError as error:
            error.args = (f"The address cannot be opened. {error}",)
            raise
        if missing:
            self.awaited = text
            names = " and ".join(split_label(address.files[key])[0] for key in missing)
            raise InputError(
                f"That run was made on {names}, which a link cannot carry. Open it under Files, "
                "and the run is rebuilt. Until then, this page shows another run."
            )
        run.check = address.check
        if self.run.checkpoint and self.run.check == address.check:
            run.skip_to(self.run.checkpoint)
        self._take(run)
        yield from self.go_to(address.step)

    def is_awaited(self, key: str, label: str, file: Any) -> bool:
        """Whether the waiting address needs this file. If so, it is kept for that."""
        wanted = read_address(self.awaited, self.code).files.get(key) if self.awaited else None
        if not wanted or split_label(wanted)[1] != split_label(label)[1]:
            return False
        self._known_files[key + split_label(label)[1]] = file
        return True

    def advance(self, steps: int) -> bool:
        """Make up to this many steps, as many as leave Pause quick. True at a lesson's stop."""
        limits.refuse_if_memory_is_short()
        self.awaited, stops = "", self.run.stops
        deadline = time.monotonic() + _SECONDS_PER_REQUEST
        for _ in range(steps):
            self.run.step_within_limits()
            if self.model.steps in stops:
                return True
            if time.monotonic() > deadline:
                break
        return False

    def go_to(self, step: int) -> Progress:
        """Go back or ahead on the timeline."""
        self.awaited = ""
        return self.run.go_to(step)

    def follow(self, news: int | None) -> None:
        """Show how this news spreads, if the model knows."""
        if news is not None:
            NewsModel.cascade(self.model, news)
        self.followed = news

    def publish(self, user: int, quality: Any) -> None:
        """Publish a news as a user, and follow it."""
        self.run.intervene(lambda model: type(model).publish(model, user, quality))
        self.followed = len(self.model.news) - 1

    def try_trial(self) -> Progress:
        """Go back to the step of the lesson's trial, and make its change."""
        trial = LESSONS[self.run.lesson].trial if self.run.lesson else None
        if not (trial and (change := trial.change)):
            raise InputError("This run has no change to try.")
        yield from self.go_to(trial.step)
        self.run.intervene(lambda model: type(model).change(model, **change))

    def drop_what_is_gone(self) -> None:
        """Going back undoes news and newcomers, and users leave."""
        is_present = self.model._core.world.population.is_present
        if self.selected is not None and not is_present[self.selected : self.selected + 1].any():
            self.selected = None
        if self.followed is not None and self.followed >= len(self.model.news):
            self.followed = None

    def _file(self, key: str, label: str) -> Any:
        return self._known_files.get(key + split_label(label)[1])

    def _take(self, run: Run) -> None:
        self.run, self.form, self.awaited = run, Form(run), ""
        if not run.lesson:
            self._values = run.code.values_in(run.arguments)
        self.selected = self.followed = None
        self._addressed = (None, "")
        self.files = file_labels(run.model._core.inputs)
        if self.files:
            labels = self.files.items()
            self._known_files = {k + split_label(label)[1]: run.arguments[k] for k, label in labels}


def _lesson_settings(key: str) -> dict[str, Any]:
    return {"preset": "classroom", **LESSONS[key].settings}


def _built(settings: Mapping[str, Any], lesson: str | None, by_hand: Sequence[Change] = ()) -> Run:
    limits.refuse_if_memory_is_short()
    if lesson == INTRODUCTION:  # its one news comes from whoever has the most followers
        start = Run({**settings, "changes": None})
        author = int(start.model._core.world.links.follower_counts.argmax())
        settings = start.arguments | {"changes": [{"step": FIRST_NEWS_STEP, "publish_as": author}]}
    return Run(settings, lesson, by_hand)
