"""The picture of a replay: which method hit most, over time, how widely, and who became a hub."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tastemates.visualization.plots.style import COLOURS, band, keep_possible, styled

_GROUPS = 10


@styled
def replay_figure(
    summary: pd.DataFrame, over_time: pd.DataFrame, users: pd.DataFrame, window: int
) -> Figure:
    """Four panels, from the tables of `summary.csv`, `over_time.csv` and `users.csv`."""
    figure = Figure(figsize=(9, 6.2))
    (ranking, hits), (coverage, hubs) = figure.subplots(2, 2)
    methods = over_time["method"].unique()
    colours = {name: COLOURS[place % len(COLOURS)] for place, name in enumerate(methods)}
    _ranking(ranking, summary, colours)
    for axes, metric, title in (
        (hits, "hit_rate", f"Hit rate over the last {window:,} step{'s' * (window > 1)}"),
        (coverage, "coverage", "Share of the items so far that were ever recommended"),
    ):
        for method, table in over_time.groupby("method", sort=False):
            table = table.rename(columns={metric: f"{metric}_mean"})
            band(axes, table, "step", metric, color=colours[method])
        axes.set(title=title, xlabel="Step", ylim=(0, None))
        keep_possible(axes, is_share=True)
    _hubs(hubs, users, colours)
    return figure


def _ranking(axes: Axes, summary: pd.DataFrame, colours: dict[str, str]) -> None:
    """Its labelled bars are the legend of the other panels."""
    places, rates = np.arange(len(summary)), summary["hit_rate"]
    errors = [rates - summary["hit_rate_low"], summary["hit_rate_high"] - rates]
    axes.barh(
        places, rates, 0.65, xerr=errors, color=[colours[name] for name in summary["method"]],
        error_kw={"elinewidth": 0.9, "capsize": 2},
    )  # fmt: skip
    axes.set_yticks(places, summary["method"], parse_math=False)
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.locator_params(axis="x", nbins=5)
    axes.set(title="Hit rate, with 95% intervals", xlim=(0, None))
    axes.set_xlabel("Share of feed slots that the user went on to approve")


def _hubs(axes: Axes, users: pd.DataFrame, colours: dict[str, str]) -> None:
    drawn = [method for method in colours if f"followers_{method}" in users]
    if not drawn:
        axes.set_axis_off()
        return
    ordered = users.sort_values("ratings", kind="stable")
    groups = np.arange(len(users)) * _GROUPS // len(users) + 1
    for method in drawn:
        followers = ordered[f"followers_{method}"].groupby(groups).mean()
        axes.plot(followers.index, followers, marker="o", color=colours[method])
    axes.set(title="Mean followers at the end", xticks=range(1, _GROUPS + 1), ylim=(0, None))
    axes.set_xlabel("Tenths of the users, from the fewest ratings to the most")
