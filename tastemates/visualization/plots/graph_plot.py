"""Pictures of a run's network, and of the way that one news took through it."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from scipy import sparse
from scipy.sparse.linalg import eigsh

from tastemates.errors import InputError
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.visualization.plots.sources import Source, axes_or_new, model_of, present_users
from tastemates.visualization.plots.style import COLOURS, styled
from tastemates.visualization.tastes import TasteGroups

MAX_USERS = 50_000
_MOST_FOR_SPRINGS = 499  # networkx's quick, dense method


@styled
def cascade(source: Source, news: int | None = None, ax: Axes | None = None) -> Axes:
    """The tree along which a news travelled, with time running from left to right.

    >>> import tastemates
    >>> model = NewsModel(preset="classroom", seed=1)
    >>> model.run(20)
    >>> tastemates.plot.cascade(model).get_xlabel()
    'Step'

    Args:
        source: A model, a run's folder or a checkpoint.
        news: The news's number. Unset, the one with the largest tree.
        ax: The axes to draw on. Unset, a new figure is made.

    Returns:
        The axes.
    """
    model = model_of(source)
    if news is None:
        news = int(model.cascades_frame()["readers"].fillna(-1).argmax()) if model.news else 0
    tree, axes = NewsModel.cascade(model, news), axes_or_new(ax, (6.5, 4.5))
    author, heights = tree.graph["author"], _heights(tree)
    place = {user: (step, heights[user]) for user, step in tree.nodes(data="step")}
    elbows = [[place[a], (place[a][0], place[b][1]), place[b]] for a, b in tree.edges]
    axes.add_collection(LineCollection(elbows, colors="#AAAAAA", linewidths=0.5, zorder=1))
    size = float(np.clip(2500 / len(tree), 5, 28))
    for verdict, label, marker, colour in ((True, "approved", "o", 0), (False, "rejected", "x", 1)):
        users = [u for u, liked in tree.nodes(data="approved") if liked == verdict and u != author]
        x, y = np.array([place[user] for user in users]).reshape(-1, 2).T
        axes.scatter(x, y, s=size, c=COLOURS[colour], marker=marker, linewidths=0.8, label=label)
    axes.scatter(*place[author], s=90, c=COLOURS[6], marker="*", label="author")

    title = f"News {news}: {len(tree) - 1:,} readers, depth {nx.dag_longest_path_length(tree)}"
    if others := tree.graph["readers"] - len(tree) + 1:
        title += f"; {others:,} more got it another way"
    axes.set(title=title, xlabel="Step", yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines["left"].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return axes


@styled
def network(source: Source, colour: str = "tastes", ax: Axes | None = None) -> Axes:
    """The users present and their links. Linked users lie close, and area shows followers.

    >>> import tastemates
    >>> model = NewsModel(preset="classroom", users=30, seed=1)
    >>> tastemates.plot.network(model).get_title(loc="left")
    '30 users and 120 links at step 0'

    Args:
        source: A model, a run's folder or a checkpoint, with at most 50,000 users.
        colour: "tastes", "kind", or a numeric column of `users_frame()`.
        ax: The axes to draw on. Unset, a new figure is made.

    Returns:
        The axes.
    """
    model = model_of(source)
    if not 0 < len(model.network) <= MAX_USERS:
        raise InputError(
            f"The network has {len(model.network):,} users, and from 1 to {MAX_USERS:,} can be "
            "drawn. For a larger one, open the run's network.graphml in Gephi."
        )
    users = present_users(model)
    refuse_unknown([colour], users.columns.drop(["left", "name"], errors="ignore"), "colour")
    axes, (_, followers, leaders) = axes_or_new(ax, (6.8, 5)), model._core.world.links.pairs
    points = _layout(len(users), leaders, followers)
    x, y = points.T
    shade = float(np.clip(12 / np.sqrt(len(leaders) + 1), 0.02, 0.5))
    segments: Any = np.stack((points[leaders], points[followers]), axis=1)
    axes.add_collection(LineCollection(segments, colors="#666666", linewidths=0.4, alpha=shade))
    followed = users["followers"].to_numpy()
    areas = (0.3 + followed / max(followed.mean(), 1)) * np.clip(5000 / len(users), 1.5, 30)
    dots: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.2, "zorder": 3}
    if colour in ("tastes", "kind"):
        groups, labels = _groups(model, users, colour)
        for group, label in enumerate(labels):
            chosen = groups == group
            axes.scatter(
                x[chosen], y[chosen], s=areas[chosen], c=COLOURS[group], label=label, **dots
            )
        legend = axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
        for handle in legend.legend_handles:
            handle.set_sizes([30])  # type: ignore[union-attr]
    else:
        drawn = axes.scatter(x, y, s=areas, c=users[colour], cmap="viridis", **dots)
        axes.figure.colorbar(drawn, ax=axes, label=colour, shrink=0.7)
    axes.set_title(f"{len(users):,} users and {len(leaders):,} links at step {model.steps:,}")
    axes.set_axis_off()
    return axes


def _heights(tree: nx.DiGraph) -> dict[int, float]:
    """A row per user, with everyone's readers right below them."""
    order = nx.dfs_preorder_nodes(tree, tree.graph["author"])
    return {user: -float(row) for row, user in enumerate(order)}


def _groups(model: NewsModel, users: pd.DataFrame, colour: str) -> tuple[np.ndarray, list[str]]:
    if colour == "kind":
        groups, kinds = pd.factorize(users["kind"], sort=True)
        return groups, [kind.replace("_", " ") for kind in kinds]
    tastes = model._core.world.population.tastes[users["user"]]
    by_taste = TasteGroups(tastes, model.parameters.dimensions, model.parameters.active_tastes)
    return by_taste.of(tastes), by_taste.labels


def _layout(users: int, leaders: np.ndarray, followers: np.ndarray) -> np.ndarray:
    """Springs for a small network, and for a large one the slowest modes of a random walk."""
    if users <= _MOST_FOR_SPRINGS:
        graph = nx.empty_graph(users)
        graph.add_edges_from(zip(leaders.tolist(), followers.tolist(), strict=True))
        return np.array(list(nx.spring_layout(graph, seed=0, iterations=150).values()))
    rng = np.random.default_rng(0)
    if not len(leaders):
        return rng.random((users, 2))
    links = sparse.coo_array((np.ones(len(leaders)), (leaders, followers)), (users, users))
    links = (links + links.T).tocsr()
    # Adding the mean degree keeps small loose parts from taking up the picture.
    scale = sparse.diags_array((links.sum(axis=1) + 2 * len(leaders) / users) ** -0.5)
    modes = eigsh(scale @ links @ scale, 3, which="LA", v0=rng.random(users), tol=1e-3)[1]
    points = modes[:, :2] / np.linalg.norm(modes, axis=1, keepdims=True).clip(1e-12)
    return points + rng.normal(0, 0.01, points.shape)
