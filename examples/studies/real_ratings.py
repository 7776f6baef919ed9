"""Replay real logs with tuned methods, print the tables of docs/replay.md, and draw its figure.

Give the logs that you have. Finished runs are kept, so the same command goes on where it stopped.
"""

import argparse
import itertools
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import tastemates

LOGS = {
    "Deskdrop": {"steps": 1000},
    "Globo": {"steps": 1000},
    "MovieLens": {"steps": 300, "approve_from": 4},
    "Ciao": {"steps": 300, "approve_from": 4, "min_ratings": 10, "shuffle_ties": True},
}
CHANGES = {"similarity": "cosine", "rewiring": "co_readers", "recommender": "fresh"}
LOOKS = {
    "co_readers": ("#D55E00", "o"), "hybrid": ("#0072B2", "o"), "global": ("#56B4E9", "o"),
    "declared": ("#E69F00", "D"), "random_leaders": ("#999999", "D"),
    "trending": ("#009E73", "s"), "item_knn": ("#333333", "s"), "popular": ("#CC79A7", "s"),
}  # fmt: skip
SHOWN = ["method", "runs", "damping", "leaders", "hit_rate", "recall", "mrr", "coverage"]


def contest(log: Path, out: Path, **settings) -> pd.DataFrame:
    """Every method, tuned on the first third of the log and scored on the rest."""
    return tastemates.replay(log, tune=True, seed=1, out=out / "contest", **settings)


def variants(tuned: pd.DataFrame) -> dict[str, dict]:
    """Hybrid with each subset of the three changes or with reputation, and random leaders.

    A variant takes the damping that was chosen for the method with its recommender. The subsets
    have 10 leaders, since hybrid search with 50 would take hours.
    """
    chosen = tuned.set_index("method")
    damping = {True: chosen["damping"]["co_readers"], False: chosen["damping"]["hybrid"]}
    methods = {}
    for count in range(len(CHANGES) + 1):
        for names in itertools.combinations(CHANGES, count):
            changes = {name: CHANGES[name] for name in names}
            label = " ".join(["paper", *changes.values()])
            methods[label] = changes | {"damping": damping["recommender" in names]}
    methods["paper reputation"] = methods["paper"] | {"similarity_weight": 0.7}
    as_tuned = CHANGES | {"damping": damping[True], "leaders": int(chosen["leaders"]["co_readers"])}
    return methods | {"as tuned": as_tuned, "random leaders": as_tuned | {"rewiring": "none"}}


def ablation(log: Path, out: Path, tuned: pd.DataFrame, **settings) -> pd.DataFrame:
    """The variants, scored on the same steps as the contest."""
    return tastemates.replay(
        log, methods=variants(tuned), score_from=settings["steps"] // 3 + 1, seed=1,
        out=out / "ablation", **settings,
    )  # fmt: skip


def draw(axes: Axes, title: str, summary: pd.DataFrame) -> None:
    for row in summary.itertuples():
        colour, marker = LOOKS[row.method]
        errors = [[row.hit_rate - row.hit_rate_low], [row.hit_rate_high - row.hit_rate]]
        axes.errorbar(
            row.coverage, row.hit_rate, errors, fmt=marker, color=colour, label=row.method,
            markersize=7, markeredgecolor="white", elinewidth=1, clip_on=False,
        )  # fmt: skip
    widest = min(1.15 * summary["coverage"].max(), 1)
    axes.set(title=title, xlabel="Coverage", xlim=(0, widest), ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:.0%}")
    axes.spines[["top", "right"]].set_visible(False)


def figure_of(summaries: dict[str, pd.DataFrame]) -> Figure:
    """Precision against coverage, with a panel per log."""
    figure = Figure(figsize=(1.6 + 2.5 * len(summaries), 3.3), layout="constrained")
    panels, handles = figure.subplots(1, len(summaries), squeeze=False)[0], {}
    for axes, (title, summary) in zip(panels, summaries.items(), strict=True):
        draw(axes, title, summary)
        handles |= {each.get_label(): each.lines[0] for each in axes.containers}
    panels[0].set_ylabel("Hit rate (precision at 10)")
    names = [name for name in LOOKS if name in handles]
    figure.legend([handles[name] for name in names], names, loc="outside right", frameon=False)
    return figure


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in (*LOGS, "Ciao-trust"):
        parser.add_argument(f"--{name.lower()}", type=Path, metavar="FILE")
    parser.add_argument("--replicates", type=int, default=1)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("results", "real-ratings"))
    given = parser.parse_args(arguments)
    logs = {name: path for name in LOGS if (path := getattr(given, name.lower()))}
    if not logs:
        parser.error("give at least one log")

    summaries = {}
    for name, path in logs.items():
        settings = LOGS[name] | {"replicates": given.replicates, "workers": given.workers}
        out, network = given.out / name.lower(), given.ciao_trust if name == "Ciao" else None
        summaries[name] = tuned = contest(path, out, network=network, **settings)
        for table in (tuned, ablation(path, out, tuned, **settings)):
            print(f"\n{name}\n{table[SHOWN].round(4).to_string(index=False)}")
    figure_of(summaries).savefig(given.out / "real-ratings.png", dpi=110)


if __name__ == "__main__":
    main()
