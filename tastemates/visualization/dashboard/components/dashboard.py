"""The dashboard as a Solara component, with the user's own components beside it."""

import functools
import numbers
import os
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import solara
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from mesa.visualization.utils import force_update, update_counter
from reacton.core import ComponentFunction, Element

from tastemates.errors import InputError
from tastemates.model.news_model import NewsModel
from tastemates.model.rule import Rule
from tastemates.model.settings.parameters import Parameters
from tastemates.visualization.dashboard.frames.packets import Message
from tastemates.visualization.dashboard.opening import Source, opening_settings
from tastemates.visualization.dashboard.own.faults import described
from tastemates.visualization.dashboard.widget import DashboardWidget

_STEPPING_PER_DRAWING = 3


@solara.component
def Dashboard(
    source: Source = None,
    *,
    components: Sequence[Any] = (),
    model_class: type[NewsModel] | None = None,
    **settings: Any,
) -> Any:
    """The dashboard for your own Solara app. Each tab gets a model of its own.

    Make it the app's `page`, or call it inside a component. Other arguments start another run.

    Args:
        source: As for `dashboard`.
        components: What stands beside the network and follows the run. As in Mesa's `SolaraViz`,
            each is a function or a Solara component that takes the model, or what
            `make_plot_component` returns. A function may also return a matplotlib figure or axes.
        model_class: Your subclass of `NewsModel`.
        **settings: Any arguments of `NewsModel` and of your subclass.
    """
    settings = settings | {"model_class": model_class}
    drawings = _functions(components)
    widget = solara.use_memo(
        lambda: _followed(DashboardWidget(opening_settings(source, settings))),
        [_likeness([source, settings])],
    )
    solara.use_effect(lambda: widget.close, [widget])
    with solara.Div(
        style={"display": "flex", "flex-wrap": "wrap", "align-items": "flex-start"}
    ) as page:
        solara.Div(children=[widget], style={"flex": "1000 1 780px", "min-width": "0"})
        if drawings:
            with solara.Div(
                classes=["tm-components"], style={"flex": "1 1 380px", "min-width": "0"}
            ):
                for draw in drawings:
                    _Guarded(draw, widget)
    return page


@solara.component
def _Guarded(draw: Callable, widget: DashboardWidget) -> Any:
    """A component that fails shows its error, and Solara prints the traceback.

    It may only lack data so far. So it is tried again, but ever more rarely.
    """
    error, forget = solara.use_exception()
    moment, model = update_counter.get(), widget.model
    failed, step = solara.use_memo(lambda: (model, model.steps), [error])
    is_due = error and (model is not failed or model.steps > 2 * step)
    solara.use_effect(lambda: forget() if is_due else None, [moment])
    if error:
        return solara.Error(described(error), style={"white-space": "pre-line"})
    return _Drawn(draw, widget, moment)


@solara.component
def _Drawn(draw: Callable, widget: DashboardWidget, moment: int) -> Any:
    drawn = draw(widget.model)
    if isinstance(drawn, Axes):  # what the plots of pandas return
        drawn = drawn.figure
    if isinstance(drawn, Figure):
        pyplot.close(drawn)  # or pyplot would keep the figure of every step
        return solara.FigureMatplotlib(drawn, [drawn, moment], format="png", bbox_inches="tight")
    if not isinstance(drawn, Element | None):  # Solara would give up the whole page
        raise InputError(
            f"The component {getattr(draw, '__name__', '')} returned {drawn!r:.60}. Return a "
            "matplotlib figure, or a Solara element such as solara.Text(...)."
        )
    return drawn


def _followed(widget: DashboardWidget) -> DashboardWidget:
    """Draw the components again between requests, when nothing steps the model.

    A figure takes longer than many steps. So while the run plays they get a quarter of the time,
    and the page asks for the last drawing once it rests.
    """

    def state() -> tuple:
        model = widget.model
        return model, model.steps, len(model.changes)

    drawn, due = state(), 0.0

    def draw(request: Message) -> Message:
        nonlocal drawn, due
        began = time.monotonic()
        if state() == drawn:
            return {}
        if request.get("action") == "advance" and began < due:
            return {"componentsLag": True}
        drawn = state()
        force_update()
        due = time.monotonic() + _STEPPING_PER_DRAWING * (time.monotonic() - began)
        return {}

    widget.after_request = draw
    return widget


def _functions(components: Any) -> list[Callable]:
    """Mesa pairs a component with the number of its page. Here they all stand in one column."""
    if isinstance(components, list | tuple):
        bare = [each[0] if isinstance(each, tuple) and each else each for each in components]
        if all(map(callable, bare)):
            # A component would be drawn again only if its model were another object.
            return [each.f if isinstance(each, ComponentFunction) else each for each in bare]
    raise InputError(
        "components must be a list of functions or components that take the model, such as "
        f'[make_plot_component("feed_fill")], not {components!r:.80}.'
    )


def _likeness(value: Any) -> Any:
    """What is equal for equal arguments, though the user's page makes them anew at each drawing."""
    match value:
        case Mapping():
            return [(name, _likeness(each)) for name, each in value.items()]
        case list() | tuple():
            return [_likeness(each) for each in value]
        case str() | numbers.Real() | os.PathLike() | Parameters() | None:
            return value
        case Rule():
            return type(value).__qualname__, _likeness(vars(value))
        case functools.partial():
            return _likeness([value.func, value.args, value.keywords])
        case type():
            return value.__qualname__
    return id(getattr(value, "__code__", value))
