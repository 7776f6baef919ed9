"""`tastemates.sweep`: a sweep with its progress bar, folder and plot."""

import logging
import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from tastemates.experiments.batch.runner import runner_for
from tastemates.experiments.folders import locked
from tastemates.experiments.sweeps.folder import SweepOutcome, run_sweep
from tastemates.experiments.sweeps.plan import SweepPlan
from tastemates.experiments.sweeps.settings import EVERY, REPLICATES
from tastemates.model.settings.declaration import STEPS
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.progress import progress_bar


class SweepError(RuntimeError):
    """Some runs failed. `results` holds the rows of the others."""

    def __init__(self, outcome: SweepOutcome) -> None:
        listed = "".join(f"\n  {failure}" for failure in outcome.failures[:20])
        super().__init__(f"{len(outcome.failures)} of the runs failed:{listed}")
        self.results = outcome.results


def sweep(
    vary: Mapping[str, Any] | None = None,
    *,
    replicates: int = REPLICATES.default,
    steps: int = STEPS.default,
    every: int = EVERY.default,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    **fixed: Any,
) -> pd.DataFrame:
    """Run every combination of the varied values, and return a row per run and sampled step.

    Args:
        vary: Values by parameter, as a list or as text such as "0:1:0.25".
        replicates: Runs at each point. Replicate k has the same seed at every point.
        steps: Steps in each run.
        every: Steps between rows. The last step always has one.
        seed: The replicates' seeds follow from it. Unset, the folder's is used, or a fresh one.
        workers: Worker processes. Unset, one per core; 1 runs in this process.
        scheduler: The address of a dask scheduler to use instead.
        out: A folder for tables, plot and finished runs. The same call then resumes.
        progress: Whether to show a progress bar.
        **fixed: Arguments of `NewsModel` that all runs share: preset, parameters, own rules.

    Raises:
        InputError: For bad input, before anything runs.
        RuntimeError: If runs failed, once the others are done; its `results` holds their rows.
    """
    plan = SweepPlan({} if vary is None else vary, fixed, replicates, steps, every)
    for note in plan.inputs.notes if progress else ():
        logging.getLogger("tastemates").warning(note)
    seed = DECLARATIONS["seed"].check(seed)
    folder = None if out is None else Path(out)
    with (
        runner_for(workers, scheduler, plan.runs, plan.bytes_per_run()) as runner,
        locked(folder) if folder else nullcontext(),
    ):
        with progress_bar("Runs", progress) as report:
            outcome = run_sweep(plan, seed, folder, runner, report)
        if folder and len(outcome.results):
            from tastemates.visualization.plots.style import save_figure
            from tastemates.visualization.plots.sweep_plot import sweep_figure

            save_figure(sweep_figure(outcome.summary, list(plan.vary)), folder / "plot.png")
    if outcome.failures:
        raise SweepError(outcome) from outcome.failures[0].error
    return outcome.results
