"""The dashboard in a Jupyter notebook."""

import os
from typing import Any

from tastemates.visualization.dashboard.opening import opening_settings
from tastemates.visualization.dashboard.runs.session import Session
from tastemates.visualization.dashboard.widget import DashboardWidget


def dashboard(source: str | os.PathLike[str] | None = None, **settings: Any) -> Any:
    """The dashboard as a widget: make it the last expression of a cell.

    Args:
        source: A scenario file, a checkpoint or a run's folder. Unset, the `classroom` preset.
        **settings: Arguments of `NewsModel`, which override the scenario's.
    """
    opening = opening_settings(source, settings)
    Session(opening)  # so that a bad argument is raised in the cell
    return DashboardWidget(opening)
