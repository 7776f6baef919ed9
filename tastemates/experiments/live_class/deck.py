"""The headlines that a class rates."""

import csv
import functools
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from tastemates.errors import InputError
from tastemates.experiments.live_class.settings import COMMON_CARDS
from tastemates.model.engine.chance import stream

FEWEST_CARDS, MOST_CARDS, MOST_TOPICS = 12, 2000, 64
_MADE_UP_TOPICS = 8


@dataclass(frozen=True)
class Deck:
    """Distinct titles and, if the deck has them, the topic of each."""

    titles: tuple[str, ...]
    topics: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        titles, topics = self.titles, self.topics or ()
        if not FEWEST_CARDS <= len(titles) <= MOST_CARDS:
            raise InputError(
                f"a deck needs from {FEWEST_CARDS} to {MOST_CARDS:,} different titles, "
                f"and this one has {len(titles):,}"
            )
        is_text = all(isinstance(each, str) and each for each in (*titles, *topics))
        if not is_text or len(set(titles)) < len(titles):
            raise InputError("a deck's titles and topics must be texts, and its titles distinct")
        if topics and (len(topics) != len(titles) or len(set(topics)) > MOST_TOPICS):
            raise InputError(f"each title needs one of at most {MOST_TOPICS} topics")

    @property
    def common_cards(self) -> int:
        """How many cards everyone rates first."""
        return min(COMMON_CARDS, len(self.titles) // 3)

    def shuffled(self, seed: int) -> list[tuple[str, int]]:
        """Each title with its topic's number. The common cards, which come first, span the topics.

        Simulated classmates need topics to have tastes, so a deck without any gets random ones.
        """
        rng = stream(seed, "deck")
        order = rng.permutation(len(self.titles)).tolist()
        numbers = {name: number for number, name in enumerate(dict.fromkeys(self.topics or ()))}
        cards, ranks, seen = [], [], Counter[int]()
        for place, card in enumerate(order):
            topic = numbers[self.topics[card]] if self.topics else place % _MADE_UP_TOPICS
            cards.append((self.titles[card], topic))
            ranks.append(seen[topic])
            seen[topic] += 1
        common = set(sorted(range(len(cards)), key=ranks.__getitem__)[: self.common_cards])
        return [cards[at] for at in sorted(range(len(cards)), key=lambda at: at not in common)]


@functools.cache
def built_in_deck() -> Deck:
    """240 invented headlines on 8 topics. A language model wrote them and labelled their topics."""
    with Path(__file__).with_name("headlines.csv").open(encoding="utf-8", newline="") as file:
        titles, topics = zip(*list(csv.reader(file))[1:], strict=True)
    return Deck(titles, topics)
