"""The few lines that `tastemates run` prints at its end."""

import math

from rich.console import Console
from rich.table import Table
from rich.text import Text

from tastemates.cli.messages import printable
from tastemates.experiments.leaders import top_leaders, varying_traits, what_marks_leaders
from tastemates.model.measures import levels
from tastemates.model.measures.diagnosis import empty_feeds_warning
from tastemates.model.news_model import NewsModel
from tastemates.visualization.plots.sources import present_users


def print_summary(model: NewsModel) -> None:
    """Approval, feed fill and differences beside their levels, and the top leaders."""
    console = Console(highlight=False, markup=False)
    world = model._core.world
    users, last = present_users(model), model._core.measurer.row
    departed = len(model.users) - len(users)
    console.print(
        f"{len(users):,} users{f' ({departed:,} more have left)' * bool(departed)}, "
        f"{model.steps:,} steps, {len(model.news):,} news, seed {model.seed}\n",
        style="bold",
    )
    at_first = model.datacollector.model_vars["average_differences"][0]
    console.print(
        f"Approval     {_number(last['approval_fraction'], 3):<7}"
        f"(random news: {_number(levels.random_approval(world), 3, 'unknown')})\n"
        f"Feed fill    {_number(last['feed_fill'], 3):<7}(share of feed slots that held a news)\n"
        f"Differences  {_number(last['average_differences'], 2):<7}"
        f"(to leaders; at the start: {_number(at_first, 2)}, "
        f"optimum: {_number(levels.optimal_differences(world), 2)})\n"
        f"             {_number(last['read_differences'], 2):<7}"
        f"(to what is read; random news: {_number(levels.random_differences(world), 2)})\n"
    )
    if warning := empty_feeds_warning(model._core):
        console.print(f"{warning}\n", style="yellow")
    if len(users) < 2:
        return

    columns = ["name" if "name" in users else "user", "followers", "tastes"]
    columns += [*varying_traits(users), "reputation", *["kind"] * (users["kind"].nunique() > 1)]
    table = Table("Top leaders", *columns[1:], box=None, pad_edge=False)
    for row in top_leaders(users, 5)[columns].itertuples(index=False):
        cells = (f"{cell:.3f}" if isinstance(cell, float) else printable(cell) for cell in row)
        table.add_row(*map(Text, cells))
    console.print(table)
    console.print(f"\n{what_marks_leaders(users)}")


def _number(value: float, digits: int, missing: str = "none") -> str:
    return missing if math.isnan(value) else f"{value:.{digits}f}"
