"""A whole run as frames that play with no Python: for the saved page, and for the film."""

import gzip
import math
from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from tastemates.model.news_model import NewsModel
from tastemates.visualization.dashboard.bundle import page
from tastemates.visualization.dashboard.frames.description import page_description
from tastemates.visualization.dashboard.frames.details import (
    cascade_rows,
    compared_ratings,
    news_details,
)
from tastemates.visualization.dashboard.frames.packets import pack, with_buffers
from tastemates.visualization.dashboard.frames.view import View
from tastemates.visualization.dashboard.lessons.progress import prepare
from tastemates.visualization.dashboard.lessons.swaps import agreements
from tastemates.visualization.dashboard.runs.run import Run

_MOST_FRAMES, _FEWEST_FRAMES = 300, 20
_BYTES_FOR_FRAMES = 4_000_000
_MOST_USERS_WITH_RATINGS = 40


def record(
    original: Run, steps: int, most_frames: int | None = None
) -> Generator[tuple[int, int], None, bytes]:
    """Make the run again up to this step. Yields progress, and returns gzipped packets.

    The last packet holds the page's description, the swaps, and the cascade of every news that a
    frame lists.
    """
    run = original.from_the_start()
    yield from prepare(run)
    view, model = View(run), run.model
    frame_bytes = 8 * len(model._core.world.links.leaders) + 10 * len(model.users)
    frames = min(max(_BYTES_FOR_FRAMES // frame_bytes, _FEWEST_FRAMES), most_frames or _MOST_FRAMES)
    stride = max(math.ceil(steps / frames), 1)
    kept = {*range(0, steps, stride), *_steps_of_note(run), steps}
    packets, listed = [], set()
    for step in range(steps + 1):
        if step:
            run.step()
        if step in kept:
            state, arrays = view.frame()
            arrays |= _for_inspecting(model, view.numbers, "numbers" in arrays)
            state["ratings"] = _ratings_if_few(run, view.numbers.tolist())
            packets.append(pack(*with_buffers({"state": state}, arrays)))
            listed |= {hit["news"] for hit in state.get("hits", ())}
        yield step, steps
    tables = {"swaps": run.notes.swaps.table()}
    for news in sorted(listed):
        tables[str(news)] = cascade_rows(model, news)
        yield steps, steps
    end = {"page": page_description(), "news": {n: news_details(model, n) for n in listed}}
    packets.append(pack(*with_buffers(end, tables)))
    return gzip.compress(b"".join(packets), 6, mtime=0)


def page_from(
    work: Generator[tuple[int, int], None, bytes], report: Callable[[int, int], None]
) -> str:
    """The page that plays what this work records."""
    latest = None
    try:
        while True:
            if (progress := next(work)) != latest:
                report(*(latest := progress))
    except StopIteration as end:
        return page(end.value)


def _steps_of_note(run: Run) -> set[int]:
    """Where a lesson waits, and where its trial begins."""
    return {*run.stops, *(change["step"] for change in run.by_hand[-1:] if run.is_trial)}


def _ratings_if_few(run: Run, users: list[int]) -> dict[int, dict[int, list[Any]]]:
    """Single ratings would outweigh all else, except in the small world of the introduction."""
    model, swaps = run.model, run.notes.swaps
    if not run.lesson or len(users) > _MOST_USERS_WITH_RATINGS:
        return {}
    return {
        user: compared_ratings(model, user, model.leaders_of(user), swaps.latest(user, model.steps))
        for user in users
    }


def _for_inspecting(model: NewsModel, numbers: np.ndarray, with_traits: bool) -> dict:
    """What a live page asks the model for when a user is picked."""
    links = model._core.world.links
    pairs, strengths = (links.followers, links.leaders), model._core.strengths
    arrays = {
        name: np.round(1000 * np.asarray(measure(*pairs))).astype(np.int32)
        for name, measure in (("thousandths", strengths.similarities), ("strengths", strengths))
    }
    arrays["agreed"], arrays["common"] = agreements(model, *pairs)
    if with_traits:
        arrays["tasteBits"] = (
            model._core.world.population.tastes[numbers].astype("<u8").view(np.int32)
        )
        arrays["threshold"] = np.array([model.users[n].threshold for n in numbers], float)
    return arrays
