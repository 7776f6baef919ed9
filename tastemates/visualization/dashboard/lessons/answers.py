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

    If the run was unusual in something that the choices do not ask about, `usually` says what
    most runs do there.
    """

    choice: int | None
    text: str
    usually: str = ""


class NoFigure(Exception):
    """An answer needs a figure that the run does not give."""


def answered(answer: Callable[..., Answer], *figures: Any) -> Answer:
    """The answer to these figures, or word that they give none."""
    try:
        return answer(*figures)
    except NoFigure:
        return Answer(None, "This run gives no answer, because there was nothing to measure.")


def first_story(end: Figures) -> Answer:
    """The first part of the introduction."""
    return Answer(
        None,
        f"The story had {counted(end.first_readers, 'reader', 'readers')}, and "
        f"{_number(end.first_likes)} liked it. So far, everyone has kept the leaders they started "
        "with. One more rule changes that.",
    )


def mates(_: Figures, end: Figures) -> Answer:
    """Do people find their own taste?"""
    choice = _band(end.at_home, 0.15, 0.8)
    return Answer(
        choice,
        f"At step {end.step}, {_share(end.at_home)} of people mostly follow their own kind. "
        f"People like {_share(end.approval)} of what they read. If stories were picked at random, "
        f"they would like {_share(end.random_approval)}. Feeds are {_share(end.feed_fill)} full."
        + " Likes alone have sorted people by taste."
        * (choice == 2),
    )


def no_swapping(usual: Figures, end: Figures) -> Answer:
    """What if nobody may swap a leader?"""
    choice = 0 if end.at_home >= 0.5 else 1 if end.feed_fill >= 0.5 else 2
    why = (
        " People get no more stories from a leader they never agree with. Approval does not show "
        "this, because it counts only the little that they still read."
    )
    return Answer(
        choice,
        f"Without swapping, {_share(end.at_home)} of people mostly follow their own kind. Feeds "
        f"are {_share(end.feed_fill)} full. With swapping, they are {_share(usual.feed_fill)} full."
        + why
        * (choice == 2),
    )


def stuck(local: Figures, end: Figures) -> Answer:
    """Does everyone find their group among friends of friends?"""
    has_stalled = local.differences >= 0.8 * local.earlier_differences
    is_freed = end.differences < local.differences / 2
    course = "hardly falling any more" if has_stalled else "still falling"
    later = "fell to" if is_freed else "were"
    usually = "differences almost stop falling by step 250, and strangers then at least halve them"
    return Answer(
        2 - _band(local.at_home, 0.25, 0.97),
        f"At step {local.step}, {_share(1 - local.at_home)} of people had not found their group. "
        f"Differences were {_number(local.differences, 2)}, and {course}. After people began to "
        f"meet strangers, differences {later} {_number(end.differences, 2)} at step {end.step}.",
        "" if has_stalled and is_freed else usually,
    )


def only_strangers(usual: Figures, end: Figures) -> Answer:
    """How do people fare who try nothing but strangers?"""
    choice = _against(usual.differences, end.differences, 1.25)
    return Answer(
        choice,
        f"At step {end.step}, differences are {_number(end.differences, 2)} with strangers only, "
        f"and {_number(usual.differences, 2)} with friends of friends only."
        + " When anyone can meet anyone, nobody has to stay stuck with the wrong group."
        * (choice == 2),
    )


def hubs(_: Figures, end: Figures) -> Answer:
    """Who becomes a hub?"""
    are_busy, are_precise = end.busy_hubs > HUBS / 2, end.precise_hubs > HUBS / 2
    choice = (2 if are_precise else 0) if are_busy else (1 if are_precise else 3)
    return Answer(
        choice,
        f"Of the {HUBS} people with the most followers, {_number(end.precise_hubs)} rated more "
        f"carefully than the typical person, and {_number(end.busy_hubs)} visited more often."
        + " Nobody here picks a leader for being popular. These people are simply good to follow."
        * (choice < 3),
    )


def busy_enough(_: Figures, end: Figures) -> Answer:
    """Is being busy enough?"""
    return Answer(
        int(end.precise_followers > 1.5 * end.careless_followers),
        f"Among the most active people, the careful ones have {_number(end.precise_followers, 1)} "
        f"followers on average, and the careless ones have {_number(end.careless_followers, 1)}.",
    )


def quality(_: Figures, end: Figures) -> Answer:
    """Do good stories travel further?"""
    good, poor = end.good_readers, end.poor_readers
    choice = _band(good, 1.15 * poor, 2.5 * poor) if good else 0
    return Answer(
        choice,
        f"On average, a good story had {_number(good, 1)} readers, and a poor one had "
        f"{_number(poor, 1)}."
        + " People pass on only what they like, so a poor story soon stops spreading."
        * (choice > 0),
    )


def two_worlds(poor: int, good: int) -> Answer:
    """Who reads one person's poor story, and who their good one? It gets the numbers of readers."""
    choice = _against(good, poor, 1.25)
    why = " The author's followers are offered both stories, but pass on only what they like."
    return Answer(
        choice,
        f"The poor story had {counted(poor, 'reader', 'readers')}, and the good one had {good}."
        + why * (choice == 2),
    )


