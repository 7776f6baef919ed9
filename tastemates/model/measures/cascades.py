"""How each news travelled: the tree of its readers' sources, with the author as root."""

import networkx as nx
import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import NO_SOURCE
from tastemates.model.world import World


def cascade(world: World, news: int, everyone: bool) -> nx.DiGraph:
    """The author's tree; with `everyone`, also the readers whom the news reached another way."""
    ratings, born = world.ratings, world.catalogue.news
    if not born:
        raise InputError("A cascade needs a news, and there is none yet. Run the model further.")
    if not isinstance(news, int | np.integer) or not 0 <= news < len(born):
        raise InputError(f"A news is a number from 0 to {len(born) - 1}, not {news!r:.60}.")
    if news < ratings.first_traced:
        raise InputError(
            f"News {news} comes from a checkpoint of Tastemates 1.0, which kept no sources. Run "
            "the same scenario again to see its cascade."
        )
    log, author, names = ratings.log(), born[news].author, world.population.names
    places = (log.news == news).nonzero()[0]
    columns = (log.users[places], ratings.steps_of(places), log.approved[places])
    tree = nx.DiGraph(news=int(news), author=author, readers=len(places) - 1)
    for source, user, step, approved in zip(
        *(column.tolist() for column in (ratings.sources.values[places], *columns)), strict=True
    ):
        if everyone or user == author or source in tree:
            depth = tree.nodes[source]["depth"] + 1 if source in tree else 0
            tree.add_node(user, step=step, approved=bool(approved), depth=depth)
            if names:
                tree.nodes[user]["name"] = names[user]
            if source != NO_SOURCE:
                tree.add_edge(source, user)
    return tree


def cascades_frame(world: World) -> pd.DataFrame:
    """A row per news: the readers in its tree and outside it, depth and structural virality."""
    log, readers = world.ratings.log(), world.catalogue.readers.values
    order = log.news.argsort(kind="stable")
    sizes, depths, distances = np.zeros((3, len(readers)), np.int64)
    _measure_trees(
        readers, log.users[order], world.ratings.sources.values[order], sizes, depths, distances,
        np.full(len(world.population.users), -1, np.int64),
        np.empty((readers.max(initial=0), 3), np.int64),
    )  # fmt: skip
    pairs = np.where(sizes > 1, sizes * (sizes - 1) / 2, np.nan)
    counts = {"readers": sizes - 1, "other_readers": readers - sizes, "depth": depths}
    frame = pd.DataFrame(counts).assign(structural_virality=distances / pairs)
    if world.ratings.first_traced:
        frame = frame.astype(float).where(
            pd.Series(frame.index >= world.ratings.first_traced), axis=0
        )
    return frame.reset_index(names="news")


_PARENT, _DEPTH, _BELOW = range(3)


@kernel
def _measure_trees(
    readers: np.ndarray,
    all_users: np.ndarray,
    all_sources: np.ndarray,
    sizes: np.ndarray,
    depths: np.ndarray,
    distances: np.ndarray,
    place_of: np.ndarray,
    nodes: np.ndarray,
) -> None:
    """An edge with k nodes below it lies on k·(n − k) paths, which sums the distances."""
    start = 0
    for news in range(len(readers)):
        users, sources = all_users[start : start + readers[news]], all_sources[start:]
        start, size = start + readers[news], 0
        for rating, user in enumerate(users):
            parent = place_of[sources[rating]] if sources[rating] != NO_SOURCE else -1
            if rating == 0 or parent >= 0:
                depth = nodes[parent, _DEPTH] + 1 if parent >= 0 else 0
                nodes[size, _PARENT], nodes[size, _DEPTH], nodes[size, _BELOW] = parent, depth, 1
                place_of[user], size = size, size + 1
                depths[news] = max(depths[news], depth)
        for node in range(size - 1, 0, -1):
            below = nodes[node, _BELOW]
            nodes[nodes[node, _PARENT], _BELOW] += below
            distances[news] += below * (size - below)
        sizes[news] = size
        for user in users:
            place_of[user] = -1
