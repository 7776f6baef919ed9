"""The open tabs. Each outlives its websocket for a while, so that it can reconnect."""

import threading
import time
from collections.abc import Mapping
from typing import Any

from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.conversation import Conversation
from tastemates.visualization.dashboard.frames.packets import pack, unpack

SECONDS_KEPT = 600


class Tab:
    """A conversation in which a repeated request gets its first answer, and acts only once."""

    def __init__(self, opening: Mapping[str, Any]) -> None:
        self.conversation = Conversation(opening)
        self.sockets = 0
        self.left_at = 0.0
        self._lock = threading.Lock()
        self._number, self._answer = 0, b""

    def answer(self, packet: bytes) -> bytes:
        """The answer to a numbered request. Raises a ValueError for anything else."""
        request, buffers = unpack(packet)
        if not isinstance(number := request.get("number"), int):
            raise ValueError("A request needs a number.")
        with self._lock:
            if number > self._number:
                reply, attached = self.conversation.answer(request, buffers)
                self._number, self._answer = number, pack(reply | {"number": number}, attached)
            return self._answer

    def close(self) -> None:
        """Free the model, once the request that is under way has been answered."""
        with self._lock:
            self.conversation.close()


class Tabs:
    """Up to `MAX_TABS` tabs by the random key that each has chosen."""

    def __init__(self, opening: Mapping[str, Any]) -> None:
        self._opening = opening
        self._tabs: dict[str, Tab] = {}

    def enter(self, key: str) -> Tab | None:
        """The tab of this key, or a new one; nothing if the server is full."""
        if key not in self._tabs:
            if len(self._tabs) >= limits.MAX_TABS:
                absent = [each for each, tab in self._tabs.items() if not tab.sockets]
                if not absent:
                    return None
                del self._tabs[min(absent, key=lambda each: self._tabs[each].left_at)]
            self._tabs[key] = Tab(self._opening)
        self._tabs[key].sockets += 1
        return self._tabs[key]

    def leave(self, key: str, for_good: bool) -> None:
        """One of the tab's websockets has closed."""
        tab = self._tabs[key]
        tab.sockets -= 1
        tab.left_at = time.monotonic() - SECONDS_KEPT * for_good

    def take_expired(self) -> list[Tab]:
        """Remove the tabs that have said goodbye or stayed away too long."""
        limit = time.monotonic() - SECONDS_KEPT
        gone = [key for key, tab in self._tabs.items() if not tab.sockets and tab.left_at <= limit]
        return [self._tabs.pop(key) for key in gone]
