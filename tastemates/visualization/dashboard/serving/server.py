"""Listening, and serving until Ctrl-C."""

import socket
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import uvicorn

from tastemates.errors import InputError
from tastemates.model.warm_up import compile_kernels
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.serving.guard import Guard
from tastemates.visualization.dashboard.serving.routes import application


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
    opening: Mapping[str, Any],
    on_ready: Callable[[], None],
    root: str = "",
    allowed_hosts: Iterable[str] = (),
) -> None:
    """Serve until Ctrl-C. Each tab starts with `opening`, unless its address says otherwise."""
    config = uvicorn.Config(
        application(opening, Guard(listener.getsockname()[0], allowed_hosts), root),
        log_level="warning",
        server_header=False,
        ws_max_size=limits.MAX_UPLOAD_BYTES + 10 * limits.MAX_ADDRESS_CHARACTERS,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    # While the teacher finds the browser, so that no later click has to wait.
    threading.Thread(target=compile_kernels, daemon=True).start()
    on_ready()
    uvicorn.Server(config).run([listener])
