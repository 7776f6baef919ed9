"""The figures of a run at one step: all that a lesson's answer may know of it."""

import math
from typing import NamedTuple, Self

import numpy as np

from tastemates.model.measures.levels import random_approval, random_differences
from tastemates.model.news_model import NewsModel

HUBS = 10
LONG_AGO, LATELY = 100, 10


class Figures(NamedTuple):
    """A figure that the run does not give, such as approval when nothing is read, is NaN.

    Attributes:
        at_home: The share of people of whose leaders more than half have their own taste.
        earlier_differences: The differences `LONG_AGO` steps before.
        earlier_spam: The share of spam `LATELY` steps before.
        variety: The topics in which a story that is read differs from its reader.
        precise_hubs, busy_hubs: How many of the `HUBS` largest beat the median in that.
        precise_followers, careless_followers: The mean followers of the most precise and of the
            most careless third of the busiest quarter.
        good_readers, poor_readers: The mean readers of stories of quality over 1.5 and under 0.5.
        first_readers, first_likes: Those of the run's first story.
    """

    step: int = 0
    approval: float = math.nan
    random_approval: float = math.nan
    feed_fill: float = math.nan
    at_home: float = math.nan
    differences: float = math.nan
    earlier_differences: float = math.nan
    spam: float = math.nan
    earlier_spam: float = math.nan
    variety: float = math.nan
    random_variety: float = math.nan
    precise_hubs: float = math.nan
    busy_hubs: float = math.nan
    precise_followers: float = math.nan
    careless_followers: float = math.nan
    good_readers: float = math.nan
    poor_readers: float = math.nan
    first_readers: float = math.nan
    first_likes: float = math.nan

    @classmethod
    def of(cls, model: NewsModel) -> Self:
        """Measure a model at its present step."""
        world, history = model._core.world, model.datacollector.model_vars
        users, news = model.users_frame(), model.news_frame()
        users = users[users["left"].isna()]
        hubs = users.nlargest(HUBS, "followers")
        busiest = users.nlargest(len(users) // 4, "activity")
        third = len(busiest) // 3
        return cls(
            step=model.steps,
            approval=history["approval_fraction"][-1],
            random_approval=random_approval(world),
            feed_fill=history["feed_fill"][-1],
            at_home=(own_taste_shares(model)[users["user"]] > 0.5).sum() / (len(users) or math.nan),
            differences=history["average_differences"][-1],
            earlier_differences=history["average_differences"][max(model.steps - LONG_AGO, 0)],
            spam=history["spam_fraction"][-1],
            earlier_spam=history["spam_fraction"][max(model.steps - LATELY, 0)],
            variety=history["read_differences"][-1],
            random_variety=random_differences(world),
            precise_hubs=(hubs["noise"] < users["noise"].median()).sum(),
            busy_hubs=(hubs["activity"] > users["activity"].median()).sum(),
            precise_followers=busiest.nsmallest(third, "noise")["followers"].mean(),
            careless_followers=busiest.nlargest(third, "noise")["followers"].mean(),
            good_readers=news["readers"][news["quality"] > 1.5].mean(),
            poor_readers=news["readers"][news["quality"] < 0.5].mean(),
            first_readers=news["readers"].get(0, math.nan),
            first_likes=news["approvals"].get(0, math.nan),
        )


def own_taste_shares(model: NewsModel) -> np.ndarray:
    """For each user, the share of their leaders who have exactly their taste; NaN with none."""
    world = model._core.world
    links, tastes, size = world.links, world.population.tastes, len(model.users)
    alike = np.bincount(links.followers, tastes[links.leaders] == tastes[links.followers], size)
    leaders = np.bincount(links.followers, minlength=size)
    return alike / np.where(leaders, leaders, np.nan)
