"""The server's routes: Solara's for the page, and the websocket over which it runs its model."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Mapping
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.routing import WebSocketRoute
from starlette.types import ASGIApp
from starlette.websockets import WebSocket, WebSocketDisconnect, WebSocketState

from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.serving.solara_routes import solara_routes
from tastemates.visualization.dashboard.serving.tabs import Tab, Tabs
from tastemates.visualization.live_class.alone import play_route

# Codes of a closing websocket; web/link/socket.js knows the last two.
_GOING_AWAY, _NOT_UNDERSTOOD, _LOST, _GOODBYE, _FULL = 1001, 1003, 1006, 4000, 4001
_SECONDS_BETWEEN_SIGNS_OF_LIFE = 1
_SECONDS_BETWEEN_LOOKS = 0.5


def application(opening: Mapping[str, Any], root: str) -> ASGIApp:
    """The dashboard. Each tab starts with `opening`, unless its address says otherwise."""
    tabs = Tabs(opening)
    routes, solara_lifespan = solara_routes(root)

    async def talk(socket: WebSocket) -> None:
        await socket.accept()
        key = socket.query_params.get("tab", "")
        if not 16 <= len(key) <= 64:
            return await socket.close(_NOT_UNDERSTOOD)
        if not (tab := tabs.enter(key)):
            return await socket.close(_FULL, str(limits.MAX_TABS))
        code, telling = None, asyncio.create_task(_tell_of_edits(socket, tab))
        try:
            code = await _answer_all(socket, tab)
        finally:
            telling.cancel()
            tabs.leave(key, for_good=code in (_GOING_AWAY, _GOODBYE))

    async def free_tabs() -> None:
        while True:
            await asyncio.sleep(1)
            for tab in tabs.take_expired():
                await run_in_threadpool(tab.close)

    @contextlib.asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        freeing = asyncio.create_task(free_tabs())
        async with solara_lifespan(app):
            yield
        freeing.cancel()

    app = Starlette(
        routes=[WebSocketRoute("/socket", talk), play_route(), *routes], lifespan=lifespan
    )
    app.router.redirect_slashes = False
    return app


async def _tell_of_edits(socket: WebSocket, tab: Tab) -> None:
    """Under --reload, say that the user's file was saved, until the page has asked for it."""
    with contextlib.suppress(WebSocketDisconnect, RuntimeError):  # the socket has closed
        while True:
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
            if tab.conversation.is_outdated:
                await socket.send_text("edited")


async def _answer_all(socket: WebSocket, tab: Tab) -> int:
    """Answer until the websocket closes, and return its code."""
    try:
        while (message := await socket.receive())["type"] == "websocket.receive":
            work = asyncio.ensure_future(run_in_threadpool(tab.answer, message.get("bytes") or b""))
            while not (await asyncio.wait([work], timeout=_SECONDS_BETWEEN_SIGNS_OF_LIFE))[0]:
                await socket.send_text("working")
            await socket.send_bytes(work.result())
        return message["code"]
    except WebSocketDisconnect as closed:
        return closed.code
    except RuntimeError:
        if socket.application_state is not WebSocketState.DISCONNECTED:
            raise
        return _LOST  # `_tell_of_edits` was the first to find it closed
    except ValueError:
        await socket.close(_NOT_UNDERSTOOD)
        return _GOODBYE
