"""Run the three studies beside this file, print their tables, and draw a figure of each."""

import argparse
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

import tastemates

AGES = [0, 10, 25, 50, 100, 200, 400, 700, 1000]
LABELS = {
    "approval_fraction": "Approval fraction",
    "feed_fill": "Feed fill",
    "read_differences": "Differences of what is read",
    "followers": "Followers per user",
    "age": "Steps since the newcomers joined",
    "memory": "Memory in steps",
    "serendipity": "Serendipity",
}


def settings(name: str) -> dict:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text())


def last_rows(name: str, replicates: int) -> pd.DataFrame:
    results = tastemates.sweep(**settings(name) | {"replicates": replicates})
    return results[results["step"] == results["step"].max()]


def newcomers(seed: int) -> list[dict]:
    """At each age: followers, and approval and feed fill since the age before."""
    scenario = settings("newcomers") | {"seed": seed}
    del scenario["steps"]
    model = tastemates.NewsModel(**scenario)
    model.run(scenario["changes"][0]["step"])
    rows, before = [], model.users_frame()
    for age, steps in zip(AGES[1:], np.diff(AGES), strict=True):
        model.run(steps)
        now = model.users_frame()
        gained = now[["reads", "approvals"]] - before[["reads", "approvals"]]
        for is_new, users in now.groupby(now["joined"] > 0):
            own = gained.loc[users.index]
            reads, approvals = own.sum()
            slots = users["activity"].sum() * steps * model.parameters.reads  # as expected
            rows.append(
                {"users": "newcomers" if is_new else "first users", "age": age}
                | {"approval_fraction": approvals / reads, "feed_fill": reads / slots}
                | {"followers": users["followers"].mean()}
                | {"poorly_served": (own["approvals"] < own["reads"] / 2).mean()}
            )
        before = now
    return rows


def draw(axes: Axes, table: pd.DataFrame, x: str, y: str, lines: str | None) -> None:
    """Means over the seeds, with 95% intervals."""
    for name, rows in table.groupby(lines) if lines else [(None, table)]:
        values = rows.groupby(x)[y]
        mean, half = values.mean(), stats.t.ppf(0.975, values.count() - 1) * values.sem()
        axes.plot(mean, "o-", markersize=4, label=name)
        axes.fill_between(mean.index, mean - half, mean + half, alpha=0.2)
    axes.set(xlabel=LABELS[x], ylabel=LABELS[y], ylim=(0, 1.05 if "_f" in y else None))
    if x != "serendipity":
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")


def report(path: Path, table: pd.DataFrame, x: str, third: str, lines: str | None) -> None:
    metrics = ["approval_fraction", "feed_fill", third]
    print(table.groupby([lines, x] if lines else x)[metrics].mean().round(2), end="\n\n")
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    for axes, metric in zip(figure.subplots(1, 3), metrics, strict=True):
        draw(axes, table, x, metric, lines)
    if lines:
        figure.axes[1].legend(title=lines)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=10)
    parser.add_argument("--out", type=Path, default=Path("results", "studies"))
    options = parser.parse_args()
    out, count = options.out, options.replicates
    out.mkdir(parents=True, exist_ok=True)

    table = last_rows("serendipity", count)
    report(out / "serendipity.png", table, "serendipity", "read_differences", None)
    table = pd.DataFrame([row for seed in range(1, count + 1) for row in newcomers(seed)])
    print(table.query("age == age.max()").groupby("users")["poorly_served"].mean().round(2))
    report(out / "newcomers.png", table, "age", "followers", "users")
    table = last_rows("forgetting", count)
    report(out / "forgetting.png", table, "memory", "read_differences", "drift")
