"""Pictures of one run's metrics and users."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from tastemates.errors import InputError
from tastemates.experiments.binning import bin_numbers, even_edges, follower_distribution
from tastemates.experiments.leaders import telling_trait
from tastemates.model.measures.diagnosis import empty_feeds_warning
from tastemates.model.measures.metrics import METRICS
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.declaration import refuse_unknown
from tastemates.visualization.plots.sources import Source, axes_or_new, model_of, present_users
from tastemates.visualization.plots.style import (
    AXIS_LABELS,
    COLOURS,
    GUIDE,
    make_logarithmic,
    styled,
)

SUMMARY_SIZE = (12, 6.6)
# Working out a layout would double the time that the picture takes.
_MARGINS = {"left": 0.06, "right": 0.975, "bottom": 0.07, "top": 0.9, "wspace": 0.22, "hspace": 0.3}
_MOST_MARKED = 12
_QUESTIONS = {
    "approval_fraction": "Do users like what they read?",
    "feed_fill": "Do they get enough to read?",
    "average_differences": "Do they follow taste mates?",
    "read_differences": "Do they read beyond their tastes?",
}
# A level is worked out from the users as they are, so it says nothing of the time before these.
_MOVES_LEVELS = {"threshold", "spammers", "join", "leave"}


@styled
def summary(source: Source, ax: Any = None) -> Figure:
    """The run at a glance, as in its folder's `summary.png`.

    >>> import tastemates
    >>> model = NewsModel(preset="classroom", seed=1)
    >>> model.run(20)
    >>> tastemates.plot.summary(model).savefig("summary.png")

    Args:
        source: A model, a run's folder or a checkpoint.
        ax: Six axes to draw on, or one whose place they take. Unset, a new figure is made.

    Returns:
        The figure.
    """
    model = model_of(source)
    if ax is None:
        from matplotlib import pyplot

        return draw_summary(model, pyplot.figure(figsize=SUMMARY_SIZE))
    if isinstance(ax, Axes):
        figure: Any = ax.get_figure()
        place: Any = ax.get_subplotspec()
        if place is None:
            raise InputError("The summary has six panels. Give six axes, or one of a grid.")
        ax.remove()
        panels = [figure.add_subplot(cell) for cell in place.subgridspec(2, 3)]
    elif len(panels := list(getattr(ax, "flat", ax))) != 6:
        raise InputError(f"The summary has six panels, but {len(panels)} axes were given.")
    _draw_panels(model, panels)
    return panels[0].get_figure()


@styled
def draw_summary(model: NewsModel, figure: Figure | SubFigure | None = None) -> Any:
    """The summary with its title, on a figure that pyplot does not know unless one is given."""
    if figure is None:
        with rc_context({"figure.constrained_layout.use": False}):
            figure = Figure(figsize=SUMMARY_SIZE)
        figure.subplots_adjust(**_MARGINS)
    _draw_panels(model, list(figure.subplots(2, 3).flat))
    users = len(model.network)
    figure.suptitle(f"{users:,} users after {model.steps:,} steps, seed {model.seed}")
    return figure


@styled
def metrics(
    source: Source,
    names: str | Iterable[str] = ("approval_fraction", "feed_fill"),
    ax: Axes | None = None,
) -> Axes:
    """Metrics over time, each with its level if it has one. Your own reporters count too.

    >>> import tastemates
    >>> model = NewsModel(preset="classroom", seed=1)
    >>> model.run(20)
    >>> tastemates.plot.metrics(model, "max_followers").get_ylabel()
    'Followers of the largest hub'

    Args:
        source: A model, a run's folder or a checkpoint.
        names: A column of `metrics_frame()`, or several to share the axes.
        ax: The axes to draw on. Unset, a new figure is made.

    Returns:
        The axes.
    """
    model, names = model_of(source), [names] if isinstance(names, str) else list(names)
    table = model.metrics_frame().infer_objects()
    refuse_unknown(names, table, "metric")
    for name in names:
        if table[name].dtype.kind not in "biuf":
            raise InputError(f"The reporter {name!r} does not give numbers, so it cannot be drawn.")
    axes = axes_or_new(ax)
    _draw_metrics(axes, model, table, names)
    return axes


@styled
def followers(source: Source, trait: str | None = None, ax: Axes | None = None) -> Axes:
    """Each user's followers against one of their traits, with the mean in each of ten bins.

    >>> import tastemates
    >>> model = NewsModel(preset="classroom", quality="user", seed=1)
    >>> model.run(20)
    >>> tastemates.plot.followers(model).get_xlabel()
    'Quality $Q$'

    Args:
        source: A model, a run's folder or a checkpoint.
        trait: A column of `users_frame()`. Unset, the one of activity, noise, quality and kind
            that accounts best for the followers.
        ax: The axes to draw on. Unset, a new figure is made.

    Returns:
        The axes.
    """
    users = present_users(model_of(source))
    trait = trait or telling_trait(users)
    if trait is None:
        raise InputError(
            "Users are equal in activity, noise, quality and kind. Name a trait, such as "
            "'reputation' or 'approvals'."
        )
    refuse_unknown(
        [trait], users.columns.drop(["followers", "left", "name"], errors="ignore"), "trait"
    )
    axes = axes_or_new(ax)
    _draw_against(axes, users, trait, "followers")
    return axes


def _draw_panels(model: NewsModel, panels: Sequence[Axes]) -> None:
    table, users = model.metrics_frame(), present_users(model)
    for axes, (name, question) in zip(panels, _QUESTIONS.items(), strict=False):
        if name in model._core.measurer.own_names:
            axes.set_axis_off()
            continue
        _draw_metrics(axes, model, table, [name])
        axes.set_title(question)
    if empty_feeds_warning(model._core):
        panels[1].set_title("Do they get enough to read? No: feeds are mostly empty")

    distribution, reach = panels[4:]
    shares: Any = follower_distribution(users["followers"]).query("share > 0") if len(users) else ()
    if len(shares):
        distribution.plot("followers", "share", "o-", data=shares)
        make_logarithmic(distribution, "xy")
    unfollowed = (users["followers"] == 0).sum() / max(len(users), 1)
    distribution.set(xlabel="Followers", ylabel="Share of users")
    distribution.set_title(f"Are there hubs? ({unfollowed:.0%} have no followers)")
    _draw_reach(reach, users, model.news_frame())


def _draw_metrics(axes: Axes, model: NewsModel, table: pd.DataFrame, names: Sequence[str]) -> None:
    known = {
        n: METRICS[n] for n in names if n in METRICS and n not in model._core.measurer.own_names
    }
    labels = {name: known[name].label if name in known else _as_text(name) for name in names}
    since = max((c["step"] for c in model.changes if c.keys() & _MOVES_LEVELS), default=0)
    for name in names:
        label = labels[name] if len(names) > 1 else "this run"
        (line,) = axes.plot(table["step"], table[name], label=label)
        level = known[name].level if name in known else None
        if level and not pd.isna(value := level.of(model._core.world)):
            style: dict[str, Any] = GUIDE | ({"color": line.get_color()} if len(names) > 1 else {})
            axes.plot([since, model.steps], [value, value], label=level.name, **style)
    steps = sorted({change["step"] for change in model.changes})
    for step in steps if len(steps) <= _MOST_MARKED else ():
        axes.axvline(step, color=COLOURS[3], lw=0.8, label="change" if step == steps[0] else None)
    axes.set(xlabel="Step", ylabel=labels[names[0]] if len(names) == 1 else "")
    if len(known) == len(names):
        top = 1.02 if all(metric.is_share for metric in known.values()) else axes.get_ylim()[1]
        axes.set_ylim(-0.02 * top, top)
    if len(axes.get_legend_handles_labels()[0]) > 1:
        axes.legend()


def _draw_reach(axes: Axes, users: pd.DataFrame, news: pd.DataFrame) -> None:
    trait = telling_trait(users)
    if news["quality"].nunique() > users["quality"].nunique() + 10 and trait in (None, "noise"):
        _draw_against(axes, news, "quality", "readers")
        axes.set_title("Do good news spread further?")
    elif trait:
        _draw_against(axes, users, trait, "followers")
        axes.set_title("Who gains followers?")
    else:
        readers = news["readers"][news["readers"] > 0].sort_values(ascending=False)
        if len(readers):
            axes.plot(range(1, len(readers) + 1), readers)
            make_logarithmic(axes, "xy")
        axes.set(title="How far do news spread?", xlabel="Rank of a news", ylabel="Readers")


def _draw_against(axes: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    axes.set(xlabel=AXIS_LABELS.get(x, x.capitalize()), ylabel=y.capitalize())
    if not len(table):
        return
    is_number = table[x].dtype.kind in "if"
    values = table[x] if is_number else table[x].str.replace("_", " ")
    axes.scatter(values, table[y], s=6, alpha=0.3, linewidths=0, rasterized=True)
    if is_number:
        is_log = x == "activity" and bool(values.min() > 0)
        means = table[[x, y]].groupby(bin_numbers(values, even_edges(values, log=is_log))).mean()
        axes.plot(means[x], means[y], "o-", color=COLOURS[1], label="mean")
        make_logarithmic(axes, "x" * is_log)
    else:
        means = table[y].groupby(values).mean()
        axes.plot(means.index, means, "o", color=COLOURS[1], label="mean")
        axes.margins(x=0.25)
    axes.legend()


def _as_text(name: str) -> str:
    return str(name).replace("$", r"\$")
