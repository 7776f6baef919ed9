"""The order in which a log's rows are replayed."""

import numpy as np

from tastemates.errors import InputError
from tastemates.formats.cells import with_plain_spaces
from tastemates.formats.messages import counted
from tastemates.formats.rating_logs.rating_table import RatingTable

_NOTABLE_SHARE = 0.001  # even times to the second are now and then equal


def order_of(table: RatingTable, shuffling: np.random.Generator | None = None) -> np.ndarray:
    """The rows by time, with equal times as in the source; or else in a random order."""
    if shuffling:
        return shuffling.permutation(len(table.users))
    return np.argsort(_times(table), kind="stable")


def with_shuffled_ties(table: RatingTable, shuffling: np.random.Generator) -> np.ndarray:
    """The rows by time, with equal times in a random order that the source's has no part in."""
    times = _times(table)
    keys = [_ranks(table.item_names)[table.items], _ranks(table.user_names)[table.users], times]
    canonical = np.lexsort(keys if table.ratings is None else [table.ratings, *keys])
    rows = shuffling.permutation(canonical)
    return rows[np.argsort(times[rows], kind="stable")]


def ties_across_steps(times: np.ndarray, ends: np.ndarray) -> list[str]:
    """A warning if equal times, which are in order, lie on both sides of a step's end."""
    cuts = ends[(ends > 0) & (ends < len(times))]
    split = times[cuts][times[cuts - 1] == times[cuts]]
    tied = int(np.isin(times, split).sum())
    if tied < _NOTABLE_SHARE * len(times):
        return []
    return [
        f"equal times span {len(split):,} of the {counted(len(cuts), 'border')} between steps, so "
        f"the file's order decides the step of {counted(tied, 'rating')} "
        f"({tied / len(times):.1%}). Give --shuffle-ties for a result that does not depend on it "
        "(in Python, shuffle_ties=True)."
    ]


def _times(table: RatingTable) -> np.ndarray:
    if table.times is None or table.times.min() == table.times.max():
        problem = "it has no times" if table.times is None else "all its times are equal"
        raise InputError(
            f"{table.source}: {problem}. Name their column with --columns time=TITLE, or give "
            "--shuffle to replay it in a random order (in Python, columns= or shuffle=True)."
        )
    return table.times


def _ranks(names: list[str]) -> np.ndarray:
    return np.argsort(sorted(range(len(names)), key=lambda n: with_plain_spaces(names[n])))
