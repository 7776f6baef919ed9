"""One look for every plot."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib as mpl
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tastemates.formats.atomic import atomically
from tastemates.model.settings.parameters import DECLARATIONS

Arguments = ParamSpec("Arguments")

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333", "#999933")
MARKERS = "osD^vPX*"
GUIDE: dict[str, Any] = {"color": "#666666", "linestyle": "--", "linewidth": 0.9}
AXIS_LABELS = {
    "approval_fraction": "Approval fraction",
    "average_differences": "Average differences",
    "max_followers": "Followers of the largest hub",
    "step": "Step",
    "activity": "Activity $p_A$",
    "noise": "Noise $x_i$",
    "quality": "Quality $Q$",
}
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.prop_cycle": mpl.cycler(color=COLOURS),  # type: ignore[attr-defined]
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#EBEBEB",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
}


def styled(draw: Callable[Arguments, Any]) -> Callable[Arguments, Any]:
    """Apply the style while the function runs, and leave the caller's own settings alone."""

    @wraps(draw)
    def in_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
        with mpl.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return in_style


@styled
def save_figure(figure: Figure, path: Path) -> None:
    """Write atomically, in the format of the path's suffix, with no date inside."""
    with atomically(path) as scratch:
        figure.savefig(scratch, metadata={"CreationDate": None} if path.suffix == ".pdf" else None)


def band(axes: Axes, table: pd.DataFrame, x: str, y: str, **line: Any) -> None:
    """The line `y_mean`, in the band from `y_low` to `y_high`."""
    (drawn,) = axes.plot(table[x], table[f"{y}_mean"], **line)
    low, high = table[f"{y}_low"], table[f"{y}_high"]
    axes.fill_between(table[x], low, high, color=drawn.get_color(), alpha=0.18, linewidth=0)


def keep_possible(axes: Axes, is_share: bool) -> None:
    """End the y axis near 0, and for a share near 1: few replicates give intervals beyond both."""
    low, high = axes.get_ylim()
    high = min(high, 1.02) if is_share else high
    axes.set_ylim(max(low, -0.02 * high), high)


def make_logarithmic(axes: Axes, which: str) -> None:
    """Log scales on "x", "y" or "xy", with plain numbers where the range is short."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        low, high = axis.get_view_interval()
        if high / low < 300:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:,g}")
            axis.set_minor_formatter(ticker.NullFormatter())


def parameter_label(name: str) -> str:
    """A parameter's name with the paper's symbol."""
    symbol = DECLARATIONS[name].symbol if name in DECLARATIONS else ""
    return f"{name} ({symbol})" if symbol else name
