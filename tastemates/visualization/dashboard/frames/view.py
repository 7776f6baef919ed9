"""The frames of a run."""

from typing import Any

import numpy as np

from tastemates.experiments.binning import bin_numbers
from tastemates.model.engine.storage import Growing
from tastemates.model.measures.diagnosis import empty_feeds_warning
from tastemates.visualization.dashboard.frames.description import own_description
from tastemates.visualization.dashboard.frames.details import (
    as_in_settings,
    cascade_rows,
    in_words,
    news_details,
    user_details,
)
from tastemates.visualization.dashboard.frames.network import Arrays, NetworkFrames
from tastemates.visualization.dashboard.lessons.progress import (
    SERIES,
    lesson_state,
    wants_note_on_feeds,
)
from tastemates.visualization.dashboard.own.code import classes_in_force
from tastemates.visualization.dashboard.own.numbers import reporter_series
from tastemates.visualization.dashboard.runs.address import (
    as_text,
    file_labels,
    preset_of,
    settings_to_tell,
    split_label,
)
from tastemates.visualization.dashboard.runs.run import Run

_STEPS_BETWEEN_SIDE_CHARTS = 5


class View:
    """Makes the frames of one run, each with only what has changed since the last."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._network = NetworkFrames()
        self._rewinds: int | None = None

    @property
    def numbers(self) -> np.ndarray:
        """The user at each place."""
        return self._network.numbers

    def frame(
        self, selected: int | None = None, followed: int | None = None
    ) -> tuple[dict[str, Any], Arrays]:
        """The next frame."""
        run, model = self.run, self.run.model
        state: dict[str, Any] = {"run": self._description()} if self._rewinds is None else {}
        if self._rewinds != run.rewinds:
            self._rewinds, self._rows_sent = run.rewinds, 0
            self._sent: dict[str, Any] = {}
            self._qualities = Growing(np.float64)
        state |= {"step": model.steps, "furthest": run.furthest, "firstRow": self._rows_sent}
        history = model.datacollector.model_vars
        arrays = {name: np.array(history[name][self._rows_sent :], float) for name in SERIES}
        arrays |= reporter_series(model, self._rows_sent)
        self._rows_sent = model.steps + 1

        if self._changed("script", (list(run.script), run.branches, run.notes.version)):
            state |= self._script()
        if self._changed("levels", run.levels.version):
            arrays["levels"] = run.levels.table()
        self._add_network(state, arrays)
        if self._changed("side", (model.steps // _STEPS_BETWEEN_SIDE_CHARTS, len(model.changes))):
            state |= self._news()
        arrays["reputation"] = model._core.world.catalogue.reputations(self.numbers)

        swap = None if selected is None else run.notes.swaps.latest(selected, model.steps)
        state["selected"] = None if selected is None else user_details(model, selected, swap)
        state["followed"] = None if followed is None else news_details(model, followed)
        if followed is not None and self._changed("cascade", state["followed"]):
            arrays["cascade"] = cascade_rows(model, followed)
        return state, arrays

    def _add_network(self, state: dict[str, Any], arrays: Arrays) -> None:
        model, is_own = self.run.model, self.run.code.is_own
        world = model._core.world
        users = len(model.changes), world.population.version
        if self._changed("users", users):
            self._network.add_users(model, state, arrays)
            state["inForce"] = classes_in_force(model)
        if self._changed("traits", (users, is_own and model.steps)):
            self._network.add_traits(model, state, arrays)
        if self._changed("links", (users, world.links.version)):
            self._network.add_links(model, state, arrays)

    def _changed(self, part: str, version: Any) -> bool:
        is_new = part not in self._sent or self._sent[part] != version
        self._sent[part] = version
        return is_new

    def _description(self) -> dict[str, Any]:
        run, inputs = self.run, self.run.model._core.inputs
        tastes = inputs.table.frame.get("tastes") if inputs.table else None
        given = 0 if tastes is None else int(tastes.count())
        start = run.model.initial_parameters
        return {
            "seed": str(start.seed),  # JavaScript would round a large number
            "lesson": run.lesson,
            "preset": preset_of(run),
            "ownSettings": settings_to_tell(run),
            "values": {name: as_text(value) for name, value in start.to_dict().items()},
            "files": [split_label(label)[0] for label in file_labels(inputs).values()],
            "inventedTastes": len(inputs.names or ()) - given,
            "own": own_description(run),
        }

    def _script(self) -> dict[str, Any]:
        run = self.run
        return {
            "changes": [[change["step"], in_words(change)] for change, _ in run.script],
            "branches": run.branches,
            "lesson": lesson_state(run),
        }

    def _news(self) -> dict[str, Any]:
        """Readers against quality, the most read of the latest news, and any warning."""
        model = self.run.model
        self._qualities.extend([news.quality for news in model.news[len(self._qualities.values) :]])
        qualities, readers = self._qualities.values, model._core.world.catalogue.readers.values - 1
        bins = bin_numbers(qualities, np.linspace(0, qualities.max(initial=2), 9))
        groups = (bins == number for number in np.unique(bins))
        first = np.searchsorted(model._core.world.catalogue.born.values, model.steps - 40)
        hits = first + np.argsort(-readers[first:], kind="stable")[:5]
        is_wanted = wants_note_on_feeds(self.run)
        return {
            "readers": [[qualities[group].mean(), readers[group].mean()] for group in groups],
            "hits": [news_details(model, number) for number in hits.tolist()],
            "warning": empty_feeds_warning(model._core, as_in_settings) if is_wanted else "",
        }
