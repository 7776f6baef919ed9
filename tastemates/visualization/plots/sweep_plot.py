"""Pictures of a sweep: lines with bands, heat maps of a grid, and clouds of points."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tastemates.errors import InputError
from tastemates.experiments.sweeps.baseline import DIFFERENCE
from tastemates.experiments.sweeps.design import POINT
from tastemates.experiments.sweeps.folder import read_results
from tastemates.experiments.sweeps.tables import HEADLINE, last_rows, summary_of
from tastemates.model.measures.metrics import METRICS
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.visualization.plots.sources import axes_or_new
from tastemates.visualization.plots.style import (
    COLOURS,
    GUIDE,
    band,
    keep_possible,
    parameter_label,
    styled,
)

_MOST_LINES = 11
_MOST_PANELS = 8


def sweep(
    source: pd.DataFrame | str | os.PathLike[str],
    metric: str = "approval_fraction",
    ax: Axes | None = None,
    *,
    x: str | None = None,
) -> Axes:
    """Draw one metric of a sweep: its means over the replicates, with 95% intervals.

    Unless `x` says otherwise, it is drawn at the last step: against the varied parameter, as a
    heat map for a grid of several, and against the first parameter for a table of points. If
    nothing is varied, it is drawn over time.

    >>> import tastemates
    >>> results = tastemates.sweep(
    ...     {"leaders": [2, 4]}, preset="classroom", steps=10, workers=1, progress=False
    ... )
    >>> sweep(results, "max_followers", ax=Figure().subplots()).get_xlabel()
    'leaders (L)'

    Args:
        source: What `tastemates.sweep` returned, some of its rows, the table of `summary.csv`, or
            the sweep's folder.
        metric: Any metric or numeric reporter. With a baseline, also METRIC_diff.
        ax: The axes to draw on. Unset, a new figure is made.
        x: "step" or a varied parameter, to draw against that, with a line for each value of the
            others.

    Returns:
        The axes.
    """
    if isinstance(source, str | os.PathLike):
        source = read_results(Path(source))
    if not isinstance(source, pd.DataFrame):
        raise InputError(f"Give a sweep's table or folder, not a {type(source).__name__}.")
    summary, keys = summary_of(source, metric)
    keys = _varying(summary, keys)
    if x is not None:
        refuse_unknown([x], ["step", *keys], "x")
    return _draw(summary, keys, metric, x, ax)


@styled
def _draw(summary: pd.DataFrame, keys: list[str], metric: str, x: Any, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    final, legend_title = last_rows(summary), ""
    if x == "step" or not keys:
        legend_title = _lines(ax, summary, "step", keys, metric)
    elif _is_table(keys):
        _cloud(ax, final, x or _table_axes(final, keys)[0], metric)
    elif x or len(keys) == 1:
        others = [name for name in keys if name != (x or keys[0])]
        legend_title = _lines(ax, final, x or keys[0], others, metric)
    else:
        _heat_map(ax, final, keys[0], keys[1], metric)
    if x != "step" and keys:
        averaged = keys[2:] if x is None and not _is_table(keys) else []
        ax.set_title(f"At step {final['step'].max():,}{_averaged_over(averaged)}")
    if legend_title:
        ax.legend(title=legend_title)
    return ax


@styled
def sweep_figure(summary: pd.DataFrame, keys: list[str], left_out: Collection[str] = ()) -> Figure:
    """Approval, feed fill and differences, from a table as in `summary.csv`."""
    metrics = [name for name in HEADLINE if f"{name}_mean" in summary and name not in left_out]
    keys, final, runs = _varying(summary, keys), last_rows(summary), summary["runs"].max()
    title = f"Means of {runs} replicates" if runs > 1 else "One replicate"
    at_the_end = f"step {final['step'].max():,}"
    if _is_table(keys):
        names = _table_axes(final, keys)
        if len(names) > _MOST_PANELS:
            at_the_end += f"; the first {_MOST_PANELS} of {len(names)} parameters"
        names = names[:_MOST_PANELS]
        figure = Figure(figsize=(max(6, 1 + 2.3 * len(names)), 0.6 + 2.2 * len(metrics)))
        rows = figure.subplots(len(metrics), len(names), sharex="col", sharey="row", squeeze=False)
        for (row, column), axes in np.ndenumerate(rows):
            _cloud(axes, final, names[column], metrics[row])
        for axes in rows.flat:
            axes.label_outer()
        title += f" at {at_the_end}"
    elif len(keys) >= 2:
        figure = Figure(figsize=(4.5 * len(metrics), 3.9))
        for axes, metric in zip(figure.subplots(1, len(metrics)), metrics, strict=True):
            _heat_map(axes, final, keys[0], keys[1], metric)
        title += f" at {at_the_end}{_averaged_over(keys[2:])}"
    else:
        figure = Figure(figsize=(1.6 + 3.4 * len(metrics), 6.4 if keys else 3.9))
        rows = figure.subplots(1 + len(keys), len(metrics), squeeze=False)
        for column, metric in enumerate(metrics):
            legend_title = _lines(rows[0, column], summary, "step", keys, metric)
            if keys:
                _lines(rows[1, column], final, keys[0], [], metric)
                rows[1, column].set_title(f"At {at_the_end}")
        if keys:
            handles, labels = rows[0, 0].get_legend_handles_labels()
            figure.legend(handles, labels, title=legend_title, loc="outside right upper")
        title += ", with 95% intervals" * int(runs > 1)
    figure.suptitle(title)
    return figure


def metric_label(metric: str) -> str:
    """What an axis calls a metric, a reporter, or its difference from the baseline."""
    if metric.endswith(DIFFERENCE):
        return f"{metric_label(metric.removesuffix(DIFFERENCE))}, less the baseline's"
    return METRICS[metric].label if metric in METRICS else _plain(metric)


def _plain(text: Any) -> str:
    """A user's text, which matplotlib must not take for a formula."""
    return str(text).replace("$", r"\$")


