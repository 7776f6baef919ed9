"""How far the findings rest on our choices: the runs' lengths, and the range of the fits."""

from collections.abc import Mapping

import pandas as pd

from tastemates.experiments.paper.fits import OTHER_RANGES, fit_power_law, initial_part
from tastemates.experiments.paper.run_statistics import Runs, part_mean
from tastemates.experiments.paper.studies import Study
from tastemates.experiments.statistics import summarise

_FITTED = {
    "X 0": "no noise",
    "X 1.5": "noise up to 1.5",
    "X 3": "noise up to 3",
    "X 3, constant p_S": "noise up to 3, equal chance of submitting",
    "X 3, global": "noise up to 3, global rewiring",
}


def settling_table(runs: Runs, studies: Mapping[str, Study]) -> pd.DataFrame:
    """Per study, the change of each statistic from the fourth fifth of a run to the last."""
    rows = []
    for name, replicates in runs.items():
        for run in replicates:
            row = {"study": name, "steps": studies[name].steps, **run["spreading"].iloc[0]}
            for short, metric in (
                ("approval", "approval_fraction"),
                ("differences", "average_differences"),
                ("gini", "follower_gini"),
            ):
                row[short] = part_mean(metric, 0.8, 1, run)
                row[f"{short}_drift"] = row[short] - part_mean(metric, 0.6, 0.8, run)
            rows.append(row)
    if not rows:
        return pd.DataFrame()
    table = summarise(pd.DataFrame(rows), ["study", "steps"], list(rows[0])[2:])
    table["settled"] = (table["approval_drift_mean"].abs() < 0.01) & (
        table["differences_drift_mean"].abs() < 0.05
    )
    return table


def fits_table(runs: Runs) -> pd.DataFrame:
    """Power laws over the range that claims are judged on, and over others.

    `rejected` counts the runs in which Pearson's test rejects the fit at the 5% level.
    """
    rows = []
    for name, setting in _FITTED.items():
        for run in runs.get(name, ()):
            followers = run["users"]["followers"].to_numpy()
            for low, high in dict.fromkeys((initial_part(followers), *OTHER_RANGES)):
                row = {"study": name, "setting": setting, "range": f"{low} to {high}"}
                rows.append(row | fit_power_law(followers, low, high)._asdict())
    if not rows:
        return pd.DataFrame()
    fits, keys = pd.DataFrame(rows), ["study", "setting", "range"]
    table = summarise(fits, keys, ["exponent", "misfit", "bend", "users_in_range"])
    is_rejected = fits.assign(rejected=fits["p_value"] < 0.05).groupby(keys, sort=False)["rejected"]
    return table.assign(rejected=is_rejected.sum().to_numpy())
