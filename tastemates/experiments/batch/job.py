"""One run of a batch: a model driven by `mesa.batch_run`, or a function of the job's own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import mesa
import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.folders import package_versions
from tastemates.model.news_model import NewsModel
from tastemates.version import __version__

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Job:
    """What to run, and what to bring back.

    Attributes:
        key: Names the run's file in a store.
        label: Names the run to a person.
        arguments: For `model_class`, or for `function`. A store notes their `seed`.
        every: Metrics and agents' reports are kept at multiples of this step, and at the last.
        final_tables: Makes further tables from the model at its last step.
        sample_reporters: Whether the user's model reporters are called at those steps only.
        needed_tables: A stored run that lacks one of these is made again.
        function: Takes `arguments` by name and returns the tables, in place of a model's run.
            It travels to the workers, so it must be picklable.
    """

    key: str
    label: str
    arguments: dict[str, Any]
    steps: int = 0
    every: int = 1
    final_tables: Callable[[NewsModel], Tables] | None = None
    model_class: type[NewsModel] = NewsModel
    sample_reporters: bool = False
    needed_tables: tuple[str, ...] = ()
    function: Callable[..., Tables] | None = None
    version: str = field(default=__version__)


def run_job(job: Job) -> Tables:
    """The job's tables, and the `versions` that made them.

    A model gives its sampled `metrics`, `agents` if it has such reporters, and its final tables.
    """
    if job.version != __version__:
        raise RuntimeError(f"The worker has Tastemates {__version__}, not {job.version}.")
    if job.function:
        tables = job.function(**job.arguments)
    else:
        (row,) = mesa.batch_run(
            _SampledRun, {"job": [job]}, max_steps=job.steps, data_collection_period=-1,
            number_processes=1, display_progress=False,
        )  # fmt: skip
        tables = row["finished"]()
    return {**tables, "versions": pd.DataFrame([package_versions()])}


class _SampledRun:
    """Stands between `batch_run` and the job's model, and lets reporters rest between rows.

    It takes a whole job as its one argument, which `batch_run` would otherwise take apart.
    """

    running = True

    def __init__(self, job: Job, rng: None = None) -> None:
        self._job, self.steps = job, 0
        self._model = job.model_class(**job.arguments)
        collector = self._model.datacollector
        self._agent_reporters = collector.agent_reporters
        resting = self._model.measurer.own_names if job.sample_reporters else ()
        self._resting = {name: collector.model_reporters[name] for name in resting}
        # A function, because the collector would copy the tables themselves.
        self.datacollector = mesa.DataCollector({"finished": lambda _: lambda: self._tables()})
        self.datacollector.collect(self)

    @property
    def time(self) -> float:
        """Mesa 3.5 labels the rows that it collects with this."""
        return float(self.steps)

    def step(self) -> None:
        self.steps += 1
        # Mesa 3.3 asks for one step more than it reports; there is no need to compute it.
        if self.steps > self._job.steps:
            return
        if not self._model.running:
            raise InputError(
                f"The model stopped itself at step {self._model.steps}, but every run must reach "
                f"step {self._job.steps}. Leave `running` true, and report the moment instead."
            )
        collector, is_sampled = self._model.datacollector, self._is_sampled(self.steps)
        collector.agent_reporters = self._agent_reporters if is_sampled else {}
        for name, reporter in self._resting.items():
            collector.model_reporters[name] = reporter if is_sampled else _nothing
        self._model.step()
        self.datacollector.collect(self)

    def _is_sampled(self, step: int) -> bool:
        return step % self._job.every == 0 or step == self._job.steps

    def _tables(self) -> Tables:
        collector = self._model.datacollector
        history = collector.model_vars
        rows = [row for row, step in enumerate(history["step"]) if self._is_sampled(step)]
        sampled = {name: [values[row] for row in rows] for name, values in history.items()}
        tables = {"metrics": pd.DataFrame(sampled)}
        if self._agent_reporters:
            agents = collector.get_agent_vars_dataframe()
            agents = agents.rename_axis(["step", "agent_id"]).reset_index()
            tables["agents"] = agents.astype({"step": int})
        return tables | (self._job.final_tables(self._model) if self._job.final_tables else {})


def _nothing(model: NewsModel) -> None:
    return None
