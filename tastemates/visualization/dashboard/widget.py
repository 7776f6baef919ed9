"""The dashboard as a Jupyter widget."""

from collections.abc import Mapping
from typing import Any

import anywidget

from tastemates.visualization.dashboard.bundle import WEB, join_modules, style
from tastemates.visualization.dashboard.conversation import Conversation


class DashboardWidget(anywidget.AnyWidget):
    """The whole dashboard, with a model of its own."""

    _esm = join_modules(WEB / "link" / "widget.js")
    _css = style()

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.conversation = Conversation(settings)
        super().__init__()
        self.on_msg(lambda _, *request: self.send(*self.conversation.answer(*request)))

    def close(self) -> None:
        """Free the model too."""
        self.conversation.close()
        super().close()
