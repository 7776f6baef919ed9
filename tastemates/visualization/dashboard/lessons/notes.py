"""What a run notes as it goes, for the page to teach with."""

from typing import Any, NamedTuple

import numpy as np

from tastemates.model.news_model import NewsModel
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.lessons.figures import Figures
from tastemates.visualization.dashboard.lessons.swaps import SwapLog


class Usual(NamedTuple):
    """The lesson's own run, which a trial is compared with."""

    script: list[Any]
    figures: Figures
    series: dict[str, list[float | None]]


class Notes:
    """Swaps in any run; in a lesson, also the figures at its stops and whom it points at.

    A step that is made again is noted again, so what holds up to the present step is never stale.

    Attributes:
        has_looked_ahead: Whether a copy of the run was made to choose `person`.
        version: Rises with each note on the lesson.
    """

    def __init__(self, lesson: str | None) -> None:
        self._lesson = LESSONS[lesson] if lesson else None
        self.swaps = SwapLog()
        self.figures: dict[int, Figures] = {}
        self.person: int | None = None
        self.has_looked_ahead = False
        self.usual: Usual | None = None
        self.version = 0

    def note(self, model: NewsModel) -> None:
        """Take in the step just made."""
        self.swaps.note(model)
        if not (lesson := self._lesson):
            return
        if model.steps in (*lesson.stops, lesson.trial and lesson.trial.until):
            self.figures[model.steps] = Figures.of(model)
            self.version += 1
        pointer = lesson.pointer
        if pointer and pointer.who in _CHOOSERS and model.steps == pointer.first:
            scores = _CHOOSERS[pointer.who](model)
            self.person = int(scores.argmax()) if scores.any() else None
            self.version += 1


def _differences_from_leaders(model: NewsModel) -> np.ndarray:
    world = model._core.world
    links, tastes = world.links, world.population.tastes
    bits = np.bitwise_count(tastes[links.leaders] ^ tastes[links.followers])
    return np.bincount(links.followers, bits)


_CHOOSERS = {
    "stuck": _differences_from_leaders,
    "hub": lambda model: np.bincount(model._core.world.links.leaders),
}
