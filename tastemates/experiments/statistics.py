"""Means with 95% intervals over replicates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats


def summarise(frame: pd.DataFrame, by: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    """Per group: `runs`, and each column's `_mean`, `_low` and `_high` (Student's t, 95%)."""
    groups = frame.groupby(list(by), sort=False, dropna=False, observed=True)
    summary = {"runs": groups.size()}
    for column in columns:
        values = groups[column]
        mean, half = values.mean(), half_width(values.std(), values.count())
        summary |= {f"{column}_mean": mean, f"{column}_low": mean - half}
        summary[f"{column}_high"] = mean + half
    return pd.DataFrame(summary).reset_index()


def half_width(deviation: pd.Series | float, count: pd.Series | int) -> pd.Series | float:
    """Half the 95% interval of a mean; NaN for a single value."""
    return stats.t.ppf(0.975, count - 1) * deviation / np.sqrt(count)