def _varying(summary: pd.DataFrame, keys: list[str]) -> list[str]:
    return [name for name in keys if summary[name].nunique(dropna=False) > 1]


def _is_table(keys: list[str]) -> bool:
    return len(keys) > 1 and keys[0] == POINT


def _table_axes(final: pd.DataFrame, keys: list[str]) -> list[str]:
    """Points with names are drawn by name, and others against their parameters."""
    is_named = final[POINT].dtype.kind not in "iu" and len(final) == final[POINT].nunique()
    return [POINT] if is_named and len(final) <= 2 * _MOST_LINES else keys[1:]


def _averaged_over(names: list[str]) -> str:
    return f", averaged over {', '.join(names)}" if names else ""


def _lines(axes: Axes, table: pd.DataFrame, x: str, by: list[str], metric: str) -> str:
    """A line for each value of `by`, up to a limit. Returns the title for their legend."""
    groups = list(table.groupby(by, sort=False, dropna=False)) if by else [((), table)]
    shown = np.linspace(0, len(groups) - 1, min(len(groups), _MOST_LINES)).round().astype(int)
    shades = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(shown)))
    places = _places(axes, table[x])
    for number, (values, rows) in enumerate(groups[each] for each in shown):
        colour = COLOURS[number] if len(shown) <= 5 else shades[number]
        look = {"color": colour if by or x == "step" else COLOURS[6]}
        look["label"] = ", ".join(map(_plain, values))
        if places is None:
            band(axes, rows.sort_values(x), x, metric, marker="" if x == "step" else "o", **look)
        else:
            aside = 0.5 * ((number + 0.5) / len(shown) - 0.5)
            _bars(axes, rows[x].map(places) + aside, rows, metric, **look)
    _label(axes, table, x, metric)
    return ", ".join(by) + f"\n({len(shown)} of {len(groups):,})" * (len(shown) < len(groups))


def _cloud(axes: Axes, final: pd.DataFrame, x: str, metric: str) -> None:
    """A mark per point. The other parameters differ between them, so no line joins them."""
    places = _places(axes, final[x])
    along = final[x] if places is None else final[x].map(places)
    if len(final) <= 2 * _MOST_LINES:
        _bars(axes, along, final, metric, color=COLOURS[0], elinewidth=0.8)
    else:
        axes.plot(along, final[f"{metric}_mean"], "o", color=COLOURS[0], alpha=0.55, markersize=3)
    _label(axes, final, x, metric)


def _bars(axes: Axes, along: pd.Series, rows: pd.DataFrame, metric: str, **look: Any) -> None:
    mean = rows[f"{metric}_mean"]
    spread = (rows[f"{metric}_high"] - mean).fillna(0)
    axes.errorbar(along.to_numpy(float), mean, spread, fmt="o", capsize=3, **look)


def _places(axes: Axes, values: pd.Series) -> dict[Any, int] | None:
    """Give values that are not all numbers their ticks, in the sweep's order."""
    if values.dtype.kind in "iuf":
        if values.dtype.kind != "f":
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        return None
    places = {value: place for place, value in enumerate(values.unique())}
    labels = [_plain(value) for value in places]
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if len("".join(labels)) > 30 else {}
    axes.set_xticks(range(len(places)), labels, **slant)
    axes.set_xlim(-0.5, len(places) - 0.5)
    return places


def _label(axes: Axes, table: pd.DataFrame, x: str, metric: str) -> None:
    axes.set(xlabel="Step" if x == "step" else parameter_label(x), ylabel=metric_label(metric))
    means = table[f"{metric}_mean"].dropna()
    if metric.endswith(DIFFERENCE):
        axes.axhline(0, **GUIDE)
    elif metric in METRICS and len(means) and means.min() >= 0:
        keep_possible(axes, is_share=METRICS[metric].is_share and means.max() <= 1)
    if means.empty:
        axes.text(0.5, 0.5, "Empty in every run", ha="center", transform=axes.transAxes)


def _heat_map(axes: Axes, final: pd.DataFrame, x: str, y: str, metric: str) -> None:
    def in_order(name: str) -> Any:
        values = final[name].unique()
        return np.sort(values) if final[name].dtype.kind in "iuf" else values

    # A mean over further parameters that skipped empty points would not be comparable.
    cells = final.groupby([y, x], sort=False)[f"{metric}_mean"]
    means = cells.mean().where(cells.count() == cells.size())
    grid = means.unstack(sort=False).reindex(index=in_order(y), columns=in_order(x))
    image = axes.imshow(grid, origin="lower", aspect="auto", cmap="viridis")
    for set_ticks, values in ((axes.set_xticks, grid.columns), (axes.set_yticks, grid.index)):
        shown = range(0, len(values), -(-len(values) // _MOST_LINES))
        set_ticks(shown, [_plain(values[place]) for place in shown])
    if max(grid.shape) <= 8:
        for (row, column), value in np.ndenumerate(grid.to_numpy()):
            is_light = np.isnan(value) or np.asarray(image.norm(value)) > 0.6
            text = "none" if np.isnan(value) else f"{value:,.{0 if abs(value) >= 100 else 2}f}"
            axes.text(column, row, text, ha="center", va="center", color="k" if is_light else "w")
    axes.set(xlabel=parameter_label(x), ylabel=parameter_label(y))
    axes.grid(False)
    axes.figure.colorbar(image, ax=axes, label=metric_label(metric))
