"""Solara's server, cut down to what is safe to offer a class and works offline.

Left out are `/resourcez`, which describes the host, and Solara's proxy for its assets, which
downloads what it lacks and deletes a folder that a request names.
"""

import base64
import hashlib
import os
import re
import uuid
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import Any

from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

from tastemates.visualization.dashboard import limits

_KEPT = (
    "/readyz",
    "/jupyter/api/kernels/{id}",
    "/jupyter/api/kernels/{kernel_id}/{name}",
    "/_solara/api/close/{kernel_id}",
    "/static/assets",
    "/jupyter/nbextensions",
    "/static",
)
_OWN_ROOT = r'location.pathname.replace(/\/$/, "")'
_INLINE_SCRIPT = re.compile(r"<script>(.*?)</script>", re.DOTALL)


def solara_routes(
    root: str,
) -> tuple[list[BaseRoute], Callable[[Any], AbstractAsyncContextManager]]:
    """The routes of the page, and Solara's lifespan. It patches the process, so call it once."""
    _configure(root)
    from solara.server import app, server, settings, starlette

    app.ensure_apps_initialized()
    html = _for_everyone(server.read_root("/", root or ".") or "")
    # Without a root, the page finds its own, so that a proxy may offer it under any path.
    html = html.replace('solara.rootPath = ".";', f"solara.rootPath = {_OWN_ROOT};")
    headers = {"Cache-Control": "no-cache", "Content-Security-Policy": _policy(html)}

    async def front(request: Request) -> Response:
        response, name = HTMLResponse(html, headers=headers), server.COOKIE_KEY_SESSION_ID
        if name not in request.cookies:
            response.set_cookie(name, str(uuid.uuid4()), httponly=True)
        return response

    assets = StaticFiles(directory=settings.assets.proxy_cache_dir)
    return [
        Route("/", front),
        Mount("/_solara/cdn", GZipMiddleware(assets, compresslevel=2)),
        *(route for route in starlette.routes if getattr(route, "path", None) in _KEPT),
    ], starlette.lifespan


def _configure(root: str) -> None:
    """Not by variables: a model of the user may have imported Solara, which read them then."""
    os.environ["SOLARA_APP"] = f"{__package__}.page"
    import solara.settings
    from solara.server import settings

    settings.telemetry.mixpanel_enable = False
    solara.settings.assets.proxy = True  # the page then asks us for assets, and not the internet
    # In any other mode, the page would load a check from solara.dev.
    settings.main.mode, settings.main.root_path = "production", root
    # A page needs its kernel only while it loads.
    settings.kernel.cull_timeout, settings.kernel.max_count = "10s", limits.MAX_TABS


def _for_everyone(html: str) -> str:
    """Solara's page names no language for screen readers, and forbids zooming."""
    html = html.replace("<html>", '<html lang="en">', 1)
    html = re.sub("<title>.*?</title>", "<title>Tastemates</title>", html, count=1)
    # A browser would fetch Solara's icons again whenever the address changes.
    html = re.sub('<link rel="icon".*?>', '<link rel="icon" href="data:,">', html)
    return html.replace(", maximum-scale=1, user-scalable=no, minimal-ui", "", 1)


def _policy(html: str) -> str:
    """The page may load nothing from elsewhere. Vue needs eval, and anywidget blobs."""
    digests = (hashlib.sha256(each.encode()).digest() for each in _INLINE_SCRIPT.findall(html))
    scripts = " ".join(f"'sha256-{base64.b64encode(each).decode()}'" for each in digests)
    return (
        f"default-src 'self' data:; script-src 'self' blob: 'unsafe-eval' {scripts}; "
        "style-src 'self' 'unsafe-inline'; connect-src 'self' ws: wss:; object-src 'none'"
    )
