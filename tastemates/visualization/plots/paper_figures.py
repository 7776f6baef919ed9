"""The paper's figures, drawn from their tables."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tastemates.visualization.plots.style import (
    AXIS_LABELS,
    COLOURS,
    GUIDE,
    MARKERS,
    band,
    keep_possible,
    make_logarithmic,
    styled,
)

QUICK_NOTICE = "Quick mode: small systems and short runs, not the paper's parameters"
CAPTIONS = {
    "figure-1": "Figure 1. Approval and differences over time under the four rewiring rules.",
    "figure-2": "Figure 2. Steps that hybrid rewiring needs to reach a level of differences.",
    "figure-3": "Figure 3. Unequal activity and noise, beside the homogeneous control.",
    "figure-4": "Figure 4. Followers against activity and noise, at X = 3.",
    "figure-5": "Figure 5. Readers of a news, once it is at least three fifths of the run old.",
    "figure-6": "Figure 6. Followers and readers against quality, for several weights m (a, b), "
    "and how much is read and approved at those weights (c, d: our addition).",
    "figure-7": "Figure 7. Approval over the last fifth of a run (a), and how much is read and "
    "approved (b, c: our addition).",
    "extra-malicious": "Each non-informative kind is a twentieth of the users (a), or a tenth of "
    "the users are spammers (b).",
    "extra-heterogeneity": "Constant submission and global rewiring, at X = 3.",
    "extra-recommenders": "The two readings of the paper's recommender, and three baselines.",
}


class _Panel(NamedTuple):
    x: str
    y: str
    log: str = ""
    legend: str | None = None
    guide: tuple[float, str] | None = None
    is_share: bool = False


_WEIGHT = "Weight of similarity $m$"
# Rows, columns and size in inches, by the number of panels.
_LAYOUTS = {1: (1, 1, (5.2, 3.4)), 2: (1, 2, (7.6, 3.4)), 3: (1, 3, (9, 3)), 4: (2, 2, (7.6, 6))}
_PANELS = {
    "approval": _Panel("Step", AXIS_LABELS["approval_fraction"], "x", is_share=True),
    "differences": _Panel("Step", AXIS_LABELS["average_differences"], "x", guide=(2, "optimum")),
    "steps to a level": _Panel("Share of random search", "Steps", "y", "Differences"),
    "distribution": _Panel("Followers", "Share of users", "xy"),
    "followers by activity": _Panel(AXIS_LABELS["activity"], "Mean followers", "x", "Noise"),
    "followers by noise": _Panel(AXIS_LABELS["noise"], "Mean followers", legend="Activity"),
    "followers by quality": _Panel("Quality of the user $Q_i$", "Mean followers"),
    "readers": _Panel(r"Quality of the news $Q_\alpha$", "Mean readers"),
    "stationary approval": _Panel(_WEIGHT, "Stationary approval fraction", is_share=True),
    "feed fill": _Panel(_WEIGHT, "Share of feed slots filled", is_share=True),
    "approvals per visit": _Panel(_WEIGHT, "Approvals per visit"),
    "pull": _Panel("", "Honest users' links to them, over chance", "", "Setting", (1, "chance")),
    "spam": _Panel("Step", "Share of spam in honest users' feeds", "x", is_share=True),
    "recommenders": _Panel("Recommender", "Approval in the last fifth of a run", legend="Setting"),
}


@styled
def paper_figure(table: pd.DataFrame, quick: bool) -> Figure:
    """One figure from its table. Bands and bars are 95% intervals over the replicates."""
    panels = list(table.groupby("panel", sort=False))
    down, across, size = _LAYOUTS[len(panels)]
    figure = Figure(figsize=size)
    every_axes = figure.subplots(down, across, squeeze=False).flat
    for letter, axes, (name, rows) in zip("abcd", every_axes, panels, strict=False):
        _draw_panel(axes, _PANELS[str(name)], rows)
        if len(panels) > 1:
            axes.set_title(f"({letter})")
    if quick:
        figure.suptitle(QUICK_NOTICE, color=COLOURS[1], fontsize=8.5)
    return figure


def _draw_panel(axes: Axes, panel: _Panel, table: pd.DataFrame) -> None:
    is_named = isinstance(table["x"].iloc[0], str)
    series = list(table.groupby("series", sort=False))
    for number, (name, rows) in enumerate(series):
        label = str(name).replace("p_A", "$p_A$").replace("p_S", "$p_S$")
        if is_named:
            _draw_bars(axes, rows, number, len(series), label)
            continue
        rows = rows.astype({"x": float}).sort_values("x")
        rows = rows[rows["x"] > 0] if "x" in panel.log else rows
        marker = MARKERS[number] if len(rows) < 40 else None
        band(axes, rows, "x", "y", label=label, color=COLOURS[number], marker=marker)
        if "y_at_least" in rows:
            axes.plot(rows["x"], rows["y_at_least"], "^", color=COLOURS[number], mfc="none", ms=7)
    if "y_at_least" in table:
        axes.plot([], [], "^", color="black", mfc="none", ms=7, label="not reached:\nlower bound")
    if panel.guide:
        axes.axhline(panel.guide[0], label=panel.guide[1], **GUIDE)

    axes.set(xlabel=panel.x, ylabel=panel.y)
    if is_named:  # bars keep room above them for their labels and the legend
        axes.set_ylim(bottom=0)
    elif "y" not in panel.log:
        keep_possible(axes, panel.is_share)
    else:
        shown = pd.concat([table["y_mean"], table.get("y_at_least")])
        if len(shown := shown[shown > 0]):
            axes.set_ylim(shown.min() / 2, shown.max() * 2)
    make_logarithmic(axes, panel.log)
    if "y_at_least" in table:
        axes.legend(title=panel.legend, loc="upper left", bbox_to_anchor=(1, 1))
    elif len(series) > 1:
        axes.legend(title=panel.legend)


def _draw_bars(axes: Axes, rows: pd.DataFrame, number: int, count: int, label: str) -> None:
    places, width = np.arange(len(rows)), 0.8 / count
    spread = (rows["y_high"] - rows["y_mean"]).fillna(0)
    offset = (number - (count - 1) / 2) * width
    bars = axes.bar(
        places + offset, rows["y_mean"], width, yerr=spread, label=label, color=COLOURS[number],
        error_kw={"linewidth": 0.9, "capsize": 2},
    )  # fmt: skip
    axes.bar_label(bars, fmt="%.2f", fontsize=7, padding=1)
    axes.set_xticks(places, rows["x"].str.replace("_", "\n"))
    axes.grid(False, axis="x")
    axes.margins(y=0.25)
