"""A whole run as frames that play with no Python: for the saved page, and for the film."""

import gzip
import math
from collections.abc import Callable, Generator

import numpy as np

from tastemates.model.news_model import NewsModel
from tastemates.visualization.dashboard.bundle import page
from tastemates.visualization.dashboard.frames.description import page_description
from tastemates.visualization.dashboard.frames.details import cascade_rows, news_details
from tastemates.visualization.dashboard.frames.packets import pack, with_buffers
from tastemates.visualization.dashboard.frames.view import View
from tastemates.visualization.dashboard.runs.run import Run

_MOST_FRAMES, _FEWEST_FRAMES = 300, 20
_BYTES_FOR_FRAMES = 3_000_000


def record(original: Run, steps: int) -> Generator[tuple[int, int], None, bytes]:
    """Make the run again up to this step. Yields progress, and returns gzipped packets.

    The last packet holds the page's description and the cascade of every news that a frame lists.
    """
    run = original.from_the_start()
    view, model = View(run), run.model
    frame_bytes = 4 * len(model._core.world.links.leaders) + 10 * len(model.users)
    frames = min(max(_BYTES_FOR_FRAMES // frame_bytes, _FEWEST_FRAMES), _MOST_FRAMES)
    stride = max(math.ceil(steps / frames), 1)
    kept = {*range(0, steps, stride), *run.stops, steps}
    packets, listed = [], set()
    for step in range(steps + 1):
        if step:
            run.step()
        if step in kept:
            state, arrays = view.frame()
            arrays |= _for_inspecting(model, view.numbers, "numbers" in arrays)
            packets.append(pack(*with_buffers({"state": state}, arrays)))
            listed |= {hit["news"] for hit in state.get("hits", ())}
        yield step, steps
    cascades = {}
    for news in sorted(listed):
        cascades[str(news)] = cascade_rows(model, news)
        yield steps, steps
    end = {"page": page_description(), "news": {n: news_details(model, n) for n in listed}}
    packets.append(pack(*with_buffers(end, cascades)))
    return gzip.compress(b"".join(packets), 6, mtime=0)


def page_of(model: NewsModel, report: Callable[[int, int], None]) -> str:
    """The page that plays a saved model's run. `report` is told the steps done and to do."""
    work, latest = record(Run.from_checkpoint(model), model.steps), None
    try:
        while True:
            if (progress := next(work)) != latest:
                report(*(latest := progress))
    except StopIteration as end:
        return page(end.value)


def _for_inspecting(model: NewsModel, numbers: np.ndarray, with_traits: bool) -> dict:
    """What a live page asks the model for when a user is picked."""
    links = model._core.world.links
    similarities = model._core.strengths.similarities(links.followers, links.leaders)
    arrays = {"thousandths": np.round(1000 * np.asarray(similarities)).astype(np.int32)}
    if with_traits:
        arrays["tasteBits"] = (
            model._core.world.population.tastes[numbers].astype("<u8").view(np.int32)
        )
        arrays["threshold"] = np.array([model.users[n].threshold for n in numbers], float)
    return arrays
