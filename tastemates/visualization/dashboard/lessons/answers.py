"""What a run says to each question. Every claim is chosen by the figures that it quotes.

A lesson's answer gets the figures at its two stops. A trial's gets those of the lesson's own run
and then its own, both at the trial's last step.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from tastemates.visualization.dashboard.lessons.figures import HUBS, Figures


class Answer(NamedTuple):
    """The choice that a run bore out, which the page names, and the figures behind it.

    `is_surprise` says that the run was unusual in something that the choices do not ask about.
    """

    choice: int | None
    text: str
    is_surprise: bool = False


class NoFigure(Exception):
    """An answer needs a figure that the run does not give."""


def answered(answer: Callable[..., Answer], *figures: Any) -> Answer:
    """The answer to these figures, or word that they give none."""
    try:
        return answer(*figures)
    except NoFigure:
        return Answer(None, "This run gives no answer: what the question is about did not occur.")


def first_story(end: Figures) -> Answer:
    """The first part of the introduction."""
    return Answer(
        None,
        f"The story had {counted(end.first_readers, 'reader', 'readers')}, of whom "
        f"{_number(end.first_likes)} liked it. So far, everyone has kept the leaders they started "
        "with. One more rule changes that.",
    )


def mates(_: Figures, end: Figures) -> Answer:
    """Do people find their own taste?"""
    choice = _band(end.at_home, 0.15, 0.8)
    return Answer(
        choice,
        f"At step {end.step}, {_share(end.at_home)} of people mostly follow their own colour. "
        f"People like {_share(end.approval)} of what they read, but would like only "
        f"{_share(end.random_approval)} of random stories. Feeds are {_share(end.feed_fill)} full."
        + " Likes alone have sorted people by taste."
        * (choice == 2),
    )


def no_swapping(usual: Figures, end: Figures) -> Answer:
    """What if nobody may swap a leader?"""
    choice = 0 if end.at_home >= 0.5 else 1 if end.feed_fill >= 0.5 else 2
    why = (
        " People stop reading a leader with whom they have never agreed. Approval counts only the "
        "little that they still read."
    )
    return Answer(
        choice,
        f"Without swapping, {_share(end.at_home)} of people mostly follow their own colour. Feeds "
        f"are {_share(end.feed_fill)} full, against {_share(usual.feed_fill)} with swapping."
        + why
        * (choice == 2),
    )


def stuck(local: Figures, end: Figures) -> Answer:
    """Does everyone find their group among friends of friends?"""
    has_stalled = local.differences > 0.8 * local.earlier_differences
    is_freed = end.differences < local.differences / 2
    course = "had stalled at" if has_stalled else "were still falling, at"
    later = (
        "Meeting strangers then brought them down to" if is_freed else "With strangers, they were"
    )
    return Answer(
        2 - _band(local.at_home, 0.25, 0.97),
        f"At step {local.step}, {_share(1 - local.at_home)} of people had not found their group, "
        f"and differences {course} {_number(local.differences, 2)}. {later} "
        f"{_number(end.differences, 2)} by step {end.step}.",
        is_surprise=not (has_stalled and is_freed),
    )


def only_strangers(usual: Figures, end: Figures) -> Answer:
    """How do people fare who try nothing but strangers?"""
    choice = _against(usual.differences, end.differences, 1.25)
    return Answer(
        choice,
        f"At step {end.step}, differences are {_number(end.differences, 2)} with strangers only, "
        f"against {_number(usual.differences, 2)} with friends of friends only."
        + " When anyone can meet anyone, nobody stays shut in."
        * (choice == 2),
    )


def hubs(_: Figures, end: Figures) -> Answer:
    """Who becomes a hub?"""
    are_busy, are_precise = end.busy_hubs > HUBS / 2, end.precise_hubs > HUBS / 2
    choice = (2 if are_precise else 0) if are_busy else (1 if are_precise else 3)
    return Answer(
        choice,
        f"Of the {HUBS} people with the most followers, {_number(end.precise_hubs)} rate more "
        f"precisely than the typical person, and {_number(end.busy_hubs)} visit more often."
        + " Nobody here is drawn to fame: such people are simply good to follow."
        * (choice < 3),
    )


def busy_enough(_: Figures, end: Figures) -> Answer:
    """Is being busy enough?"""
    return Answer(
        int(end.precise_followers > 1.5 * end.careless_followers),
        f"Among the busiest people, precise raters have {_number(end.precise_followers, 1)} "
        f"followers on average, and careless ones {_number(end.careless_followers, 1)}.",
    )


def quality(_: Figures, end: Figures) -> Answer:
    """Do good stories travel further?"""
    good, poor = end.good_readers, end.poor_readers
    choice = _band(good, 1.15 * poor, 2.5 * poor) if good else 0
    return Answer(
        choice,
        f"On average, a good story had {_number(good, 1)} readers, and a poor one "
        f"{_number(poor, 1)}."
        + " People pass on only what they like, so a poor story soon stops."
        * (choice > 0),
    )


def two_worlds(poor: int, good: int) -> Answer:
    """Who reads one person's poor story, and who their good one? It gets the numbers of readers."""
    choice = _against(good, poor, 1.25)
    why = " The author's followers read whatever is posted, but pass on only what they like."
    return Answer(
        choice,
        f"The poor story had {counted(poor, 'reader', 'readers')}, and the good one {good}."
        + why * (choice == 2),
    )


