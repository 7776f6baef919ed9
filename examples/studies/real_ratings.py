"""Replay MovieLens and Ciao, print the tables of docs/replay.md, and draw its figure."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import tastemates

EARLY_STEPS = 100
TRIED = {"damping": [0.99, 0.97, 0.9, 0.7], "similarity_weight": [0.7, 0.3, 0.1, 0]}
COLOURS = {
    "hybrid": "#0072B2", "global": "#D55E00", "random_leaders": "#009E73",
    "declared": "#E69F00", "popular": "#CC79A7",
}  # fmt: skip


def variants() -> dict[str, dict]:
    """Hybrid with one setting changed at a time, and popularity with the same dampings."""
    methods = {"hybrid": {}, "popular": {}}
    for name, values in TRIED.items():
        methods |= {f"hybrid {name} {value}": {name: value} for value in values}
    for value in TRIED["damping"]:
        methods[f"popular damping {value}"] = {"recommender": "popular", "damping": value}
    return methods


def chosen(early: pd.DataFrame, method: str) -> dict:
    """Of each setting, the value with the best early hit rate."""
    settings, best_first = {}, early["method"].tolist()
    for name in TRIED:
        best = next(m for m in best_first if m == method or m.startswith(f"{method} {name}"))
        settings |= variants()[best]
    return settings


def without_tastes(path: Path) -> pd.DataFrame:
    """Items and their ratings dealt out anew. Users stay as active, and items as popular."""
    log = pd.read_csv(path).rename(columns={"movieId": "item"})
    dealt = np.random.default_rng(1).permutation(len(log))
    return log.assign(**{name: log[name].to_numpy()[dealt] for name in ("item", "rating")})


def study(path: Path, network: Path | None, out: Path, **shared) -> None:
    def replay(part: str, log=path, **settings) -> pd.DataFrame:
        summary = tastemates.replay(
            log, approve_from=4, seed=1, out=out / part, **shared, **settings
        )
        shown = summary[[name for name in summary if not name.endswith(("_low", "_high"))]]
        print(f"\n{out / part}\n{shown.round(4).to_string(index=False)}")
        return summary

    replay("whole", network=network)
    replay("no-tastes", without_tastes(path), methods=["hybrid", "random_leaders", "popular"])
    early = replay("early", methods=variants(), stop_at=EARLY_STEPS)
    best = {method: chosen(early, method) for method in ("hybrid", "popular")}
    print(f"Chosen on the first {EARLY_STEPS} steps: {best}")
    methods = variants()
    if len(best["hybrid"]) > 1:
        methods["hybrid chosen"] = best["hybrid"]
    replay("late", methods=methods, score_from=EARLY_STEPS + 1)

    users = pd.read_csv(out / "whole" / "users.csv")
    ranks = users.filter(like="followers_").corrwith(users["ratings"], method="spearman")
    print(f"Rank correlation with a user's ratings:\n{ranks.round(2).to_string()}")


def errors(rows: pd.DataFrame) -> list[pd.Series]:
    return [rows["hit_rate"] - rows["hit_rate_low"], rows["hit_rate_high"] - rows["hit_rate"]]


def draw(row: list[Axes], name: str, out: Path) -> None:
    ranking, damping, weight, hubs = row
    whole = pd.read_csv(out / "whole" / "summary.csv")[::-1]
    colours = whole["method"].map(COLOURS)
    ranking.barh(whole["method"], whole["hit_rate"], xerr=errors(whole), color=colours)
    ranking.set(title=name, xlabel="Hit rate, whole log")

    late = pd.read_csv(out / "late" / "summary.csv", index_col="method")
    lines = [(damping, "damping", "hybrid"), (damping, "damping", "popular")]
    for axes, setting, method in [*lines, (weight, "similarity_weight", "hybrid")]:
        rows = late.loc[[method, *(f"{method} {setting} {value}" for value in TRIED[setting])]]
        values = [str(value) for value in (1, *TRIED[setting])]
        axes.errorbar(values, rows["hit_rate"], errors(rows), marker="o", color=COLOURS[method])
        axes.set(xlabel=setting, ylim=(0, 1.05 * late["hit_rate_high"].max()))
    damping.set_ylabel(f"Hit rate after step {EARLY_STEPS}")

    users = pd.read_csv(out / "whole" / "users.csv").sort_values("ratings", kind="stable")
    tenths = np.arange(len(users)) * 10 // len(users) + 1
    for column, followers in users.filter(like="followers_").groupby(tenths).mean().items():
        hubs.plot(followers, "o-", markersize=3, color=COLOURS[column.removeprefix("followers_")])
    hubs.set(xlabel="Tenths of users, by ratings", ylabel="Mean followers", ylim=(0, None))
    hubs.set_xticks(range(1, 11))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for file in ("movielens", "ciao", "ciao_trust"):
        parser.add_argument(file, type=Path)
    parser.add_argument("--replicates", type=int, default=5)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("results", "real-ratings"))
    given = parser.parse_args()
    shared = {"replicates": given.replicates, "workers": given.workers}

    study(given.movielens, None, given.out / "movielens", **shared)
    study(given.ciao, given.ciao_trust, given.out / "ciao", min_ratings=10, **shared)
    figure = Figure(figsize=(11.5, 5.6), layout="constrained")
    for row, name in zip(figure.subplots(2, 4), ("MovieLens", "Ciao"), strict=True):
        draw(list(row), name, given.out / name.lower())
    figure.savefig(given.out / "real-ratings.png", dpi=110)
