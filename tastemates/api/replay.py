"""`tastemates.replay`: a replay with its progress bar, folder and plot."""

import logging
import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.replay.effort import affordable, fit_global
from tastemates.experiments.replay.folder import REPLAY, run_replay
from tastemates.experiments.replay.log import declared_links, read_log
from tastemates.experiments.replay.methods import (
    checked_values,
    settled_methods,
    wished_methods,
)
from tastemates.experiments.replay.plan import ReplayPlan
from tastemates.experiments.replay.reads import unfit_damping, unfit_steps
from tastemates.experiments.replay.settings import (
    MIN_RATINGS,
    REPLICATES,
    SCORE_FROM,
    STEPS,
    STOP_AT,
    TUNE,
    WINDOW,
)
from tastemates.experiments.study import Study
from tastemates.formats.networks.options import OPTION_NAMES
from tastemates.formats.rating_logs.reading import RatingsSource
from tastemates.model.settings.inputs import Inputs, NetworkSource

logger = logging.getLogger("tastemates")


def replay(
    ratings: RatingsSource,
    *,
    approve_from: float | None = None,
    min_ratings: int = MIN_RATINGS.default,
    columns: str | Sequence[str | int] | Mapping[str, str | int | None] | None = None,
    shuffle: bool = False,
    shuffle_ties: bool = False,
    approve_events: str | Sequence[str] | None = None,
    ignore_events: str | Sequence[str] | None = None,
    unrated: float | str | None = None,
    network: NetworkSource = None,
    methods: str | Sequence[str] | Mapping[str, Mapping[str, Any]] | None = None,
    tune: bool = False,
    steps: int = STEPS.default,
    score_from: int = SCORE_FROM.default,
    stop_at: int | None = None,
    replicates: int = REPLICATES.default,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    **parameters: Any,
) -> pd.DataFrame:
    """Replay a log of real ratings through the model, and compare ways of making feeds.

    >>> model = NewsModel(preset="classroom", seed=1)
    >>> model.run(30)
    >>> summary = replay(
    ...     model.ratings_frame(), methods=["hybrid", "popular"], steps=20, replicates=2, seed=1,
    ...     workers=1, progress=False,
    ... )
    >>> summary.set_index("method")["runs"].sort_index().to_dict()
    {'hybrid': 2, 'popular': 1}

    Args:
        ratings: A file or DataFrame with a row per rating: user, item, rating and time.
        approve_from: The lowest rating that approves. Likes as 0/1 or true/false need none.
        min_ratings: Users and items with fewer ratings are dropped, until none is left.
        columns: Which column is which, by title or number from 1, such as {"user": "reader"}.
        shuffle: Replay in a random order, as a log without times needs.
        shuffle_ties: Put ratings with equal times in a random order, whatever the rows' order.
        approve_events: In a log of events, those that approve, such as ["like", "share"].
        ignore_events: The events to drop.
        unrated: The number or word that stands for "not rated". Its rows are dropped.
        network: A file or networkx graph of the leaders whom the users chose, for `declared`.
        methods: Some of "hybrid", "global", "random_leaders", "declared", "popular", "trending",
            "item_knn" and "co_readers". Unset, all that can run, but the last two only with `tune`.
            A dict gives each its own parameters and parts, and a new name in it builds on hybrid:
            {"popular": {}, "damped": {"damping": 0.9}}.
        tune: Choose each method's `damping` and `leaders`, where you set none, on the first third
            of the steps, and score the rest.
        steps: Slices of equally many ratings to cut the log into.
        score_from: Earlier steps are replayed but not scored.
        stop_at: End after this step, to choose settings on an early part of the log.
        replicates: Runs of each method. One that draws nothing runs once.
        seed: The replicates' seeds and a shuffled order follow from it. Unset, the folder's is
            used, or a fresh one.
        workers: Worker processes. Unset, one per core; 1 runs in this process.
        scheduler: The address of a dask scheduler to use instead.
        out: A folder for tables, plot, learned networks and finished runs. The same call then
            resumes.
        progress: Whether to show a progress bar.
        **parameters: The parameters that apply to a replay, and the options for reading a network.
            Your own `recommender`, `rewiring` or `similarity` adds a method: hybrid with those
            parts in place of its own.

    Returns:
        A row per method, the highest `hit_rate` first, with `recall`, `mrr`, `coverage` and other
        figures, their 95% intervals, and the `damping` and `leaders` that it ran with. Its
        `attrs["seed"]` is the seed that was used, and `attrs["tuned_until"]` the last step of any
        tuning.

    Raises:
        InputError: For bad input, before anything runs.
        RuntimeError: If runs failed, once the others are done.
    """
    study = Study(REPLAY, out, seed, workers, scheduler, progress)
    seed = study.seed
    steps, replicates = STEPS.check(steps), REPLICATES.check(replicates)
    score_from, stop_at = SCORE_FROM.check(score_from), STOP_AT.check(stop_at) or steps
    tune = TUNE.check(tune)
    tune_until = max(stop_at // 3, 1) * tune
    if 1 < score_from <= tune_until:
        raise InputError(
            f"score_from is {score_from:,}, but tuning takes steps 1 to {tune_until:,}, and those "
            "must not be scored. Leave score_from out, or raise it."
        )
    score_from = max(score_from, tune_until + 1)
    window = WINDOW.check(parameters.pop(WINDOW.name, None)) or max(stop_at // 10, 1)
    reading = {name: parameters.pop(name, None) for name in OPTION_NAMES}
    values = checked_values(parameters)
    wished = wished_methods(methods, network is not None, tune)

    given = Inputs.take_from({"network": network, **reading}).network
    log = read_log(
        ratings, steps, seed, approve_from=approve_from, min_ratings=min_ratings, columns=columns,
        shuffle=shuffle, shuffle_ties=shuffle_ties, approve_events=approve_events,
        ignore_events=ignore_events, unrated=unrated,
    )  # fmt: skip
    declared = declared_links(given, log) if given else None
    notes = [*log.notes, *(declared.notes if declared else ())]
    usual = set(wished) if methods is None else set()
    notes += fit_global(wished, log, was_asked_for=methods is not None, tunes=tune)
    settled = settled_methods(wished, values, log, declared, tune)
    if tune:
        settled, left_out = affordable(settled, log, usual)
        notes += left_out
    plan = ReplayPlan(
        log, log.preparation, settled, replicates, score_from, stop_at, window, seed,
        tuple(notes), tune_until,
    )  # fmt: skip
    for note in (*notes, *_notes_on(plan)):
        logger.warning(note)
    with study.opened(max(plan.runs, plan.trials), plan.bytes_per_run()):
        outcome = run_replay(plan, study)
        if study.folder:
            from tastemates.visualization.plots.replay_plot import replay_figure
            from tastemates.visualization.plots.style import save_figure

            figure = replay_figure(outcome.summary, outcome.over_time, outcome.users, plan.window)
            save_figure(figure, study.folder / "plot.png")
    if outcome.summary["mrr"].isna().any():
        logger.warning(
            "mrr is empty where the folder has runs of release 1.1.0, which kept no ranks."
        )
    outcome.summary.attrs |= {"seed": plan.seed, "tuned_until": plan.tune_until}
    return outcome.summary


def _notes_on(plan: ReplayPlan) -> list[str]:
    """What is plainly unfit for the log, and how much work tuning is."""
    notes = unfit_steps(plan.log, plan.reads, plan.score_from, plan.stop_at)
    notes += unfit_damping(plan.reads, plan.methods)
    if plan.tune_until:
        notes.append(
            f"This takes {plan.trials + plan.runs:,} runs: {plan.trials:,} trials on steps 1 to "
            f"{plan.tune_until:,}, and then {plan.runs:,} that score steps {plan.score_from:,} to "
            f"{plan.stop_at:,}."
        )
    return notes
