"""The summary picture of one run."""

from collections.abc import Iterable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tastemates.experiments.binning import bin_numbers, even_edges, follower_distribution
from tastemates.experiments.leaders import varying_traits
from tastemates.visualization.plots.style import (
    AXIS_LABELS,
    COLOURS,
    GUIDE,
    make_logarithmic,
    styled,
)


@styled
def run_figure(
    metrics: pd.DataFrame,
    users: pd.DataFrame,
    news: pd.DataFrame,
    random_approval: float,
    optimal_differences: float,
    change_steps: Iterable[int],
) -> Figure:
    """Approval and differences over time, the followers' distribution, and what brings reach."""
    figure = Figure(figsize=(9, 6.2))
    (approval, differences), (distribution, reach) = figure.subplots(2, 2)
    last = metrics.iloc[-1]
    figure.suptitle(
        f"{len(users):,} users after {last['step']:,.0f} steps, seed {metrics['seed'].iloc[0]}"
    )

    for axes, metric, level, name in (
        (approval, "approval_fraction", random_approval, "random news"),
        (differences, "average_differences", optimal_differences, "optimum"),
    ):
        axes.plot(metrics["step"], metrics[metric], label="this run")
        axes.axhline(level, label=name, **GUIDE)
        for number, step in enumerate(change_steps):
            axes.axvline(step, color=COLOURS[1], lw=0.8, label=None if number else "change")
        axes.set(xlabel="Step", ylabel=AXIS_LABELS[metric])
        axes.legend()
    approval.set_title("Do users like what they read?")
    differences.set(title="Do they follow taste mates?", ylim=(0, None))

    shares = follower_distribution(users["followers"]).query("share > 0")
    if len(shares):
        distribution.plot(shares["followers"], shares["share"], "o-")
        make_logarithmic(distribution, "xy")
    unfollowed = (users["followers"] == 0).mean()
    distribution.set(xlabel="Followers", ylabel="Share of users")
    distribution.set_title(f"Are there hubs? ({unfollowed:.0%} have no followers)")
    _draw_reach(reach, users, news)
    return figure


def _draw_reach(axes: Axes, users: pd.DataFrame, news: pd.DataFrame) -> None:
    if traits := varying_traits(users):
        table, x, y, title = users, traits[0], "followers", "Who gains followers?"
    elif news["quality"].nunique() > 1:
        table, x, y, title = news, "quality", "readers", "Do good news spread further?"
    else:
        readers = news["readers"][news["readers"] > 0].sort_values(ascending=False)
        if len(readers):
            axes.plot(range(1, len(readers) + 1), readers)
            make_logarithmic(axes, "xy")
        axes.set(title="How far do news spread?", xlabel="Rank of a news", ylabel="Readers")
        return
    is_log = x == "activity" and bool(table[x].min() > 0)
    axes.scatter(table[x], table[y], s=6, alpha=0.3, linewidths=0, rasterized=True)
    means = table[[x, y]].groupby(bin_numbers(table[x], even_edges(table[x], log=is_log))).mean()
    axes.plot(means[x], means[y], "o-", color=COLOURS[1], label="mean")
    axes.set(title=title, xlabel=AXIS_LABELS[x], ylabel=y.capitalize())
    make_logarithmic(axes, "x" * is_log)
    axes.legend()
