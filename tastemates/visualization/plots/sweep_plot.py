"""The picture of a sweep: lines with bands for one varied parameter, heat maps for more."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tastemates.visualization.plots.style import (
    AXIS_LABELS,
    COLOURS,
    band,
    keep_possible,
    parameter_label,
    styled,
)

_METRICS = ("approval_fraction", "average_differences")
_MOST_LINES = 11


@styled
def sweep_figure(summary: pd.DataFrame, varied: list[str]) -> Figure:
    """Approval and differences, from a table as in `summary.csv`."""
    varied = [name for name in varied if summary[name].nunique() > 1]
    last_step = summary["step"].max()
    final = summary[summary["step"] == last_step]
    figure = Figure(figsize=(9, 6.4 if len(varied) == 1 else 3.9))
    rows = figure.subplots(2 if len(varied) == 1 else 1, 2, squeeze=False)
    runs = summary["runs"].max()
    title = f"Means of {runs} replicates" if runs > 1 else "One replicate"
    if len(varied) >= 2:
        title += f" at step {last_step:,}"
        title += f", averaged over {', '.join(varied[2:])}" if varied[2:] else ""
        for axes, metric in zip(rows[0], _METRICS, strict=True):
            _heat_map(figure, axes, final, varied[0], varied[1], metric)
    else:
        title += ", with 95% intervals" * int(runs > 1)
        for column, metric in enumerate(_METRICS):
            _over_time(rows[0, column], summary, varied, metric)
            if varied:
                _at_the_end(rows[1, column], final, varied[0], metric)
            for axes in rows[:, column]:
                keep_possible(axes, is_share=metric == "approval_fraction")
        if varied:
            handles, labels = rows[0, 0].get_legend_handles_labels()
            figure.legend(handles, labels, title=varied[0], loc="outside right upper")
    figure.suptitle(title)
    return figure


def _over_time(axes: Axes, summary: pd.DataFrame, varied: list[str], metric: str) -> None:
    lines = list(summary.groupby(varied[0], sort=False)) if varied else [("", summary)]
    lines = [lines[round(n)] for n in np.linspace(0, len(lines) - 1, min(len(lines), _MOST_LINES))]
    shades = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(lines)))
    for number, (value, table) in enumerate(lines):
        colour = COLOURS[number] if len(lines) <= 5 else shades[number]
        band(axes, table, "step", metric, label=str(value), color=colour)
    axes.set(xlabel="Step", ylabel=AXIS_LABELS[metric])


def _at_the_end(axes: Axes, final: pd.DataFrame, name: str, metric: str) -> None:
    if final[name].dtype.kind in "if":
        band(axes, final.sort_values(name), name, metric, marker="o", color=COLOURS[6])
    else:
        mean = final[f"{metric}_mean"]
        spread = (final[f"{metric}_high"] - mean).fillna(0)
        axes.errorbar(final[name].astype(str), mean, spread, fmt="o", capsize=3, color=COLOURS[6])
        axes.margins(x=0.15)
    axes.set(xlabel=parameter_label(name), ylabel=AXIS_LABELS[metric])
    axes.set_title(f"At step {final['step'].max():,}")


def _heat_map(figure: Figure, axes: Axes, final: pd.DataFrame, x: str, y: str, metric: str) -> None:
    grid = final.groupby([y, x])[f"{metric}_mean"].mean().unstack()
    image = axes.imshow(grid, origin="lower", aspect="auto", cmap="viridis")
    for set_ticks, values in ((axes.set_xticks, grid.columns), (axes.set_yticks, grid.index)):
        shown = range(0, len(values), -(-len(values) // _MOST_LINES))
        set_ticks(shown, [str(values[place]) for place in shown])
    if max(grid.shape) <= 8:
        for (row, column), value in np.ndenumerate(grid.to_numpy()):
            if np.isfinite(value):
                ink = "black" if np.asarray(image.norm(value)) > 0.6 else "white"
                axes.text(column, row, f"{value:.2f}", ha="center", va="center", color=ink)
    axes.set(xlabel=parameter_label(x), ylabel=parameter_label(y))
    axes.grid(False)
    figure.colorbar(image, ax=axes, label=AXIS_LABELS[metric])
