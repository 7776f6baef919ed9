"""A class in progress: who may join and tap. All that happens is written down before it acts."""

import hashlib
from collections import deque

from tastemates.errors import InputError
from tastemates.experiments.live_class.deck import Deck, built_in_deck
from tastemates.experiments.live_class.journal import altered
from tastemates.experiments.live_class.log import (
    CLOSE,
    END,
    JOIN,
    OPEN,
    PAUSE,
    REMOVE,
    RESUME,
    SIMULATE,
    Event,
    Log,
    Tap,
    now,
)
from tastemates.experiments.live_class.model import Card, ClassModel, Student
from tastemates.experiments.live_class.nicknames import nickname, robot_name
from tastemates.experiments.live_class.reveal import Reveal, Tally, reveal
from tastemates.experiments.live_class.settings import (
    FROM_LEADERS,
    MAX_EVER_JOINED,
    MAX_PRESENT,
    MAX_SIMULATED,
)
from tastemates.formats.messages import shown


class Room:
    """One thread at a time may use it. A request that cannot be met raises an InputError.

    Args:
        log: Where to write, and what to go on from. Without one, nothing is kept.

    Attributes:
        taps: How many cards the real students have rated.
        result: The reveal, once the class has ended.
    """

    def __init__(self, deck: Deck, seed: int, log: Log | None = None) -> None:
        self.model = ClassModel(deck, seed)
        self.has_built_in_deck = deck == built_in_deck()
        self.is_paused, self.is_open, self.taps = False, True, 0
        self.result: Reveal | None = None
        self._seed, self._log = seed, log
        self._by_digest: dict[str, Student] = {}
        self._by_name: dict[str, Student] = {}
        if log:
            self._go_over(log)

    @property
    def students(self) -> list[Student]:
        """The real people present."""
        return [each for each in self.model.present if not each.is_simulated]

    @property
    def simulated(self) -> list[Student]:
        """The simulated classmates present."""
        return [each for each in self.model.present if each.is_simulated]

    def student_with(self, key: str) -> Student | None:
        """The student whose phone holds this key."""
        return self._by_digest.get(_digest(key))

    def join(self, key: str) -> Student:
        """The student of this key, who joins now if the key is new."""
        if not self.student_with(key):
            self._refuse_if_ended()
            if not self.is_open:
                raise InputError("The door is closed. Ask your teacher to open it.")
            self._refuse_if_full(1)
            self._do(JOIN, nickname(self._seed, len(self._by_digest)), _digest(key))
        return self._by_digest[_digest(key)]

    def tap(self, student: Student, turn: int, approved: bool) -> bool:
        """Rate the student's current card. Returns whether it counted, which a repeat does not.

        Args:
            turn: How many cards they had rated when this one was shown.
        """
        card, is_current = student.card, turn == len(student.rated)
        if not (card and is_current) or student.has_left or self.is_paused or self.result:
            return False
        if self._log:
            title, via = self.model.titles[card.news], card.via.nickname if card.via else ""
            self._log.taps.append(Tap(student.nickname, title, approved, now(), via, card.chosen))
        self._count(student, approved)
        return True

    def sync(self) -> None:
        """Wait until the log is on the disk itself. This alone needs no turn among threads."""
        if self._log:
            self._log.taps.sync()
            self._log.events.sync()

    def fill_with_simulated(self, count: int) -> None:
        """Add simulated classmates until there are this many."""
        if (missing := count - len(self.simulated)) <= 0:
            return
        self._refuse_if_ended()
        if count > MAX_SIMULATED:
            raise InputError(f"A class may have at most {MAX_SIMULATED} simulated classmates.")
        self._refuse_if_full(missing)
        for _ in range(missing):
            self._do(SIMULATE, robot_name(len(self._by_name) - len(self._by_digest)))

    def remove(self, name: str) -> None:
        """Take someone out of the network and of the result. Their taps stay in the log."""
        self._refuse_if_ended()
        if name not in self._by_name:
            raise InputError(f"Nobody here is called {shown(name)}.")
        if not self._by_name[name].has_left:
            self._do(REMOVE, name)

    def switch(self, event: str) -> None:
        """Pause or resume, close or open the door, or end the class for good."""
        if not (self.result and event == END):
            self._refuse_if_ended()
            self._do(event)

    def _do(self, event: str, user: str = "", digest: str = "") -> None:
        row = Event(self.taps, user, digest, event)
        if self._log:
            self._log.taps.sync()  # or a power cut could leave an event after taps that are gone
            self._log.events.append(row)
        self._apply(row)

    def _apply(self, row: Event) -> None:
        if row.event in (JOIN, SIMULATE):
            self._by_name[row.user] = self.model.admit(row.user, row.event == SIMULATE)
            if row.event == JOIN:
                self._by_digest[row.digest] = self._by_name[row.user]
        elif row.event == REMOVE:
            self.model.dismiss(self._by_name[row.user])
        elif row.event in (PAUSE, RESUME):
            self.is_paused = row.event == PAUSE
        elif row.event in (CLOSE, OPEN):
            self.is_open = row.event == OPEN
        else:
            self.result = reveal(map(Tally.of, self.students))

    def _count(self, student: Student, approved: bool) -> None:
        self.model.let_simulated_catch_up()
        self.model.take_taps({student: approved})
        self.taps += 1

    def _go_over(self, log: Log) -> None:
        """Let all that the log holds happen again, in its order."""
        news_of = {title: news for news, title in enumerate(self.model.titles)}
        events = deque(enumerate(log.events.rows, 2))
        for line, tap in enumerate([*log.taps.rows, None], 2):
            while events and events[0][1].taps == self.taps:
                place, row = events.popleft()
                if fault := self._fault_of_event(row):
                    raise altered(log.events.path, place, fault)
                self._apply(row)
            if tap:
                if fault := self._fault_of_tap(tap, news_of.get(tap.item)):
                    raise altered(log.taps.path, line, fault)
                # The log says what was on the phone, whatever this release would have dealt.
                student = self._by_name[tap.user]
                student.card = Card(news_of[tap.item], tap.chosen, self._by_name.get(tap.via))
                self._count(student, tap.approved)
        if events:
            place, row = events[0]
            cause = f"it follows tap {row.taps:,}, which does not fit {log.taps.path.name}"
            raise altered(log.events.path, place, cause)

    def _fault_of_event(self, row: Event) -> str | None:
        known = self._by_name.get(row.user)
        if row.event in (JOIN, SIMULATE) and (known or len(self._by_name) >= MAX_EVER_JOINED):
            return f"{shown(row.user)} cannot join here"
        if row.event == REMOVE and (not known or known.has_left):
            return f"{shown(row.user)} is not in the class"
        return None

    def _fault_of_tap(self, tap: Tap, news: int | None) -> str | None:
        student = self._by_name.get(tap.user)
        if not student or student.has_left or student.is_simulated:
            return f"{shown(tap.user)} is not in the class"
        if news is None:
            return f"{shown(tap.item)} is not in the deck"
        if news in student.rated:
            return f"{shown(tap.user)} has rated {shown(tap.item)} before"
        if (tap.via in self._by_name) != (tap.chosen == FROM_LEADERS):
            return f"a card chosen as {tap.chosen!r} cannot come via {shown(tap.via)}"
        return None

    def _refuse_if_ended(self) -> None:
        if self.result:
            raise InputError("This class has ended.")

    def _refuse_if_full(self, joining: int) -> None:
        if len(self.model.present) + joining > MAX_PRESENT:
            raise InputError(f"The class is full: it holds {MAX_PRESENT} people.")
        if len(self._by_name) + joining > MAX_EVER_JOINED:
            raise InputError(f"The class is full: {MAX_EVER_JOINED} may join it in all.")


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
