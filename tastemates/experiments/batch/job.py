"""One run of a batch: a model stepped to its end, or a function of the job's own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import cloudpickle
import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.folders import package_versions
from tastemates.model.news_model import NewsModel
from tastemates.model.subclass import built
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
    tables = job.function(**job.arguments) if job.function else _run_model(job)
    return {**tables, "versions": pd.DataFrame([package_versions()])}


def run_as_worker(job: Job) -> Tables:
    """`run_job`, with an error that can travel back to the process that asked."""
    try:
        return run_job(job)
    except Exception as error:
        try:
            cloudpickle.loads(cloudpickle.dumps(error))
        except Exception:  # it would not arrive, and the worker would seem to have died
            stand_in = RuntimeError(f"{type(error).__name__}: {error}")
            stand_in.__notes__ = getattr(error, "__notes__", [])
            raise stand_in from error
        raise


def _run_model(job: Job) -> Tables:
    """`mesa.batch_run` gives the same rows, but no final tables, and no rest for reporters."""
    model = built(job.model_class, job.arguments)
    collector = model.datacollector
    agent_reporters = collector.agent_reporters
    own_names = model._core.measurer.own_names if job.sample_reporters else ()
    resting = {name: collector.model_reporters[name] for name in own_names}

    def is_sampled(step: int) -> bool:
        return step % job.every == 0 or step == job.steps

    for step in range(1, job.steps + 1):
        if not model.running:
            raise InputError(
                f"The model stopped itself at step {model.steps}, but every run must reach "
                f"step {job.steps}. Leave `running` true, and report the moment instead."
            )
        collector.agent_reporters = agent_reporters if is_sampled(step) else {}
        for name, reporter in resting.items():
            collector.model_reporters[name] = reporter if is_sampled(step) else _nothing
        model.step()

    history = collector.model_vars
    rows = [row for row, step in enumerate(history["step"]) if is_sampled(step)]
    sampled = {name: [values[row] for row in rows] for name, values in history.items()}
    tables = {"metrics": pd.DataFrame(sampled)}
    if agent_reporters:
        agents = collector.get_agent_vars_dataframe().rename_axis(["step", "agent_id"])
        tables["agents"] = agents.reset_index().astype({"step": int})
    return tables | (job.final_tables(model) if job.final_tables else {})


def _nothing(model: NewsModel) -> None:
    return None
