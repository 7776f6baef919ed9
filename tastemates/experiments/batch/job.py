"""One run of a batch, made through `mesa.batch_run`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import mesa
import pandas as pd

import tastemates
from tastemates.experiments.folders import package_versions
from tastemates.model.news_model import NewsModel

Tables = dict[str, pd.DataFrame]
_FINAL = "final tables"


@dataclass(frozen=True)
class Job:
    """What to run, and what to bring back.

    Attributes:
        key: Names the run's file in a store.
        label: Names the run to a person.
        arguments: For `NewsModel`.
        every: Metrics are kept at multiples of this step, and at the last.
        final_tables: Makes further tables from the model at its last step.
    """

    key: str
    label: str
    arguments: dict[str, Any]
    steps: int
    every: int
    final_tables: Callable[[NewsModel], Tables] | None = None
    version: str = field(default=tastemates.__version__)


class _JobModel(NewsModel):
    """Takes a whole job as its one argument, which `batch_run` would otherwise take apart."""

    def __init__(self, job: Job, rng: None = None) -> None:
        self._job = job
        reporters = dict(job.arguments.get("model_reporters") or {})
        reporters[_FINAL] = _JobModel._final_tables
        arguments: dict[str, Any] = job.arguments | {"model_reporters": reporters}
        super().__init__(**arguments)

    def step(self) -> None:
        # Mesa 3.3 makes one step more than it reports; there is no need to compute it.
        if self.steps <= self._job.steps:
            super().step()
        else:
            self.completed_steps = self.steps

    def _final_tables(self) -> Tables | None:
        is_last = self.steps == self._job.steps
        return self._job.final_tables(self) if is_last and self._job.final_tables else None


def run_job(job: Job) -> Tables:
    """The run's sampled `metrics`, the `versions` that made them, and its final tables."""
    if job.version != tastemates.__version__:
        raise RuntimeError(
            f"The worker has Tastemates {tastemates.__version__}, not {job.version}."
        )
    # Asked for every step, both versions of Mesa give each row from 0 to the last, and no other.
    rows = mesa.batch_run(
        _JobModel, {"job": [job]}, max_steps=job.steps, data_collection_period=1,
        number_processes=1, display_progress=False,
    )  # fmt: skip
    if not rows or rows[-1]["step"] != job.steps:
        raise RuntimeError("The model stopped itself before the last step.")
    sampled = [row for row in rows if row["step"] % job.every == 0 or row["step"] == job.steps]
    batch_columns = ["RunId", "iteration", "Step", "job", "rng", _FINAL]
    metrics = pd.DataFrame(sampled).drop(columns=batch_columns, errors="ignore")
    versions = pd.DataFrame([package_versions()])
    return {"metrics": metrics, "versions": versions, **(rows[-1][_FINAL] or {})}
