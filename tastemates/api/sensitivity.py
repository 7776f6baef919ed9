"""`tastemates.sensitivity`: a sensitivity analysis with its progress bar, folder and plot."""

import logging
import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tastemates.api.sweep import swept
from tastemates.errors import InputError
from tastemates.experiments.sensitivity.analysis import Analysis
from tastemates.experiments.sensitivity.settings import METHOD, REPLICATES
from tastemates.experiments.study import Study
from tastemates.experiments.sweeps.folder import SWEEP
from tastemates.experiments.sweeps.settings import kept_tables
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.declaration import STEPS

logger = logging.getLogger("tastemates")


def sensitivity(
    ranges: Mapping[str, Any],
    *,
    metric: str | Sequence[str] | None = None,
    method: str = METHOD.default,
    samples: int | None = None,
    replicates: int = REPLICATES.default,
    steps: int = STEPS.default,
    every: int | None = None,
    seed: int | None = None,
    keep: str | Sequence[str] | None = None,
    model_class: type[NewsModel] = NewsModel,
    sample_reporters: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    dry_run: bool = False,
    **fixed: Any,
) -> pd.DataFrame:
    """Rank parameters by how much they decide a metric at the last step.

    >>> indices = sensitivity(
    ...     {"spam_quality": (0, 1), "threshold": (0.5, 2)}, metric="approval_fraction",
    ...     preset="classroom", samples=2, steps=10, seed=1, workers=1, progress=False,
    ... )
    >>> list(indices["parameter"]), float(indices["mu_star"].iloc[-1])  # there are no spammers
    (['threshold', 'spam_quality'], 0.0)

    Args:
        ranges: (low, high) by parameter, both included.
        metric: The name of a metric or of one of your `model_reporters`, or a list of names.
            Unset, approval and feed fill.
        method: "morris" ranks parameters cheaply; "sobol" splits the variance among them.
        samples: Trajectories for Morris (20 unless set), or base points for Sobol (256; a power
            of 2, with a warning below 64). With k ranges, each takes k + 1 or k + 2 points.
        replicates: Runs at each point. The indices are of their mean, and two or more show how
            much of the variance is the seed's.
        every: Steps between rows of `results.csv`. Unset, only the first and last step have one.
        out: A folder for `indices.csv`, `indices.png` and the sweep behind them. The same call
            then resumes, and one with other metrics or more samples uses the finished runs.
        dry_run: Check everything and tell the number of runs, but make none. The points are
            returned in place of the indices.
        steps, seed, keep, model_class, sample_reporters, workers, scheduler, progress:
            As for `tastemates.sweep`.
        **fixed: Arguments of the model that are the same in every run.

    Returns:
        A row per metric and parameter, the weightiest first: `mu_star`, `sigma` and `mu`, or `S1`
        and `ST`, then `seed_share` and `noise_level`. Columns ending in `_low` and `_high` give
        95% intervals.

    Raises:
        InputError: For bad input, before anything runs. Also if a metric is empty at some points,
            which it names, or the same at all; its `results` then holds the runs' rows.
        RuntimeError: If runs failed, once the others are done.
    """
    for name in fixed.keys() & {"vary", "points", "design", "baseline"}:
        raise InputError(f"{name} belongs to a sweep; a sensitivity analysis chooses its points.")
    study = Study(SWEEP, out, seed, workers, scheduler, progress)
    analysis = Analysis(
        ranges, study.seed, fixed, metric=metric, method=method, samples=samples,
        replicates=replicates, steps=steps, every=every, model_class=model_class,
        sample_reporters=sample_reporters, keep=kept_tables(keep),
    )  # fmt: skip
    if progress or dry_run:
        logger.warning(analysis.size_in_words())
    if analysis.method.caution:
        logger.warning(analysis.method.caution)
    if dry_run:
        return pd.DataFrame(analysis.method.table.rows)
    with swept(analysis.plan, study) as results:
        if folder := study.folder:
            for name in ("indices.csv", "indices.png"):
                (folder / name).unlink(missing_ok=True)  # they are of earlier results
        indices = analysis.indices(results)
        study.write_tables(indices=indices)
        if folder:
            from tastemates.visualization.plots.sensitivity_plot import sensitivity_figure
            from tastemates.visualization.plots.style import save_figure

            save_figure(sensitivity_figure(indices, analysis.method.ranges), folder / "indices.png")
    return indices
