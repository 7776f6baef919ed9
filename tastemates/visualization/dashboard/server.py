"""Serving the page, with everything that would reach the internet turned off."""

import os
import socket
import threading
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from tastemates.errors import InputError
from tastemates.model.warm_up import compile_kernels

_ENVIRONMENT = {
    "SOLARA_APP": "tastemates.visualization.dashboard.page",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    "SOLARA_TELEMETRY_SERVER_USER_ID": "none",
    "SOLARA_ASSETS_PROXY": "True",
    # Solara would fetch any script that its package lacks; this scheme ends the attempt at once.
    "SOLARA_ASSETS_CDN": "offline:",
    "SOLARA_KERNEL_CULL_TIMEOUT": "60s",
    "SOLARA_KERNEL_MAX_COUNT": "80",
    "SOLARA_THEME_SHOW_BANNER": "False",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_TITLE": "Tastemates",
}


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
    listener: socket.socket, opening: Mapping[str, Any], on_ready: Callable[[], None]
) -> None:
    """Serve until Ctrl-C. Call it before importing Solara, which reads its settings once."""
    os.environ.update(_ENVIRONMENT)
    warnings.filterwarnings("ignore", "Cookies with samesite")  # matters only inside an iframe
    import uvicorn
    from solara.server.starlette import app

    from tastemates.visualization.dashboard import page

    page.opening.clear()
    page.opening.update(opening)
    # While the teacher finds the browser, so that no later click has to wait.
    threading.Thread(target=compile_kernels, daemon=True).start()
    config = uvicorn.Config(
        app, log_level="warning", ws_per_message_deflate=False, timeout_graceful_shutdown=2
    )
    on_ready()
    uvicorn.Server(config).run([listener])
