"""The class's server: `/join/CODE` for phones, `/teacher` for the projector, and `/readyz`."""

import hmac
import threading
import time
from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import Field
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from tastemates.experiments.live_class.folder import Keys
from tastemates.experiments.live_class.log import END, SWITCHES
from tastemates.experiments.live_class.model import Student
from tastemates.experiments.live_class.reveal import Reveal
from tastemates.experiments.live_class.room import Room
from tastemates.visualization.live_class import limits
from tastemates.visualization.live_class.exchange import (
    Message,
    PhoneMessage,
    Refused,
    page_route,
    too_fast,
)
from tastemates.visualization.live_class.invitations import is_local, join_addresses, qr_code
from tastemates.visualization.live_class.views import View, phone_view, projector_view

_FRONT = "This is a Tastemates class. To join it, scan the QR code on the projector."
_SITE = r"^https?://([\w.-]+|\[[0-9a-f:.]+\])(:\d{1,5})?/[!-~]*$"


class TeacherMessage(Message):
    """`name` is whom to remove, `count` how many to simulate, and `site` where the page is."""

    secret: str
    action: Literal[
        "look", "invite", "remove", "simulate", "pause", "resume", "close", "open", "end"
    ] = "look"
    name: str = ""
    count: int = 0
    site: Annotated[str, Field(pattern=_SITE)] = "http://localhost/"


class Desk:
    """Answers the phones and the teacher, one at a time.

    Args:
        host: The address that the server listens on.
        on_end: Is given the result when the teacher ends the class.
    """

    def __init__(self, room: Room, keys: Keys, host: str, on_end: Callable[[Reveal], None]) -> None:
        self._room, self._keys, self._host, self._on_end = room, keys, host, on_end
        self._turn, self._started = threading.Lock(), time.time()
        self._requests = limits.Allowance(*limits.REQUESTS_OF_A_PHONE)
        self._guesses = limits.Allowance(*limits.WRONG_CODES)

    def answer_phone(self, message: PhoneMessage, request: Request) -> View:
        room = self._room
        with self._turn:
            known = room.student_with(message.key)
            student = known or self._let_in(message.key, request)
            if not self._requests.spend(student.number):
                raise too_fast()
            if message.tap and known:
                room.tap(student, message.tap.card, message.tap.approved)
            view = phone_view(room, student)
        room.sync()  # outside the turn, so that phones wait for the disk together
        return view

    def answer_teacher(self, message: TeacherMessage, _: Request) -> View:
        if not _is_same(message.secret, self._keys.secret):
            raise Refused(403, "Open the teacher's address that the command printed, all of it.")
        room = self._room
        if message.action == "invite":
            return {"invitations": self._invitations(message.site)}
        with self._turn:
            had_ended = bool(room.result)
            if message.action == "remove":
                room.remove(message.name)
            elif message.action == "simulate":
                room.fill_with_simulated(message.count)
            elif message.action in SWITCHES:
                room.switch(message.action)
            if message.action == END and room.result and not had_ended:
                self._on_end(room.result)
            view = projector_view(room) | {"serverStarted": self._started}
        room.sync()
        return view

    def _let_in(self, key: str, request: Request) -> Student:
        """Those who are in already never come here, so a guesser cannot lock them out."""
        asker = request.client and request.client.host
        if not self._guesses.has_some(asker):
            raise Refused(429, "Too many wrong codes were tried from this network. One moment…")
        if not _is_same(request.path_params["code"].upper(), self._keys.code):
            self._guesses.spend(asker)
            raise Refused(404, "No class has this code. Scan the QR code again.")
        return self._room.join(key)

    def _invitations(self, site: str) -> list[View]:
        try:
            addresses = join_addresses(site, self._host, self._keys.code)
        except ValueError:
            raise Refused(400, "The page's own address was not understood.") from None
        return [{"url": url, "qr": qr_code(url), "isLocal": is_local(url)} for url in addresses]


def application(desk: Desk) -> Starlette:
    """No request reaches the file system, and every code gets the same page."""

    async def front(_: Request) -> Response:
        return PlainTextResponse(_FRONT)

    async def ready(_: Request) -> Response:
        return JSONResponse({"status": "ok"})

    app = Starlette(
        routes=[
            Route("/", front),
            Route("/readyz", ready),
            page_route("/join/{code}", "student", PhoneMessage, desk.answer_phone),
            page_route("/teacher", "teacher", TeacherMessage, desk.answer_teacher),
        ]
    )
    app.router.redirect_slashes = False  # a redirect would lose a proxy's path
    return app


def _is_same(given: str, wanted: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), wanted.encode())
