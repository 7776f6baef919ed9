"""A poor and a good news, published from the same state in two copies of a run."""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from tastemates.model.news_model import NewsModel
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.runs.run import Run

QUALITIES = (0.2, 2.0)
STEPS = 30


def published_twice(
    run: Run, author: int
) -> Generator[tuple[int, int], None, list[tuple[NewsModel, int]]]:
    """Yields progress, and returns each copy with its news. The run itself stays as it is."""
    worlds: list[tuple[NewsModel, int]] = []
    for quality in QUALITIES:
        limits.refuse_if_memory_is_short()
        world = yield from run.copy_model()
        news = type(world).publish(world, author, quality)
        for step in range(STEPS):
            yield len(worlds) * STEPS + step, len(QUALITIES) * STEPS
            world.step()
        worlds.append((world, news))
    return worlds


def telling_author(model: NewsModel) -> int:
    """Someone with few followers, who in turn have many.

    Followers read whatever their leader posts, so a hub's poor news gets about as many readers as
    a good one. The choice looks at the links alone, never at the outcome.
    """
    links, size = model._core.world.links, len(model.users)
    ones = np.ones(len(links.leaders), bool)
    first = sparse.csr_array((ones, (links.leaders, links.followers)), shape=(size, size))
    beyond = (first @ first) > (first + sparse.eye_array(size, dtype=bool))
    score = beyond.sum(axis=1) / (first.sum(axis=1) + 4)
    return int(np.where(model._core.world.population.is_present, score, -1).argmax())
