"""A sensitivity analysis: the sweep that it needs, and the indices that its results give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.model_file import checked_model_class
from tastemates.experiments.sensitivity.methods import METHODS
from tastemates.experiments.sensitivity.settings import (
    EVERY,
    METHOD,
    SAMPLES,
    USUAL_METRICS,
    USUAL_SAMPLES,
)
from tastemates.experiments.sweeps.design import Design, in_words, listed_points
from tastemates.experiments.sweeps.plan import SweepPlan
from tastemates.experiments.sweeps.ranges import checked_ranges
from tastemates.experiments.sweeps.tables import last_rows
from tastemates.model.measures.metrics import METRICS
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.declaration import STEPS, refuse_unknown
from tastemates.model.subclass import own_arguments


class NoIndices(InputError):
    """The runs are done, but a metric allows no indices. `results` holds their rows."""

    def __init__(self, message: str, results: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.results = results


class Analysis:
    """Checked as a whole before anything runs. The arguments are `tastemates.sensitivity`'s."""

    def __init__(
        self,
        ranges: Any,
        seed: int,
        fixed: Mapping[str, Any],
        *,
        metric: Any,
        method: str,
        samples: int | None,
        replicates: int,
        steps: int,
        every: int | None,
        model_class: type[NewsModel],
        **options: Any,
    ) -> None:
        method = METHOD.check(method)
        samples = SAMPLES.check(samples) or USUAL_SAMPLES[method]
        ranges = checked_ranges(ranges, own_arguments(checked_model_class(model_class)))
        self.method = METHODS[method](ranges, samples, seed)
        every = EVERY.check(every) or max(1, STEPS.check(steps))
        self.plan = SweepPlan(
            Design({}, self.method.table), fixed, replicates, steps, every,
            model_class=model_class, **options,
        )  # fmt: skip
        self.metrics = _metric_names(metric)
        outcomes = [name for name in METRICS if name not in ("step", "seed")]
        refuse_unknown(self.metrics, [*outcomes, *self.plan.reporters], "metric")

    def size_in_words(self) -> str:
        """How many runs it takes, and why."""
        method, plan = self.method, self.plan
        repeated = plan.design.size * plan.replicates - plan.runs
        return (
            f"{method.name.title()} needs {plan.runs:,} runs of {plan.steps:,} steps: "
            f"{method.samples:,} {method.noun} × {method.block} points × {plan.replicates:,} "
            f"replicate{'s' * (plan.replicates > 1)}"
            + f", less {repeated:,} that would repeat another" * bool(repeated)
            + "."
        )

    def indices(self, results: pd.DataFrame) -> pd.DataFrame:
        """A row per metric and parameter, from the last step of every run."""
        tables = []
        for metric in self.metrics:
            try:
                table = self.method.indices(self._outcomes(last_rows(results)[metric]))
            except InputError as error:
                raise NoIndices(str(error), results) from None
            table.insert(1, "metric", metric)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    def _outcomes(self, column: pd.Series) -> np.ndarray:
        """By point and replicate. Leaving out empty points would bias the indices."""
        metric, design = column.name, self.plan.design
        numbers = pd.to_numeric(column, errors="coerce").astype(float)
        for value in column[numbers.isna() & column.notna()].head(1):
            raise InputError(f"{metric} must be a number to have indices, not {value!r:.60}.")
        outcomes = numbers.to_numpy().reshape(design.size, self.plan.replicates)
        if len(empty := np.flatnonzero(~np.isfinite(outcomes).all(axis=1))):
            points = listed_points([in_words(design.labels(number)) for number in empty.tolist()])
            advice = "Narrow the ranges, or let the reporter always return a finite number."
            if metric not in self.plan.reporters:
                advice = (
                    "It is empty where nothing was read within approval_window: narrow the "
                    "ranges, widen the window or choose another metric."
                )
            raise InputError(
                f"{metric} has no indices, because it is empty at {len(empty):,} of "
                f"{design.size:,} points: {points}. {advice}"
            )
        if np.ptp(outcomes.mean(axis=1)) == 0:
            raise InputError(
                f"{metric} has no indices, because it is {outcomes[0].mean():g} at every point."
            )
        return outcomes


def _metric_names(given: Any) -> list[str]:
    names = USUAL_METRICS if given is None else [given] if isinstance(given, str) else given
    if not (isinstance(names, list | tuple) and names and all(isinstance(n, str) for n in names)):
        raise InputError(f"metric must be a metric's name or a list of them, not {given!r:.60}.")
    return list(dict.fromkeys(names))
