"""The Solara app that `tastemates dashboard` serves. Solara finds `Page` and `Layout` by name."""

from typing import Any

import anywidget
import solara

from tastemates.visualization.dashboard.bundle import WEB, join_modules, style


class ServedWidget(anywidget.AnyWidget):
    """The dashboard's widget, talking over `/socket`.

    Solara's own channel drops what is sent while it is down, and does not outlive the server.
    """

    _esm = join_modules(WEB / "link" / "served.js")
    _css = style()


@solara.component
def Page() -> None:
    """The dashboard fills the window."""
    solara.Title("Tastemates")
    ServedWidget.element()


@solara.component
def Layout(children: list[Any]) -> Any:
    """No bar and no margins."""
    return solara.Div(children=children)
