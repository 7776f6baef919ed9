"""Playing alone among simulated classmates, on the dashboard's server. Nothing is written down."""

import threading
import time
from typing import Literal

from starlette.requests import Request
from starlette.routing import Route

from tastemates.experiments.live_class.deck import built_in_deck
from tastemates.experiments.live_class.log import END
from tastemates.experiments.live_class.room import Room
from tastemates.model.engine.chance import draw_seed
from tastemates.visualization.live_class import limits
from tastemates.visualization.live_class.exchange import PhoneMessage, Refused, page_route, too_fast
from tastemates.visualization.live_class.views import View, network_view, phone_view

CLASSMATES = 24


class PlayerMessage(PhoneMessage):
    action: Literal["end", "again"] | None = None


class Games:
    """A room for each player's key. When all are taken, one that lies idle makes way."""

    def __init__(self) -> None:
        self._rooms: dict[str, Room] = {}
        self._used: dict[str, float] = {}
        self._turn = threading.Lock()
        self._requests = limits.Allowance(*limits.REQUESTS_OF_A_PHONE)
        self._starts = limits.Allowance(*limits.NEW_GAMES)

    def answer(self, message: PlayerMessage, _: Request) -> View:
        key = message.key
        with self._turn:
            if not self._requests.spend(key):
                raise too_fast()
            room = self._rooms.get(key)
            if not room or (message.action == "again" and room.result):
                room = self._start(key)
            elif message.action == "end":
                room.switch(END)
            elif message.tap:
                room.tap(room.join(key), message.tap.card, message.tap.approved)
            self._used[key] = time.monotonic()
            return phone_view(room, room.join(key)) | {"network": network_view(room.model)}

    def _start(self, key: str) -> Room:
        if key not in self._rooms and len(self._rooms) >= limits.MAX_GAMES:
            idlest = min(self._used, key=self._used.__getitem__)
            if time.monotonic() - self._used[idlest] < limits.SECONDS_A_GAME_IS_SAFE:
                raise Refused(409, f"{limits.MAX_GAMES} people are playing. Try again later.")
            del self._rooms[idlest], self._used[idlest]
        if not self._starts.spend(None):
            raise too_fast()
        room = Room(built_in_deck(), draw_seed())
        room.fill_with_simulated(CLASSMATES)
        self._rooms[key] = room
        return room


def play_route() -> Route:
    """The page at `/play/`, which the dashboard's lessons link to."""
    return page_route("/play/", "alone", PlayerMessage, Games().answer)
