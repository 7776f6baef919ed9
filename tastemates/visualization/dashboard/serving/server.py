"""Listening, and serving until Ctrl-C."""

import socket
from collections.abc import Callable, Iterable
from urllib.parse import unquote

import uvicorn
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocket

from tastemates.errors import InputError
from tastemates.model.engine.stand_ins import compile_in_background
from tastemates.model.warm_up import compile_kernels
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.serving.guard import Guard

_FOREIGN_HOST = (
    "This server answers only to its own machine's names. "
    "Behind a proxy, start it with --allow-host and the name in your browser's address."
)


def listen(host: str, port: int) -> socket.socket:
    """A listening socket, or an InputError that says why there is none."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Try another --port or --host."
        ) from None


def serve(
    listener: socket.socket,
    app: ASGIApp,
    on_ready: Callable[[], None],
    root: str = "",
    allowed_hosts: Iterable[str] = (),
    max_message_bytes: int = limits.MAX_UPLOAD_BYTES + 10 * limits.MAX_ADDRESS_CHARACTERS,
    compiles_kernels: bool = True,
) -> None:
    """Serve an application behind the guard, until Ctrl-C."""
    config = uvicorn.Config(
        guarded(app, Guard(listener.getsockname()[0], allowed_hosts), root),
        log_level="warning",
        server_header=False,
        ws_max_size=max_message_bytes,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    if compiles_kernels:  # while the teacher finds the browser, so that no later click has to wait
        compile_in_background(compile_kernels)
    on_ready()
    uvicorn.Server(config).run([listener])


def guarded(app: ASGIApp, guard: Guard, root: str = "") -> ASGIApp:
    """The application for those whom the guard admits. It sees paths without `root`."""
    root = unquote(root)

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await app(scope, receive, send)
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if scope["type"] == "websocket":
            if not (guard.admits_host(host) and guard.admits_origin(headers.get("origin"), host)):
                return await WebSocket(scope, receive, send).close()
        elif not guard.admits_host(host):
            return await PlainTextResponse(_FOREIGN_HOST, 403)(scope, receive, send)
        if root and f"{scope['path']}/".startswith(f"{root}/"):
            scope = {**scope, "path": scope["path"].removeprefix(root) or "/"}
        return await app(scope, receive, send)

    return answer
