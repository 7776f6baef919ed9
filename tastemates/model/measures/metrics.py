"""Every metric, declared once: its column, meaning, label, level and value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tastemates.model.measures import levels
from tastemates.model.measures.tally import Tally
from tastemates.model.world import World


class Level(NamedTuple):
    """A value to read a metric against."""

    name: str
    of: Callable[[World], float]


@dataclass(frozen=True)
class Metric:
    """One column of the metrics.

    Attributes:
        is_share: Whether it lies between 0 and 1.
        of_network: Whether it changes only with links, tastes, kinds and who is present.
        is_later: Whether the first release lacked it. A user's reporter may have such a name.
    """

    label: str
    meaning: str
    value: Callable[[Tally], Any]
    level: Level | None = None
    is_share: bool = False
    of_network: bool = False
    is_later: bool = False


def gini(counts: np.ndarray) -> float:
    """The Gini coefficient of non-negative integers.

    >>> gini(np.array([0, 0, 0, 4]))
    0.75
    """
    size, total = len(counts), int(counts.sum())
    return _ratio(int(np.sort(counts) @ np.arange(1 - size, size, 2)), size * total)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


# fmt: off
METRICS = {
    "step": Metric(
        "Step", "The step's number; 0 is the start.",
        lambda tally: tally.world.step),
    "ratings": Metric(
        "Ratings", "This step's ratings by honest users, their own submissions excluded.",
        lambda tally: tally.now.ratings),
    "approvals": Metric(
        "Approvals", "Those of them that approve.",
        lambda tally: tally.now.approvals),
    "spam_ratings": Metric(
        "Ratings of spam", "Those of them that are of a spammer's news.",
        lambda tally: tally.now.spam),
    "approval_fraction": Metric(
        "Approval fraction", "Approvals over ratings within the window; empty with no ratings.",
        lambda tally: _ratio(tally.window.approvals, tally.window.ratings),
        Level("random news", levels.random_approval), is_share=True),
    "spam_fraction": Metric(
        "Share of spam", "Spam ratings over ratings within the window; empty with no ratings.",
        lambda tally: _ratio(tally.window.spam, tally.window.ratings), is_share=True),
    "average_differences": Metric(
        "Average differences", "Mean number of bits in which the two ends of a link differ.",
        lambda tally: _ratio(tally.links.differences, tally.links.everyone),
        Level("optimum", levels.optimal_differences), of_network=True),
    "news": Metric(
        "News", "News submitted so far.",
        lambda tally: len(tally.world.catalogue.news)),
    "max_followers": Metric(
        "Followers of the largest hub", "Followers of the largest hub.",
        lambda tally: int(tally.followers.max(initial=0)), of_network=True),
    "follower_gini": Metric(
        "Inequality of followers",
        "Gini coefficient of the numbers of followers: 0 if equal, near 1 if not.",
        lambda tally: gini(tally.followers), is_share=True, of_network=True),
    "malicious_links": Metric(
        "Share of malicious leaders", "Share of honest users' leaders who are not honest.",
        lambda tally: _ratio(tally.links.malicious, tally.links.of_honest),
        is_share=True, of_network=True),
    "seed": Metric(
        "Seed", "The seed of the run.",
        lambda tally: tally.world.seed),
    "feed_fill": Metric(
        "Feed fill",
        "Honest users' ratings over R × their visits, within the window. Approval counts only "
        "what was read, so it misleads without this.",
        lambda tally: _ratio(tally.window.ratings, tally.window.slots),
        is_share=True, is_later=True),
    "read_differences": Metric(
        "Differences of what is read",
        "Mean number of bits in which a rated news differs from its honest reader's tastes, "
        "within the window. Far below the level of random news, it shows a filter bubble.",
        lambda tally: _ratio(tally.window.differences, tally.window.ratings),
        Level("random news", levels.random_differences), is_later=True),
    "users_present": Metric(
        "Users present", "Users who have joined and not left.",
        lambda tally: len(tally.world.roster.present), is_later=True),
}
# fmt: on
