"""Scripted students, for the tests and the benchmarks of the live class."""

import json
import random
import re
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

from helpers import started

from tastemates.experiments.live_class.deck import built_in_deck
from tastemates.experiments.live_class.model import ClassModel
from tastemates.experiments.live_class.reveal import Tally, reveal

DECK = built_in_deck()
TOPIC_OF = dict(zip(DECK.titles, DECK.topics, strict=True))


class Taste:
    """Likes three of the eight topics with the chance `keen`, and the rest with 1 − `keen`."""

    def __init__(self, seed, keen=0.8):
        self._rng, self._keen = random.Random(seed), keen
        self._topics = self._rng.sample(sorted(set(DECK.topics)), 3)

    def likes(self, title):
        is_theirs = TOPIC_OF[title] in self._topics
        return self._rng.random() < (self._keen if is_theirs else 1 - self._keen)


def mock_reveal(seed, students=30, cards=60, keen=0.8):
    """The reveal of a class that taps in step. At a `keen` of 0.5 they flip coins."""
    model = ClassModel(DECK, seed)
    tastes = {model.admit(str(n)): Taste(f"{seed} {n}", keen) for n in range(students)}
    for _ in range(cards):
        model.take_taps({s: taste.likes(model.titles[s.card.news]) for s, taste in tastes.items()})
    return reveal(map(Tally.of, tastes))


def key_of(number):
    return f"{number:032x}"


def play(room, students, cards):
    """These many students join, and take turns until each has rated so many cards."""
    seats = [room.join(key_of(number)) for number in range(students)]
    for turn in range(cards):
        for student in seats:
            if len(student.rated) == turn and not student.has_left:
                title = room.model.titles[student.card.news]
                tastes = Taste(student.nickname, keen=1)
                assert room.tap(student, len(student.rated), tastes.likes(title))
    return seats


@contextmanager
def serving_class(folder, *arguments):
    """The command's process, with the addresses that it printed as `teacher` and `join`."""
    with started("class", "--out", folder, "--no-open", "--port=0", *arguments) as server:
        server.said = ""
        while "Ctrl-C" not in server.said:
            server.said += (line := server.stdout.readline())
            assert line, server.stderr.read()
        server.teacher, server.join = re.findall(r"http://\S+", server.said)[:2]
        yield server


def post(url, message):
    """The status and the answer."""
    parts = urlsplit(url)
    with closing(HTTPConnection(parts.netloc, timeout=120)) as connection:
        headers = {"Content-Type": "application/json"}
        connection.request("POST", parts.path, json.dumps(message), headers)
        response = connection.getresponse()
        return response.status, json.load(response)
