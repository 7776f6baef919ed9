"""The picture of a sensitivity analysis: for each metric, the parameters ranked by their index."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tastemates.visualization.plots.style import COLOURS, styled
from tastemates.visualization.plots.sweep_plot import metric_label

_MORRIS = {"mu_star": "μ*: size of the effect", "sigma": "σ: how much the effect varies"}
_SOBOL = {"ST": "ST: with interactions", "S1": "S1: alone"}
_BAR = 0.36


@styled
def sensitivity_figure(indices: pd.DataFrame, ranges: Mapping[str, tuple]) -> Figure:
    """A panel per metric, from a table as in `indices.csv`."""
    metrics = list(indices.groupby("metric", sort=False))
    columns = min(len(metrics), 2)
    rows = -(-len(metrics) // columns)
    figure = Figure(figsize=(max(7, 5 * columns), 0.5 + rows * (1.3 + 0.45 * len(ranges))))
    for place, (metric, table) in enumerate(metrics, 1):
        _ranking(figure.add_subplot(rows, columns, place), str(metric), table, ranges)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles[::-1], labels[::-1], loc="outside lower center", ncols=3)
    return figure


def _ranking(axes: Axes, metric: str, table: pd.DataFrame, ranges: Mapping[str, tuple]) -> None:
    is_morris, places = "mu_star" in table, np.arange(len(table))
    (first, first_label), (second, second_label) = (_MORRIS if is_morris else _SOBOL).items()
    for index, label, colour, shift in (
        (second, second_label, COLOURS[4], _BAR / 2),
        (first, first_label, COLOURS[0], -_BAR / 2),
    ):
        value = table[index]
        errors = [value - table[f"{index}_low"], table[f"{index}_high"] - value]
        axes.barh(
            places + shift, value, _BAR, xerr=errors, color=colour, label=label,
            error_kw={"elinewidth": 0.9, "capsize": 2},
        )  # fmt: skip
    title = metric_label(metric)
    if "seed_share" in table:
        share = table.iloc[0][["seed_share", "seed_share_low", "seed_share_high"]]
        title += "\nThe seed's share of variance: {:.0%} ({:.0%} to {:.0%})".format(*share)
        axes.vlines(
            table["noise_level"], places - _BAR * 1.25, places + _BAR * 0.25, color=COLOURS[1],
            linewidth=1.8, label="What the seed alone would give", zorder=3,
        )  # fmt: skip
    labels = ["{}\n{:g} to {:g}".format(name, *ranges[name]) for name in table["parameter"]]
    axes.set_yticks(places, labels)
    axes.set_ylim(len(table) - 0.5, -0.5)
    axes.grid(False, axis="y")
    unit = "Change over the whole range" if is_morris else "Share of the variance"
    axes.set(title=title, xlabel=f"{unit}, with 95% intervals")
