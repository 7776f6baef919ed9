"""Ratings, read from the text of their cells. A missing one is NaN."""

import math

from tastemates.errors import InputError
from tastemates.formats.cells import MISSING, SpoiltCell, tie_in, trim
from tastemates.formats.messages import shown
from tastemates.formats.rating_logs.options import event_key

UNRATED = math.inf
"""Stands for the user's code for "not rated". No rating can be this."""

_RATING_WORDS = {
    **dict.fromkeys(("like", "liked", "up", "upvote"), 1.0),
    **dict.fromkeys(("dislike", "disliked", "down", "downvote"), 0.0),
}


def is_missing(cell: str) -> bool:
    return not (text := trim(cell)) or text in MISSING or text == r"\N"  # the last is SQL's


def rating_in(cell: str, unrated: float | str | None = None) -> float:
    """A number; or 1 and 0 for words such as true and false."""
    if is_missing(cell):
        return math.nan
    rating = _RATING_WORDS.get(trim(cell).lower(), tie_in(cell))
    if unrated is not None and unrated in (rating, event_key(cell)):
        return UNRATED
    if rating is None or math.isinf(rating):
        raise InputError(
            f"the rating is {cell if isinstance(cell, SpoiltCell) else shown(trim(cell))}. "
            "Write a number, or true or false, or leave the cell empty. If it stands for "
            '"not rated", give it as --unrated.'
        )
    return rating


def looks_like_rating(cell: str, unrated: float | str | None = None) -> bool:
    try:
        return not 100 < abs(rating_in(cell, unrated)) < UNRATED
    except InputError:
        return False
