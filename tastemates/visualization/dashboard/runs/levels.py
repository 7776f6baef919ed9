"""The levels that the charts are read against, each as it was at its time."""

import math

import numpy as np

from tastemates.model.measures.levels import (
    optimal_differences,
    random_approval,
    random_differences,
)
from tastemates.model.news_model import NewsModel

_UNKNOWN = (math.nan,) * 3


class Levels:
    """Approval and differences of random news, and the optimum, from each step that moved them.

    Attributes:
        version: Rises whenever the table changes.
    """

    def __init__(self, model: NewsModel) -> None:
        self._by_step: dict[int, tuple[float, float, float]] = {}
        self.version = 0
        self.note(model)

    def note(self, model: NewsModel) -> None:
        """Measure the levels if this step can have moved them."""
        is_changed = bool(model.changes) and model.changes[-1]["step"] == model.steps
        is_moving = model.parameters.turnover or model.parameters.drift
        is_due = is_changed or not model.steps or (is_moving and model.steps % _pace(model) == 0)
        if is_due and self._by_step.get(model.steps, _UNKNOWN) is _UNKNOWN:
            self._measure(model, model.steps)

    def skip_to(self, checkpoint: NewsModel) -> None:
        """Levels between here and a checkpoint stay empty until those steps are made again."""
        due = [change["step"] for change in checkpoint.changes]
        settings = [checkpoint.initial_parameters.to_dict(), *checkpoint.changes]
        if any(each.get("turnover") or each.get("drift") for each in settings):
            due += [*range(0, checkpoint.steps, _pace(checkpoint)), checkpoint.steps]
        for step in due:
            self._by_step.setdefault(step, _UNKNOWN)
        self._measure(checkpoint, max(due, default=0))

    def forget_from(self, step: int) -> None:
        """Drop the levels of this step and later ones."""
        self._by_step = {at: levels for at, levels in self._by_step.items() if at < step}

    def table(self) -> np.ndarray:
        """A row of step and the three levels for each measurement, in order."""
        return np.array([(step, *levels) for step, levels in sorted(self._by_step.items())])

    def _measure(self, model: NewsModel, step: int) -> None:
        levels = (
            random_approval(model._core.world),
            random_differences(model._core.world),
            optimal_differences(model._core.world),
        )
        self._by_step[step] = levels
        self.version += 1


def _pace(model: NewsModel) -> int:
    """Steps between measurements while people come, go or drift. One costs many steps' time."""
    return max(20, model.parameters.population // 20)
