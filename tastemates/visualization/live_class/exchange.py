"""One address for each page: GET gives the page, and the page posts small JSON messages back.

Plain requests, each safe to repeat, need nothing mended after a phone has slept.
"""

import asyncio
import logging
from collections.abc import Callable
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from tastemates.errors import InputError
from tastemates.visualization.live_class import limits
from tastemates.visualization.live_class.pages import page
from tastemates.visualization.live_class.views import View

_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_NOT_SAVED = "The class cannot be saved just now. The teacher's terminal says why."


class Message(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class Verdict(Message):
    card: int
    approved: bool


class PhoneMessage(Message):
    """`key` is random, made by the phone and kept there. Without a `tap`, the phone only looks."""

    key: Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
    tap: Verdict | None = None


Kind = TypeVar("Kind", bound=Message)


class Refused(Exception):
    """A request that gets this status, and these words for the person who made it."""

    def __init__(self, status: int, words: str) -> None:
        super().__init__(words)
        self.status = status


def too_fast() -> Refused:
    """The pages wait a moment after this, and ask again."""
    return Refused(429, "That was too fast. One moment…")


def page_route(
    path: str, name: str, kind: type[Kind], answer: Callable[[Kind, Request], View]
) -> Route:
    """The page of this name. `answer` gets its checked messages, in a thread."""
    html = page(name)

    async def respond(request: Request) -> Response:
        if request.method != "POST":
            return HTMLResponse(html, headers=_HEADERS)
        try:
            message = await _read(request, kind)
            status, view = 200, await run_in_threadpool(answer, message, request)
        except Refused as refusal:
            status, view = refusal.status, {"error": str(refusal)}
        except InputError as error:
            status, view = 409, {"error": str(error)}
        except OSError as error:
            logging.getLogger(__name__).error("Cannot save the class: %s", error)
            status, view = 503, {"error": _NOT_SAVED}
        return JSONResponse(view, status, _HEADERS)

    return Route(path, respond, methods=["GET", "POST"])


async def _read(request: Request, kind: type[Kind]) -> Kind:
    # A page of another site cannot send this type without our leave, which it never gets.
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise Refused(415, "A message has the type application/json.")
    body = b""
    try:
        async with asyncio.timeout(limits.SECONDS_TO_SEND):
            async for piece in request.stream():
                if len(body := body + piece) > limits.MAX_MESSAGE_BYTES:
                    raise Refused(413, f"A message has at most {limits.MAX_MESSAGE_BYTES} bytes.")
        return kind.model_validate_json(body)
    except (TimeoutError, ClientDisconnect):
        raise Refused(408, "The message did not arrive whole.") from None
    except ValidationError:
        raise Refused(400, "The message was not understood. Load the page again.") from None