def spam(before: Figures, end: Figures) -> Answer:
    """Will the spam die out?"""
    choice = _band(before.spam, 0.05)
    is_cured = end.spam < before.spam / 2
    why = " Spammers rate like anyone else, so they look like taste mates." * choice
    cure = "Reputation then cut spam to" if is_cured else "With reputation, spam went to"
    price = "That had a price: feeds" if is_cured and end.feed_fill < before.feed_fill else "Feeds"
    return Answer(
        choice,
        f"At step {before.step}, {_share(before.spam)} of what people read was spam.{why} "
        f"{cure} {_share(end.spam)}. {price} went from {_share(before.feed_fill)} full to "
        f"{_share(end.feed_fill)} full.",
        "" if is_cured else "reputation at least halves the spam",
    )


def only_reputation(usual: Figures, end: Figures) -> Answer:
    """What if nothing but reputation counts?"""
    choice = _band(end.spam, 0.05, 0.5)
    change = end.spam - end.earlier_spam
    trend = " and falling" if change < -0.03 else " and rising" if change > 0.03 else ""
    why = (
        " You need to post two stories to get a reputation. Spammers post far more often, so they "
        "get one first, and hardly anyone reads the people who have none."
    )
    return Answer(
        choice,
        f"At step {end.step}, the share of spam is {_share(end.spam)}{trend}. With similarity "
        f"only, it is {_share(usual.spam)}." + why * (choice == 2),
    )


def bubble(before: Figures, end: Figures) -> Answer:
    """How much do people read beyond their own taste?"""
    level = before.random_variety
    choice = 2 - _band(before.variety, 0.3 * level, 0.75 * level)
    is_traded = end.variety > before.variety and end.approval < before.approval
    return Answer(
        choice,
        f"At step {before.step}, variety was {_number(before.variety, 2)}, compared with "
        f"{_number(level, 2)} for random stories.{' That is a filter bubble.' * (choice == 2)} "
        f"Mixing in random stories took variety to {_number(end.variety, 2)}, and approval from "
        f"{_share(before.approval)} to {_share(end.approval)}.",
        "" if is_traded else "random stories raise variety and lower approval",
    )


def all_random(usual: Figures, end: Figures) -> Answer:
    """What becomes of approval if every story is a random one?"""
    is_chance = bool(end.approval <= end.random_approval + 0.05)
    return Answer(
        2 if is_chance else int(end.approval < usual.approval - 0.05),
        f"People like {_share(end.approval)} of what they read. They liked "
        f"{_share(usual.approval)} when three stories in ten were random. Variety is now "
        f"{_number(end.variety, 2)}."
        + " The bubble is gone, but leaders no longer help anyone find good stories."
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
