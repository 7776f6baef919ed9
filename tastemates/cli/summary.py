"""The few lines that `tastemates run` prints at its end."""

import math

import pandas as pd
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tastemates.cli.messages import printable
from tastemates.experiments.leaders import top_leaders, varying_traits, what_marks_leaders


def print_summary(
    metrics: pd.DataFrame,
    users: pd.DataFrame,
    news: int,
    random_approval: float,
    optimal_differences: float,
) -> None:
    """Approval and differences beside their reference levels, and the top leaders."""
    console = Console(highlight=False, markup=False)
    first, last = metrics.iloc[0], metrics.iloc[-1]
    console.print(
        f"{len(users):,} users, {last['step']:,.0f} steps, {news:,} news, "
        f"seed {metrics['seed'].iloc[0]}\n",
        style="bold",
    )
    console.print(
        f"Approval     {_number(last['approval_fraction'], 3):<7}"
        f"(random news: {_number(random_approval, 3)})\n"
        f"Differences  {_number(last['average_differences'], 2):<7}"
        f"(at the start: {_number(first['average_differences'], 2)}, "
        f"optimum: {_number(optimal_differences, 2)})\n"
    )

    columns = ["name" if "name" in users else "user", "followers", "tastes"]
    columns += [*varying_traits(users), "reputation", *["kind"] * (users["kind"].nunique() > 1)]
    table = Table("Top leaders", *columns[1:], box=None, pad_edge=False)
    for row in top_leaders(users, 5)[columns].itertuples(index=False):
        cells = (f"{cell:.3f}" if isinstance(cell, float) else printable(cell) for cell in row)
        table.add_row(*map(Text, cells))
    console.print(table)
    console.print(f"\n{what_marks_leaders(users)}")


def _number(value: float, digits: int) -> str:
    return "none" if math.isnan(value) else f"{value:.{digits}f}"
