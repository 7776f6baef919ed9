"""The model with a class as its users: they are dealt one card at a time, and tap a verdict."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tastemates.agents.news import News
from tastemates.agents.user import User
from tastemates.experiments.live_class.deck import Deck, built_in_deck
from tastemates.experiments.live_class.settings import (
    BLIND_SHARE,
    CARDS_BETWEEN_REVIEWS,
    COMMON,
    FILLER,
    FROM_LEADERS,
    LEADERS,
    MAX_CARDS_EACH,
    RANDOM,
)
from tastemates.model.network.global_search import GlobalRewiring
from tastemates.model.news_model import NewsModel
from tastemates.model.warm_up import compile_kernels

# Under Eq. 5 these make a simulated classmate like 80% of their own topics and 20% of the rest.
_THRESHOLD, _NOISE = 0.5, 0.5 / 0.6
_SHARE_OF_TOPICS = 3 / 8
_HEAD_START = 6
_FEWEST_TO_COMPARE = 8


class Card(NamedTuple):
    """A headline as it was dealt: its news, the way it was `chosen`, and the leader it came by."""

    news: int
    chosen: str
    via: Student | None = None


class Swap(NamedTuple):
    """A change of leader after so many `cards`, with both agreements as `agreement` gives them."""

    cards: int
    old: Student
    new: Student | None
    old_agreement: int | None = None
    new_agreement: int | None = None
    old_has_left: bool = False


class Student(User):
    """Rates the card in their hand: as they tapped or, if simulated, as the paper's user does.

    Attributes:
        card: The card that waits for a verdict, unless they have rated all that they may.
        rated: By news, the card as it was dealt, and whether they liked it.
        hops: By news, along how many links it came to them.
    """

    model: ClassModel

    def setup(self) -> None:
        self.nickname, self.is_simulated, self.tap = "", False, False
        self.card: Card | None = None
        self.rated: dict[int, tuple[Card, bool]] = {}
        self.hops: Counter[int] = Counter()
        self.swaps: list[Swap] = []
        self.is_reviewing = False
        self._overlaps: dict[int, tuple[int, int]] = {}

    def step(self) -> None:
        assert self.card is not None
        news = self.model.news[self.card.news]
        approved = self.approves(news)
        self.rate(news, approved)
        self.rated[news.number] = self.card, approved
        past_common = len(self.rated) - self.model.common_cards
        self.is_reviewing = past_common >= 0 and past_common % CARDS_BETWEEN_REVIEWS == 0

    def approves(self, news: News) -> bool:
        return super().approves(news) if self.is_simulated else self.tap

    def likes(self, news: int) -> bool:
        """Whether they have rated this news, and liked it."""
        return news in self.rated and self.rated[news][1]

    def compare_with(self, other: Student) -> None:
        """Renew the `agreement`, but only once several more cards are shared.

        Two figures that were one shared card apart would give away the other's verdict on it.
        """
        shared, agreed = self.model.overlap(self.number, other.number)
        if shared >= self._overlaps.get(other.number, (0, 0))[0] + _FEWEST_TO_COMPARE:
            self._overlaps[other.number] = shared, agreed

    def agreement(self, other: Student) -> int | None:
        """On how many in ten shared cards the two agreed when last compared, if they have been.

        It is from 1 to 9, since 0 or 10 would give away all of the other's verdicts.
        """
        shared, agreed = self._overlaps.get(other.number, (0, 0))
        return min(max(round(10 * agreed / shared), 1), 9) if shared else None


class Review(GlobalRewiring):
    """Global rewiring for those whose review is due, so that leaders do not change at every tap."""

    def swaps(self, model: NewsModel) -> np.ndarray:
        assert isinstance(model, ClassModel)
        due = [student.number for student in model.at_turn if student.is_reviewing]
        if not due:
            return np.empty((0, 3), np.int64)
        swaps = super().swaps(model)
        return swaps[np.isin(swaps[:, 0], due)]


class ClassModel(NewsModel):
    """A step is the turn of those who have just tapped. Nobody else is active in it.

    Attributes:
        titles: The headline of each news. The common cards come first.
        students: Everyone who ever joined, simulated or not.
        passes, longest_chain: By news, how often it came from a leader, and over how many links.
    """

    def __init__(self, deck: Deck, seed: int) -> None:
        cards = deck.shuffled(seed)
        topics = 1 + max(topic for _, topic in cards)
        self.titles, self.common_cards = [title for title, _ in cards], deck.common_cards
        self.cards_each = min(len(cards), MAX_CARDS_EACH)
        self.students: list[Student] = []
        self.at_turn: list[Student] = []
        self.passes: Counter[int] = Counter()
        self.longest_chain: Counter[int] = Counter()
        super().__init__(
            user_class=Student, users=LEADERS + 1, leaders=LEADERS, rewiring=Review, rewire_every=1,
            dimensions=topics, active_tastes=max(round(_SHARE_OF_TOPICS * topics), 1),
            threshold=_THRESHOLD, reads=1, damping=1, activity=0, submission=0, threads=1,
            seed=seed,
        )  # fmt: skip
        # A model begins with users, and a news needs an author. These post the deck and leave.
        for _, topic in cards:
            self.users[0].tastes = 1 << topic
            self.publish(0)
        self.remove_all_agents()

    @property
    def present(self) -> list[Student]:
        """The students who have not been removed."""
        return [student for student in self.students if not student.has_left]

    def leaders_for(self, student: Student) -> list[Student]:
        """Those whom a student follows."""
        first = self.students[0].number
        return [self.students[number - first] for number in self.leaders_of(student.number)]

    def admit(self, nickname: str, is_simulated: bool = False) -> Student:
        """Let someone join, with random leaders and a first card."""
        short_of_leaders = [each for each in self.present if each.leaders < LEADERS]
        student = self.add_user(noise=_NOISE)
        assert isinstance(student, Student)
        student.nickname, student.is_simulated = nickname, is_simulated
        self.students.append(student)
        self.network.add_edges_from((student.number, each.number) for each in short_of_leaders)
        student.card = self._deal(student)
        return student

    def dismiss(self, student: Student) -> None:
        """Let someone leave. Each of their followers draws another leader."""
        before = {each: self.leaders_for(each) for each in self.present}
        student.remove()
        for follower, leaders in before.items():
            if student in leaders:
                new = next((one for one in self.leaders_for(follower) if one not in leaders), None)
                follower.swaps.append(Swap(len(follower.rated), student, new, old_has_left=True))

    def take_taps(self, taps: Mapping[Student, bool]) -> None:
        """Make a step in which these students like their cards or not, and deal them the next."""
        for student, approved in taps.items():
            student.tap = approved
        self._play(list(taps))

    def let_simulated_catch_up(self) -> None:
        """Simulated classmates stay a few cards ahead of the quickest student, and then wait."""
        simulated = [each for each in self.present if each.is_simulated]
        quickest = max((len(s.rated) for s in self.students if not s.is_simulated), default=0)
        goal = min(max(quickest, self.common_cards) + _HEAD_START, self.cards_each)
        while behind := [each for each in simulated if len(each.rated) < goal]:
            self._play(behind)

    def _play(self, students: list[Student]) -> None:
        leaders_before = [self.leaders_for(student) for student in students]
        self.at_turn = students
        for student in students:
            student.activity = 1
        self.step()
        for student, leaders in zip(students, leaders_before, strict=True):
            student.activity = 0
            if student.card and student.card.via:
                news = student.card.news
                student.hops[news] = student.card.via.hops[news] + 1
                self.passes[news] += 1
                self.longest_chain[news] = max(self.longest_chain[news], student.hops[news])
            if student.is_reviewing and not student.is_simulated:
                self._note_review(student, leaders)
            student.card = self._deal(student)

    def _note_review(self, student: Student, before: list[Student]) -> None:
        now = self.leaders_for(student)
        for leader in before + now:
            student.compare_with(leader)
        dropped = [leader for leader in before if leader not in now]
        taken = [leader for leader in now if leader not in before]
        for old, new in zip(dropped, taken, strict=True):
            agreements = student.agreement(old), student.agreement(new)
            student.swaps.append(Swap(len(student.rated), old, new, *agreements))

    def _deal(self, student: Student) -> Card | None:
        count = len(student.rated)
        if count >= self.cards_each:
            return None
        if count < self.common_cards:
            return Card(count, COMMON)
        feed = self.recommend(student.number)
        # The lot is cast only when the leaders have a card, so both kinds come at like moments.
        if feed and self.random.random() >= BLIND_SHARE:
            fans = [leader for leader in self.leaders_for(student) if leader.likes(feed[0])]
            via = max(fans, key=lambda fan: self.strength(student.number, fan.number))
            return Card(feed[0], FROM_LEADERS, via)
        unrated = [news for news in range(len(self.titles)) if news not in student.rated]
        return Card(self.random.choice(unrated), RANDOM if feed else FILLER)


def rehearse() -> None:
    """Play a small class, so that no student waits for a kernel to be compiled or loaded."""
    compile_kernels([], ["global"])  # some kernels run only once arrays have grown large
    model = ClassModel(built_in_deck(), seed=0)
    for place in range(2 * LEADERS):
        model.admit(str(place), is_simulated=True)
    model.let_simulated_catch_up()
    model.dismiss(model.students[0])