def spam(before: Figures, end: Figures) -> Answer:
    """Will the spam die out?"""
    choice = _band(before.spam, 0.05)
    is_cured = end.spam < before.spam / 2
    why = " Spammers rate like anyone else, so they pass for taste mates." * choice
    cure = "Reputation then cut spam to" if is_cured else "With reputation, spam went to"
    price = "That had a price: feeds" if is_cured and end.feed_fill < before.feed_fill else "Feeds"
    return Answer(
        choice,
        f"At step {before.step}, {_share(before.spam)} of what people read was spam.{why} "
        f"{cure} {_share(end.spam)}. {price} went from {_share(before.feed_fill)} full to "
        f"{_share(end.feed_fill)} full.",
        is_surprise=not is_cured,
    )


def only_reputation(usual: Figures, end: Figures) -> Answer:
    """What if nothing but reputation counts?"""
    choice = _band(end.spam, 0.05, 0.5)
    change = end.spam - end.earlier_spam
    trend = " and falling" if change < -0.03 else " and rising" if change > 0.03 else ""
    why = (
        " A reputation starts with a person's second story. Spammers post far more often, so they "
        "get one first, and people without one are hardly read."
    )
    return Answer(
        choice,
        f"At step {end.step}, the share of spam is {_share(end.spam)}{trend}, against "
        f"{_share(usual.spam)} with similarity only." + why * (choice == 2),
    )


def bubble(before: Figures, end: Figures) -> Answer:
    """How much do people read beyond their own taste?"""
    level = before.random_variety
    choice = 2 - _band(before.variety, 0.3 * level, 0.75 * level)
    return Answer(
        choice,
        f"At step {before.step}, variety was {_number(before.variety, 2)}, against "
        f"{_number(level, 2)} for random stories.{' That is a filter bubble.' * (choice == 2)} "
        f"Mixing in random stories took variety to {_number(end.variety, 2)}, and approval from "
        f"{_share(before.approval)} to {_share(end.approval)}.",
        is_surprise=not (end.variety > before.variety and end.approval < before.approval),
    )


def all_random(usual: Figures, end: Figures) -> Answer:
    """What becomes of approval if every story is a random one?"""
    is_chance = bool(end.approval <= end.random_approval + 0.05)
    return Answer(
        2 if is_chance else int(end.approval < usual.approval - 0.05),
        f"People like {_share(end.approval)} of what they read, against {_share(usual.approval)} "
        f"when three stories in ten were random. Variety is {_number(end.variety, 2)}."
        + " The bubble is gone, but leaders no longer help anyone."
        * is_chance,
    )


def _band(value: float, *edges: float) -> int:
    """How many of the edges the value reaches."""
    return sum(bool(value >= edge) for edge in edges)


def _against(first: float, second: float, factor: float) -> int:
    """0 if the first is smaller by more than the factor, 2 if it is larger by more, and else 1."""
    return 1 + int(first > factor * second) - int(second > factor * first)


def _number(value: float, decimals: int = 0) -> str:
    if not math.isfinite(value):
        raise NoFigure
    return f"{value:.{decimals}f}"


def _share(value: float) -> str:
    return f"{_number(100 * value)}%"


def counted(count: float, one: str, many: str) -> str:
    """A number with its noun."""
    return f"{_number(count)} {one if count == 1 else many}"
