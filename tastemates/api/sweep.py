"""`tastemates.sweep`: a sweep with its progress bar, folder and plot."""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.batch.runner import RunsFailed
from tastemates.experiments.model_file import checked_model_class
from tastemates.experiments.study import Study
from tastemates.experiments.sweeps.baseline import Baseline, find_baseline
from tastemates.experiments.sweeps.design import Design, PointTable
from tastemates.experiments.sweeps.folder import SWEEP, SweepOutcome, run_sweep
from tastemates.experiments.sweeps.plan import SweepPlan
from tastemates.experiments.sweeps.point_tables import read_points
from tastemates.experiments.sweeps.ranges import checked_ranges, sampled_points
from tastemates.experiments.sweeps.settings import EVERY, REPLICATES, kept_tables
from tastemates.experiments.sweeps.tables import feed_warnings
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.declaration import STEPS
from tastemates.model.subclass import own_arguments

logger = logging.getLogger("tastemates")


class SweepError(RunsFailed):
    """Some runs failed. `results` holds the rows of the others."""

    def __init__(self, outcome: SweepOutcome) -> None:
        super().__init__(outcome.failures)
        self.results = outcome.results


def sweep(
    vary: Mapping[str, Any] | None = None,
    *,
    points: pd.DataFrame | list[dict[str, Any]] | str | os.PathLike[str] | None = None,
    ranges: Mapping[str, Any] | None = None,
    samples: int | None = None,
    design: str | None = None,
    replicates: int = REPLICATES.default,
    steps: int = STEPS.default,
    every: int = EVERY.default,
    seed: int | None = None,
    baseline: Mapping[str, Any] | None = None,
    keep: str | Sequence[str] | None = None,
    model_class: type[NewsModel] = NewsModel,
    sample_reporters: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    **fixed: Any,
) -> pd.DataFrame:
    """Run a grid, a table of points or a sample of ranges, with replicates.

    >>> results = sweep(
    ...     {"leaders": [2, 4]}, preset="classroom", replicates=3, steps=10, seed=1, workers=1,
    ...     progress=False,
    ... )
    >>> results.query("step == 10").groupby("leaders").size().to_dict()
    {2: 3, 4: 3}

    Args:
        vary: Values by parameter, as a list or as text such as "0:1:0.25". Every combination is
            run, at each of the `points` or samples if there are any.
        points: A table, or a file of one, with a column per parameter and a row per point.
        ranges: (low, high) by parameter, to draw the points from.
        samples: How many points to draw from the ranges.
        design: How to draw them: "lhs", a Latin hypercube and the default, or "sobol".
        replicates: Runs at each point. Replicate k has the same seed at every point.
        steps: Steps in each run.
        every: Steps between rows. The last step always has one.
        seed: The replicates' seeds and the drawn points follow from it. Unset, the folder's is
            used, or a fresh one.
        baseline: Values such as {"leaders": 2} or {"point": 0}. Each metric then has a column
            METRIC_diff, its difference from the run with those values and the same seed.
        keep: "users", "news" or a list of both: tables of each run's last step, written to `out`.
        model_class: A subclass of `NewsModel` to run. Its own arguments can be fixed or varied.
        sample_reporters: Call your model reporters only at the steps that have a row.
        workers: Worker processes. Unset, one per core; 1 runs in this process.
        scheduler: The address of a dask scheduler to use instead.
        out: A folder for tables, plot and finished runs. The same call then resumes.
        progress: Whether to show a progress bar.
        **fixed: Arguments of `NewsModel` that all runs share: preset, parameters, own rules and
            reporters. What `agent_reporters` report is written to `out`.

    Returns:
        A row per run and sampled step: the point, `replicate`, `seed`, `step`, the metrics, and
        the other parameters.

    Raises:
        InputError: For bad input, before anything runs.
        RuntimeError: If runs failed, once the others are done; its `results` holds their rows.
    """
    study = Study(SWEEP, out, seed, workers, scheduler, progress)
    own = own_arguments(checked_model_class(model_class))
    table = _point_table(points, ranges, samples, design, study.seed, own)
    plan = SweepPlan(
        Design({} if vary is None else vary, table, own), fixed, replicates, steps, every,
        model_class=model_class, sample_reporters=sample_reporters, keep=kept_tables(keep),
    )  # fmt: skip
    compared = None if baseline is None else find_baseline(plan.design, baseline, plan.reporters)
    with swept(plan, study, compared) as results:
        return results


@contextmanager
def swept(
    plan: SweepPlan, study: Study, baseline: Baseline | None = None
) -> Iterator[pd.DataFrame]:
    """Make the runs, and yield their results while the folder is still locked."""
    folder = study.folder
    if not folder and (plan.keep or plan.fixed.get("agent_reporters")):
        argument = "keep" if plan.keep else "agent_reporters"
        raise InputError(f"The tables of {argument} are written to a folder. Name one with out=.")
    for note in plan.notes if study.shows_progress else ():
        logger.warning(note)
    with study.opened(plan.runs, plan.bytes_per_run(), plan.threads):
        outcome = run_sweep(plan, study, baseline)
        if folder and len(outcome.results):
            from tastemates.visualization.plots.style import save_figure
            from tastemates.visualization.plots.sweep_plot import sweep_figure

            figure = sweep_figure(outcome.summary, plan.design.keys, left_out=plan.reporters)
            save_figure(figure, folder / "plot.png")
        if outcome.failures:
            raise SweepError(outcome) from outcome.failures[0].error
        for warning in feed_warnings(plan, outcome.results):
            logger.warning(warning)
        yield outcome.results


def _point_table(
    points: Any, ranges: Any, samples: Any, design: Any, seed: int, own: dict[str, Any]
) -> PointTable | None:
    if ranges is None and samples is None and design is None:
        return None if points is None else read_points(points, own)
    if points is not None:
        raise InputError("Give either points, or ranges with their samples and design.")
    return sampled_points(checked_ranges(ranges, own), samples, design, seed)
