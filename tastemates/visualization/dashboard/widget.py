"""The widget that joins a session to its page.

The browser asks and the server answers, one request at a time. So frames never pile up, Pause
needs no message, and a tab that is closed stops its run by no longer asking.
"""

import gc
import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import anywidget
import numpy as np

from tastemates.errors import InputError
from tastemates.model.settings.declaration import Declaration
from tastemates.visualization.dashboard import files
from tastemates.visualization.dashboard.session import Session
from tastemates.visualization.dashboard.view import View, page_description

_WEB = Path(__file__).parent / "web"
_MODULES = (
    "dom", "colours", "layout", "links", "network", "chart", "charts", "stage", "lessons",
    "explore", "settings", "files", "toolbar", "connection", "main",
)  # fmt: skip
logger = logging.getLogger("tastemates")


def _bundle() -> str:
    """The modules as one, since a widget cannot import files."""
    text = "\n".join((_WEB / f"{name}.js").read_text(encoding="utf-8") for name in _MODULES)
    return re.sub(r"^import .*$|^export (?!default)", "", text, flags=re.MULTILINE)


class DashboardWidget(anywidget.AnyWidget):
    """The whole dashboard, with a model of its own."""

    _esm = _bundle()
    _css = (_WEB / "style.css").read_text(encoding="utf-8")

    def __init__(self, settings: Mapping[str, Any]) -> None:
        super().__init__()
        self._settings = settings
        self._session: Session | None = None
        self._view: View | None = None
        self._viewer = None
        self.on_msg(self._answer)

    def close(self) -> None:
        """Free the model now: its agents and it refer to each other."""
        if getattr(self, "_session", None):
            self._session = self._view = None
            gc.collect()
        super().close()

    def _answer(self, _: Any, request: dict[str, Any], buffers: list) -> None:
        reply: dict[str, Any] = {"viewer": request.get("viewer")}
        attached: dict[str, Any] = {}
        try:
            self._session = self._session or Session(self._settings)
            self._act(self._session, request, buffers, reply, attached)
        except InputError as error:
            reply["error"] = str(error)
        except Exception as error:  # the page must get its answer, or it would wait for ever
            logger.exception("A request of the dashboard failed.")
            reply["error"] = f"Something went wrong: {error}"

        if self._session:
            is_other = reply["viewer"] != self._viewer  # a notebook may show the widget twice
            if is_other or not self._view or self._view.run_number != self._session.run_number:
                self._view, self._viewer = View(self._session), reply["viewer"]
                reply["page"] = page_description()
            reply["state"], arrays = self._view.frame()
            for name, array in arrays.items():
                attached[name] = array.astype(np.float32 if array.dtype.kind == "f" else np.int32)
        reply["buffers"] = [
            [name, str(getattr(raw, "dtype", "bytes"))] for name, raw in attached.items()
        ]
        self.send(reply, [memoryview(raw).tobytes() for raw in attached.values()])

    @staticmethod
    def _act(
        session: Session, request: dict[str, Any], buffers: list, reply: dict, attached: dict
    ) -> None:
        match request:
            case {"action": "advance", "steps": int(steps)}:
                session.advance(steps)
            case {"action": "reset"}:
                session.reset(bool(request.get("newSeed")))
            case {"action": "edit", "name": str(name), "text": str(text)}:
                session.edit(name, text[:100])
            case {"action": "preset", "name": str(name)}:
                session.start_preset(name)
            case {"action": "lesson", "name": str(name)}:
                session.start_lesson(name)
            case {"action": "select", "user": user}:
                session.selected = _one_of("user", len(session.model.users), user)
            case {"action": "follow", "news": news}:
                session.followed = _one_of("news", len(session.model.news), news)
            case {"action": "publish", "user": user, "quality": quality}:
                session.publish(user, quality)
            case {"action": "download", "what": str(what)}:
                reply["fileName"], attached["file"] = files.download(session.model, what)
            case {"action": "upload", "what": str(what), "name": str(name)}:
                direction = request.get("direction") or None
                reply["notice"] = files.upload(session, what, name, bytes(buffers[0]), direction)


def _one_of(noun: str, count: int, number: Any) -> int | None:
    if number is not None and count == 0:
        raise InputError(f"There is no {noun} yet.")
    return Declaration(noun, int, None, "", "", low=0, high=max(count - 1, 0)).check(number)
