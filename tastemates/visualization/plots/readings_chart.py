"""One chart of the claims by the readings of the paper."""

import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tastemates.experiments.paper.verdicts import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED
from tastemates.model.settings.readings import DEPARTURES
from tastemates.visualization.plots.paper_figures import QUICK_NOTICE
from tastemates.visualization.plots.style import COLOURS, styled

READINGS_CAPTION = (
    "The claims on quality, reputation and malicious users under each reading, from a screen of "
    "shorter runs with seeds of its own. The best reading is framed."
)
# Signs as well as colours, for print and for colour-blind readers.
_CELLS = {
    REPRODUCED: (COLOURS[0], "+", "white"),
    "inconclusive, means in range": ("#CFE8F7", "(+)", "black"),
    "inconclusive, a mean out of range": ("#FBE3D4", "(−)", "black"),
    NOT_REPRODUCED: (COLOURS[1], "−", "white"),
}


@styled
def readings_chart(screen: pd.DataFrame, best: str, quick: bool) -> Figure:
    """A cell for each claim and reading, from the table of `readings.csv`."""
    cells, kinds = screen.drop_duplicates(["reading", "id"]), list(_CELLS)
    leaning = cells["means_in_range"].map({True: kinds[1], False: kinds[2]})
    cells = cells.assign(
        kind=cells["verdict"].where(cells["verdict"] != INCONCLUSIVE, leaning).map(kinds.index),
        label=cells["ours"].map({True: "Our question: ", False: ""}) + cells["claim"],
    )
    readings, labels = list(cells["reading"].unique()), list(cells["label"].unique())
    grid = cells.pivot(index="label", columns="reading", values="kind").loc[labels, readings]

    figure = Figure(figsize=(9.6, 1.6 + 0.24 * len(labels)))
    axes = figure.subplots()
    colours = ListedColormap([colour for colour, _, _ in _CELLS.values()])
    axes.pcolormesh(grid, cmap=colours, vmin=-0.5, vmax=3.5, edgecolors="white", linewidth=1)
    for row, numbers in enumerate(grid.to_numpy()):
        for column, number in enumerate(numbers):
            _, sign, ink = _CELLS[kinds[number]]
            axes.text(column + 0.5, row + 0.5, sign, color=ink, ha="center", va="center")

    # Above each column, a dot for each departure from the released reading.
    heads = [(-0.6 - place, name) for place, name in enumerate(reversed(DEPARTURES))]
    for height, departure in heads:
        for column, reading in enumerate(readings):
            face = "black" if departure in reading.split("+") else "white"
            axes.plot(column + 0.5, height, "o", color="black", mfc=face, ms=6, mew=0.6)
    top = heads[-1][0] - 0.5
    axes.bar(
        readings.index(best) + 0.5, len(labels) - top, 1, top, fill=False, linewidth=1.5,
        clip_on=False, zorder=3,
    )  # fmt: skip
    ticks = [*heads, *((row + 0.5, label) for row, label in enumerate(labels))]
    axes.set_yticks(*zip(*ticks, strict=True), fontsize=8)
    for text in axes.get_yticklabels()[: len(heads)]:
        text.set_fontweight("bold")
    axes.set(xticks=[], xlim=(0, len(readings)), ylim=(len(labels), top))
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    keys = [
        Patch(color=colour, label=f"{sign} {kind}") for kind, (colour, sign, _) in _CELLS.items()
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    if quick:
        figure.suptitle(QUICK_NOTICE, color=COLOURS[1], fontsize=8.5)
    return figure
