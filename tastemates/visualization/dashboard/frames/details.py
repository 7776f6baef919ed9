"""One user, one news or one change, as the page shows it."""

from typing import Any

import numpy as np

from tastemates.model.news_model import NewsModel
from tastemates.model.settings.changes import Change
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.visualization.dashboard.lessons.swaps import agreements, side_by_side
from tastemates.visualization.dashboard.runs.address import as_text
from tastemates.visualization.dashboard.runs.arguments import parameters_in
from tastemates.visualization.tastes import topics_of

_MOST_LISTED = 25
_MOST_COMPARED = 10
_EDITS = {"unlink": "unlinked", "link": "linked", "leave": "left"}
_EVENTS = {"reseed": "new seed", "publish_as": "a story posted"}


def user_details(model: NewsModel, number: int, swap: list[int] | None = None) -> dict[str, Any]:
    """A user's traits, leaders and feed. `swap` is their last, as `SwapLog` gives it."""
    user, listed = model.users[number], model.leaders_of(number)[: 8 * _MOST_LISTED]
    agreed, common = agreements(model, np.full(len(listed), number), np.array(listed))
    leaders = [
        {
            "user": leader,
            "similarity": NewsModel.similarity(model, number, leader),
            "strength": NewsModel.strength(model, number, leader),
            "agreed": int(agreed[place]),
            "common": int(common[place]),
        }
        for place, leader in enumerate(listed)
    ]
    leaders = sorted(leaders, key=lambda each: -each["strength"])[:_MOST_LISTED]
    feed = type(model).recommend(model, number)[:_MOST_LISTED]
    return {
        "user": number,
        "kind": user.kind.replace("_", " "),
        "topics": topics_of(user.tastes, model.parameters.dimensions),
        **{
            name: float(getattr(user, name))
            for name in ("activity", "noise", "quality", "threshold")
        },
        "reputation": NewsModel.reputation(model, number),
        "followers": len(model.followers_of(number)),
        "leaderCount": len(model.leaders_of(number)),
        "leaders": leaders,
        "swap": swap,
        "ratings": compared_ratings(model, number, [int(each["user"]) for each in leaders], swap),
        "feed": [news_details(model, news) for news in feed],
    }


def compared_ratings(
    model: NewsModel, user: int, leaders: list[int], swap: list[int] | None
) -> dict[int, list[Any]]:
    """The verdicts of a user, of their last few leaders, and of one whom they have just dropped."""
    dropped = [swap[2]] if swap and swap[0] == model.steps else []
    return side_by_side(model, user, [*leaders[-_MOST_COMPARED:], *dropped])


def news_details(model: NewsModel, number: int) -> dict[str, Any]:
    """A news, and how it has fared so far."""
    news, catalogue = model.news[number], model._core.world.catalogue
    return {
        "news": number,
        "author": news.author,
        "authorName": name_of(model, news.author),
        "born": news.born,
        "quality": news.quality,
        "topics": topics_of(news.attributes, model.parameters.dimensions),
        "readers": int(catalogue.readers.values[number]) - 1,
        "approvals": int(catalogue.approvals.values[number]) - 1,
    }


def cascade_rows(model: NewsModel, news: int) -> np.ndarray:
    """For each reader: their number, the leader it came through or -1, the step, and 1 if liked."""
    tree, author = NewsModel.cascade(model, news, everyone=True), model.news[news].author
    rows = [
        (reader, next(iter(tree.pred[reader]), -1), facts["step"], facts["approved"])
        for reader, facts in tree.nodes(data=True)
        if reader != author
    ]
    return np.array(rows, np.int32).reshape(-1, 4)


def name_of(model: NewsModel, user: int) -> str:
    """What the page calls a user."""
    return model.names[user] if model.names else f"User {user}"


def as_in_settings(parameter: str) -> str:
    """What a note calls a parameter."""
    return f"“{DECLARATIONS[parameter].label}”"


def in_words(change: Change) -> str:
    """A change in the words that Settings shows, and few enough to name a line of a chart.

    >>> in_words({"step": 5, "reads": 5, "rewiring": "local"})
    'Stories read per visit: 5, Search for leaders: local'
    >>> in_words({"step": 5, "leave": [3, 4], "reseed": 7})
    '2 left, new seed'
    """
    values = parameters_in(change)
    words = [f"{DECLARATIONS[name].label}: {as_text(value)}" for name, value in values.items()]
    if "join" in change:
        words.append(f"{change['join']} joined")
    words += [f"{len(change[name])} {said}" for name, said in _EDITS.items() if name in change]
    words += [said for name, said in _EVENTS.items() if name in change]
    return ", ".join(words)
