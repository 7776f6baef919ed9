"""The dashboard's network as a component for Mesa's `SolaraViz`."""

import threading
from typing import Any

import anywidget
import solara
from mesa.visualization.utils import update_counter

from tastemates.errors import InputError
from tastemates.model.news_model import NewsModel
from tastemates.visualization.dashboard.bundle import WEB, join_modules, style
from tastemates.visualization.dashboard.frames.network import KINDS, NetworkFrames
from tastemates.visualization.dashboard.frames.packets import Message, with_buffers


class NetworkWidget(anywidget.AnyWidget):
    """Keeps the latest frame, and sends it when a page asks for a newer one than it has."""

    _esm = join_modules(WEB / "own" / "network.js")
    _css = style()

    def __init__(self) -> None:
        self._model: NewsModel | None = None
        self._frames = NetworkFrames()
        self._latest: tuple[Message, list[bytes]] = ({}, [])
        self._edition = self._run_number = 0
        self._is_awaited = False
        self._sending = threading.Lock()  # Mesa plays in one thread, and pages ask in another
        super().__init__()
        self.on_msg(lambda _, request, __: self._answer(request))

    def show(self, model: NewsModel) -> None:
        """Take a frame of the model, unless another thread is in the middle of its step."""
        if model._core.bridge.is_mid_step:
            return
        if model is not self._model:
            self._model, self._frames = model, NetworkFrames()
            self._run_number += 1
        state: dict[str, Any] = {"step": model.steps, "runNumber": self._run_number}
        arrays: dict[str, Any] = {}
        for add in (self._frames.add_users, self._frames.add_links, self._frames.add_traits):
            add(model, state, arrays)
        world = model._core.world
        arrays["reputation"] = world.catalogue.reputations(self._frames.numbers)
        state["linksVersion"] = f"{world.links.version} {world.population.version}"
        with self._sending:
            self._edition += 1
            state |= {"edition": self._edition, "page": {"kinds": KINDS}}
            self._latest = with_buffers({"state": state}, arrays)
            is_awaited, self._is_awaited = self._is_awaited, False
        if is_awaited:
            self.send(*self._latest)

    def _answer(self, request: Message) -> None:
        with self._sending:
            is_current = request["after"] >= self._edition
            self._is_awaited = self._is_awaited or is_current
        self.send(*(({}, []) if is_current else self._latest))  # an empty one is a sign of life


@solara.component
def NetworkView(model: NewsModel) -> Any:
    """The live network for Mesa's own page: `SolaraViz(model, components=[NetworkView])`.

    It has the dashboard's colours and views, your users' own numeric attributes among them. Drag
    and scroll to look around, and click a user for their links.

    Args:
        model: The model to show. Mesa hands it over.
    """
    moment = update_counter.get()
    widget = solara.use_memo(NetworkWidget, [])
    solara.use_effect(lambda: widget.close, [widget])
    solara.use_effect(lambda: widget.show(model), [model, moment])
    if not isinstance(model, NewsModel):
        raise InputError(f"NetworkView shows a tastemates.NewsModel, not {model!r:.60}.")
    return solara.Div(children=[widget], style={"width": "100%", "height": "100%"})
