"""Choosing each method's damping and number of leaders on the first third of a log."""

from dataclasses import replace

import pandas as pd

from tastemates.experiments.batch.job import Job
from tastemates.experiments.batch.runner import RunsFailed
from tastemates.experiments.replay.methods import Method
from tastemates.experiments.replay.plan import ReplayPlan
from tastemates.experiments.replay.settings import TRIED
from tastemates.experiments.study import Study


def tuned(plan: ReplayPlan, study: Study) -> tuple[ReplayPlan, pd.DataFrame]:
    """The plan with the chosen values, and a row per trial.

    The damping is chosen with the fewest leaders, whose runs are quickest, and then the leaders
    with that damping. Of equal hit rates, the earlier value in `TRIED` wins.
    """
    chosen = list(plan.methods)
    rates: dict[tuple[str, float, float], float] = {}
    for setting in TRIED:
        trials = {
            place: [method.having(setting, value) for value in method.choices[setting]]
            for place, method in enumerate(chosen)
            if setting in method.choices
        }
        jobs = {trial: plan.trial(trial) for each in trials.values() for trial in each}
        if jobs and (failures := study.complete(list(jobs.values()), f"Trials of {setting}")):
            raise RunsFailed(failures) from failures[0].error
        rates |= {_row(trial): _hit_rate(trial, job, study) for trial, job in jobs.items()}
        for place, each in trials.items():
            chosen[place] = max(each, key=lambda trial: rates[_row(trial)])

    places, winners = {m.name: place for place, m in enumerate(chosen)}, set(map(_row, chosen))
    rows = [(*row, rate, row in winners) for row, rate in rates.items()]
    rows.sort(key=lambda row: places[row[0]])
    table = pd.DataFrame(rows, columns=["method", *TRIED, "hit_rate", "chosen"])
    return replace(plan, methods=chosen), table


def _row(method: Method) -> tuple[str, float, float]:
    return (method.name, *method.shown_settings().values())  # type: ignore[return-value]


def _hit_rate(method: Method, job: Job, study: Study) -> float:
    counts = study.store.get(job)["steps"]
    return float(counts["hits"].sum() / (counts["visits"].sum() * method.parameters.reads))
