"""The frames of a run.

Arrays of users are ordered by place, not by user number. Only users who are present have a place,
and a newcomer takes that of someone who left, so that the picture of the others stays.
"""

from typing import Any

import numpy as np

from tastemates.agents.malicious import CLASS_OF_KIND
from tastemates.experiments.binning import bin_numbers, follower_distribution
from tastemates.model.engine.storage import Growing
from tastemates.model.measures.diagnosis import empty_feeds_warning
from tastemates.visualization.dashboard.frames.details import (
    cascade_rows,
    in_words,
    news_details,
    user_details,
)
from tastemates.visualization.dashboard.lessons.catalogue import INTRODUCTION, LESSONS
from tastemates.visualization.dashboard.runs.address import (
    as_text,
    file_labels,
    own_settings,
    preset_of,
    split_label,
)
from tastemates.visualization.dashboard.runs.run import Run
from tastemates.visualization.tastes import TasteGroups

Arrays = dict[str, np.ndarray]
SERIES = (
    "approval_fraction", "feed_fill", "spam_fraction", "average_differences", "read_differences",
)  # fmt: skip
_STEPS_BETWEEN_SIDE_CHARTS = 5


class View:
    """Makes the frames of one run, each with only what has changed since the last.

    Attributes:
        numbers: The user at each place.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self.numbers = np.zeros(0, int)
        self._groups: TasteGroups | None = None
        self._rewinds: int | None = None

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
        self._rows_sent = model.steps + 1

        if self._changed("script", (list(run.script), run.branches, run.findings)):
            state |= self._script()
        if self._changed("levels", run.levels.version):
            arrays["levels"] = run.levels.table()
        if self._changed("users", (len(model.changes), model._core.world.population.version)):
            self._users(state, arrays)
        if self._changed(
            "links", (model._core.world.links.version, model._core.world.population.version)
        ):
            self._links(state, arrays)
        if self._changed("side", (model.steps // _STEPS_BETWEEN_SIDE_CHARTS, len(model.changes))):
            state |= self._news()
        arrays["reputation"] = model._core.world.catalogue.reputations(self.numbers)

        state["selected"] = None if selected is None else user_details(model, selected)
        state["followed"] = None if followed is None else news_details(model, followed)
        if followed is not None and self._changed("cascade", state["followed"]):
            arrays["cascade"] = cascade_rows(model, followed)
        return state, arrays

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
            "ownSettings": list(own_settings(run)),
            "values": {name: as_text(value) for name, value in start.to_dict().items()},
            "files": [split_label(label)[0] for label in file_labels(inputs).values()],
            "inventedTastes": len(inputs.names or ()) - given,
        }

    def _script(self) -> dict[str, Any]:
        run = self.run
        first = run.planned[0] if run.lesson == INTRODUCTION else {}
        by_hand = run.by_hand[:-1] if run.is_trial else run.by_hand
        return {
            "changes": [[change["step"], in_words(change)] for change, _ in run.script],
            "branches": run.branches,
            "lesson": run.lesson
            and {
                "stops": run.stops,
                "findings": run.findings,
                "isTrial": run.is_trial,
                "isChanged": bool(own_settings(run))
                or any(each["step"] < LESSONS[run.lesson].stops[-1] for each in by_hand),
                "firstNews": first and {"step": first["step"], "author": first["publish_as"]},
            },
        }

    def _users(self, state: dict[str, Any], arrays: Arrays) -> None:
        model, kinds = self.run.model, list(CLASS_OF_KIND)
        self.numbers = numbers = _seated(self.numbers, model._core.world.population.is_present)
        users = [model.users[number] for number in numbers.tolist()]
        tastes, parameters = model._core.world.population.tastes[numbers], model.parameters
        if not (self._groups and self._groups.fit(tastes)):
            self._groups = TasteGroups(tastes, parameters.dimensions, parameters.active_tastes)
        state["tasteLabels"] = self._groups.labels
        state["names"] = [model.names[user.number] for user in users] if model.names else None
        arrays |= {
            "numbers": numbers,
            "taste": self._groups.of(tastes),
            "activity": model._core.world.schedule.activity[numbers],
            "noise": np.array([user.noise for user in users], float),
            "quality": np.array([user.quality for user in users], float),
            "kind": np.array([kinds.index(user.kind) for user in users]),
        }
        self._sent.pop("links", None)

    def _links(self, state: dict[str, Any], arrays: Arrays) -> None:
        model, count = self.run.model, len(self.numbers)
        links, tastes = model._core.world.links, model._core.world.population.tastes
        place = np.zeros(len(model.users), np.int32)
        place[self.numbers] = np.arange(count)
        arrays["leaders"], arrays["followers"] = place[links.leaders], place[links.followers]
        bits = np.bitwise_count(tastes[links.leaders] ^ tastes[links.followers])
        total, leaders = (np.bincount(arrays["followers"], each, count) for each in (bits, None))
        arrays["distance"] = total / np.where(leaders, leaders, np.nan)
        shares = follower_distribution(np.bincount(arrays["leaders"], minlength=max(count, 1)))
        state["distribution"] = shares[shares["share"] > 0].to_numpy().tolist()

    def _news(self) -> dict[str, Any]:
        """Readers against quality, the most read of the latest news, and any warning."""
        model = self.run.model
        self._qualities.extend([news.quality for news in model.news[len(self._qualities.values) :]])
        qualities, readers = self._qualities.values, model._core.world.catalogue.readers.values - 1
        bins = bin_numbers(qualities, np.linspace(0, qualities.max(initial=2), 9))
        groups = (bins == number for number in np.unique(bins))
        first = np.searchsorted(model._core.world.catalogue.born.values, model.steps - 40)
        hits = first + np.argsort(-readers[first:], kind="stable")[:5]
        return {
            "readers": [[qualities[group].mean(), readers[group].mean()] for group in groups],
            "hits": [news_details(model, number) for number in hits.tolist()],
            "warning": "" if self.run.lesson == INTRODUCTION else empty_feeds_warning(model._core),
        }


def _seated(numbers: np.ndarray, is_present: np.ndarray) -> np.ndarray:
    """The users present, each at the place that they had if that is possible.

    >>> _seated(np.array([0, 1, 2]), np.array([True, False, True, True, True])).tolist()
    [0, 3, 2, 4]
    """
    present = is_present.nonzero()[0]
    free = np.isin(numbers, present, invert=True).nonzero()[0]
    newcomers = np.setdiff1d(present, numbers)
    numbers = numbers.copy()
    numbers[free[: len(newcomers)]] = newcomers[: len(free)]
    return np.append(np.delete(numbers, free[len(newcomers) :]), newcomers[len(free) :])
