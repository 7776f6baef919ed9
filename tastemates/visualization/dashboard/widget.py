"""The dashboard as a widget, for notebooks and for users' own Solara apps."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import anywidget

from tastemates.model.news_model import NewsModel
from tastemates.visualization.dashboard.bundle import WEB, join_modules, style
from tastemates.visualization.dashboard.conversation import Conversation
from tastemates.visualization.dashboard.frames.packets import Message

_MOST_VIEWERS = 4


class DashboardWidget(anywidget.AnyWidget):
    """The whole dashboard, with a model of its own.

    Attributes:
        after_request: Is given each request that has acted. Returns more for the reply.
    """

    _esm = join_modules(WEB / "link" / "widget.js")
    _css = style()

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.conversation = Conversation(settings)
        self.after_request: Callable[[Message], Message] = lambda _: {}
        self._answers: dict[Any, tuple[Message, list[bytes]]] = {}
        super().__init__()
        self.on_msg(lambda _, *request: self.send(*self._answer(*request)))

    @property
    def model(self) -> NewsModel:
        """The model at the step that is shown. Reset and going back replace it with another."""
        return self.conversation.started().model

    def close(self) -> None:
        """Free the model too."""
        self.conversation.close()
        super().close()

    def _answer(self, request: Message, buffers: Sequence[Any]) -> tuple[Message, list[bytes]]:
        """A page asks again when a reply is lost or late. It then gets the same one."""
        viewer, number = request.get("viewer"), request.get("number", 0)
        answer = self._answers.pop(viewer, None)
        if not answer or number > answer[0]["number"]:
            reply, attached = self.conversation.answer(request, buffers)
            more = {} if "progress" in reply else self.after_request(request)
            answer = reply | more | {"number": number}, attached
        self._answers = dict([*self._answers.items(), (viewer, answer)][-_MOST_VIEWERS:])
        return answer
