"""The Solara page: one widget per tab, for a limited number of tabs."""

import threading
from collections.abc import Callable
from typing import Any

import solara

from tastemates.visualization.dashboard.limits import MAX_TABS
from tastemates.visualization.dashboard.widget import DashboardWidget

opening: dict[str, Any] = {"preset": "classroom"}
"""What each new tab starts with. The server sets it once; tabs only read it."""

_seats = threading.BoundedSemaphore(MAX_TABS)
_FULL_WINDOW = """
html { overflow: auto !important }
.tm { --height: 100dvh }
.solara-autorouter-content > div, .solara-content-main > div { margin: 0 !important }
"""


def _take_seat() -> DashboardWidget | None:
    return DashboardWidget(opening) if _seats.acquire(blocking=False) else None


@solara.component
def Page() -> None:
    """The page of one tab."""
    widget = solara.use_memo(_take_seat, [])

    def until_closed() -> Callable[[], None]:
        def leave() -> None:
            if widget:
                _seats.release()
                widget.close()

        return leave

    solara.use_effect(until_closed, [])
    solara.Title("Tastemates")
    solara.Style(_FULL_WINDOW)
    if widget:
        solara.Div(children=[widget])
    else:
        solara.Warning(f"This server is full: {MAX_TABS} tabs are open. Close one, then reload.")


@solara.component
def Layout(children: list) -> None:
    """No app bar and no margins."""
    solara.Div(children=children)
