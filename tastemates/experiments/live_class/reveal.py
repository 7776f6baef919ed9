"""Did the class like its leaders' cards more than random ones? Students are the units."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from tastemates.experiments.live_class.model import Student
from tastemates.experiments.live_class.settings import FROM_LEADERS, RANDOM
from tastemates.experiments.statistics import half_width

FEWEST_STUDENTS = 5
FEWEST_OF_EACH_KIND = 3
NEGLIGIBLE = 0.05

GAIN, LOSS, NO_DIFFERENCE, TOO_SMALL = "gain", "loss", "no difference", "too small"
_HEADLINES = {
    GAIN: "Yes: the class liked its leaders' cards more than random ones.",
    LOSS: "No: the class liked the random cards more than its leaders' cards.",
    NO_DIFFERENCE: "No: the class liked both kinds of card about equally.",
    TOO_SMALL: "This class was too small to tell.",
}


class Tally(NamedTuple):
    """One student's cards of the two kinds that are compared, and how many of each they liked."""

    leaders_liked: int
    leaders_cards: int
    random_liked: int
    random_cards: int

    @classmethod
    def of(cls, student: Student) -> Self:
        led, blind = (
            [liked for card, liked in student.rated.values() if card.chosen == way]
            for way in (FROM_LEADERS, RANDOM)
        )
        return cls(sum(led), len(led), sum(blind), len(blind))


@dataclass(frozen=True)
class Reveal:
    """The answer. Shares are means over the students who count.

    Attributes:
        students: Those who rated enough cards of both kinds to count.
        left_out: Those who did not.
        low, high: The 95% interval of the gain, if there are enough students for one.
    """

    verdict: str
    students: int
    left_out: int
    leaders_share: float | None = None
    random_share: float | None = None
    gain: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def headline(self) -> str:
        """The verdict as a sentence."""
        return _HEADLINES[self.verdict]

    @property
    def explanation(self) -> str:
        """The figures behind the verdict, in words."""
        enough = f"at least {FEWEST_OF_EACH_KIND} cards of each kind"
        if self.low is None or self.high is None:
            return (
                f"An answer needs {FEWEST_STUDENTS} students who have rated {enough}, "
                f"and this class had {self.students or 'none'}."
            )
        text = (
            f"On average, the {self.students} students liked {self.leaders_share:.0%} of their "
            f"leaders' cards and {self.random_share:.0%} of the random ones. With 95% confidence, "
            f"the gain is between {_points(self.low)} and {_points(self.high)} percentage points."
        )
        if self.verdict == TOO_SMALL:
            text += " That includes 0, so it may be chance. More students or cards would narrow it."
        if self.left_out:
            text += f" Left out: {self.left_out} who had not rated {enough}."
        return text


def reveal(tallies: Iterable[Tally]) -> Reveal:
    """Compare each student with themselves, and put Student's t interval around the mean gain.

    >>> reveal([Tally(20, 30, 5, 15), Tally(24, 30, 6, 15), Tally(18, 30, 6, 15)] * 4).verdict
    'gain'
    >>> reveal([Tally(300, 300, 0, 150)] * 4).verdict
    'too small'
    """
    everyone = np.array(list(tallies), float).reshape(-1, 4)
    counted = everyone[everyone[:, 1::2].min(axis=1) >= FEWEST_OF_EACH_KIND]
    students, left_out = len(counted), len(everyone) - len(counted)
    if students < FEWEST_STUDENTS:
        return Reveal(TOO_SMALL, students, left_out)
    liked, cards = counted[:, 0::2], counted[:, 1::2]
    shares = liked / cards
    gains = shares[:, 0] - shares[:, 1]
    # A few students can have equal gains by luck. Their spread is never taken to be less than
    # what the luck of the deal alone gives, or the interval would shrink to nothing.
    taste = liked.sum(axis=1) / cards.sum(axis=1)
    by_luck = np.mean(taste * (1 - taste) * (1 / cards).sum(axis=1))
    half = float(half_width(np.sqrt(max(gains.var(ddof=1), by_luck)), students))
    gain = float(gains.mean())
    low, high = max(gain - half, -1.0), min(gain + half, 1.0)
    if low > 0 or high < 0:
        verdict = GAIN if low > 0 else LOSS
    else:
        verdict = NO_DIFFERENCE if max(-low, high) < NEGLIGIBLE else TOO_SMALL
    leaders_share, random_share = shares.mean(axis=0).tolist()
    return Reveal(verdict, students, left_out, leaders_share, random_share, gain, low, high)


def _points(share: float) -> str:
    """An end near 0 keeps a decimal, so that its side can be seen."""
    return f"{100 * share:+.{1 if abs(share) < 0.01 else 0}f}".replace("-", "−")
