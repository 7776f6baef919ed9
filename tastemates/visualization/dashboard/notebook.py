"""The dashboard in a Jupyter notebook."""

from typing import Any

from tastemates.model.news_model import NewsModel
from tastemates.visualization.dashboard.opening import Source, opening_settings
from tastemates.visualization.dashboard.widget import DashboardWidget


def dashboard(
    source: Source = None, *, model_class: type[NewsModel] | None = None, **settings: Any
) -> Any:
    """The dashboard as a widget: make it the last expression of a cell.

    The widget's `model` is the model that it shows now, for analysing what you have just watched.

    >>> import tastemates
    >>> widget = tastemates.dashboard(users=60, seed=1)
    >>> len(widget.model.users)
    60

    Args:
        source: A scenario file, a checkpoint, a run's folder, or a model without code of your
            own, which is copied. Unset, the `classroom` preset.
        model_class: Your subclass of `NewsModel`.
        **settings: Any arguments of `NewsModel` and of your subclass, your own users, rules and
            reporters among them. They override the scenario's.
    """
    return DashboardWidget(opening_settings(source, settings | {"model_class": model_class}))
