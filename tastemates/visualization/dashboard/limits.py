"""What one tab may ask of the server."""

import functools
import time

from tastemates.errors import InputError
from tastemates.machine import available_memory
from tastemates.model import memory_use
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import Parameters

MAX_TABS = 40
MAX_USERS = 5_000
MAX_LINKS = 60_000
MAX_RATINGS_PER_STEP = 20_000
MAX_STEPS = 20_000
MAX_RATINGS = 4_000_000
MAX_NEWS = 200_000
MAX_USERS_EVER = 50_000
MAX_CHANGES = 500
MAX_ADDRESS_CHARACTERS = 100_000
MAX_SNAPSHOT_BYTES = 150_000_000
MAX_UPLOAD_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 20_000_000
MAX_UNPACKED_CHECKPOINT_BYTES = 100_000_000
_RESERVED_BYTES = 500_000_000
_ELSEWHERE = "Larger runs are for `tastemates run`."


def refuse_oversized(
    parameters: Parameters, inputs: Inputs, more_users: int = 0, more_links: int = 0
) -> None:
    """Raise an InputError if the setting is too large to draw, or to pause in time."""
    first, users = parameters.population, parameters.population + more_users
    links = len(inputs.network.links) if inputs.network else first * parameters.leaders
    links = links * users // first + more_links
    visits = memory_use.visits_and_submission(parameters, inputs)[0]
    # Newcomers may be given any activity.
    ratings = round((visits + max(more_users, 0)) * parameters.reads)
    for size, limit, noun in (
        (users, MAX_USERS, "users"),
        (links, MAX_LINKS, "links"),
        (ratings, MAX_RATINGS_PER_STEP, "ratings a step"),
    ):
        if size > limit:
            raise InputError(
                f"That makes {size:,} {noun}; the dashboard takes {limit:,}. {_ELSEWHERE}"
            )


def reason_to_stop(steps: int, ratings: int, news: int, users_ever: int) -> str:
    """Why a run of this size may not go on, or nothing."""
    for size, limit, noun in (
        (steps, MAX_STEPS, "steps"),
        (ratings, MAX_RATINGS, "ratings"),
        (news, MAX_NEWS, "stories"),
        (users_ever, MAX_USERS_EVER, "users who ever joined"),
    ):
        if size >= limit:
            return f"The dashboard stops at {limit:,} {noun}. {_ELSEWHERE}"
    return ""


def refuse_if_memory_is_short() -> None:
    """Raise an InputError before the tabs together take the server down."""
    if _free_bytes(int(time.monotonic())) < _RESERVED_BYTES:
        raise InputError("The server is short of memory. Reset this run, or close other tabs.")


@functools.lru_cache(1)
def _free_bytes(second: int) -> int:
    """Asked once a second at most, since it takes as long as a step."""
    return available_memory()
