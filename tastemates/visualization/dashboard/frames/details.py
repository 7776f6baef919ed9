"""One user, one news or one change, as the page shows it."""

from typing import Any

import numpy as np

from tastemates.model.news_model import NewsModel
from tastemates.model.settings.changes import Change
from tastemates.visualization.dashboard.runs.address import as_text
from tastemates.visualization.dashboard.runs.arguments import parameters_in
from tastemates.visualization.tastes import topics_of

_MOST_LISTED = 25
_EDITS = {"unlink": "unlinked", "link": "linked", "leave": "left"}
_EVENTS = {"reseed": "new seed", "publish_as": "news"}


def user_details(model: NewsModel, number: int) -> dict[str, Any]:
    """A user's traits, leaders and feed."""
    user = model.users[number]
    leaders = [
        {
            "user": leader,
            "similarity": model.similarity(number, leader),
            "strength": model.strength(number, leader),
        }
        for leader in model.leaders_of(number)[: 8 * _MOST_LISTED]
    ]
    return {
        "user": number,
        "kind": user.kind.replace("_", " "),
        "topics": topics_of(user.tastes, model.parameters.dimensions),
        **{
            name: float(getattr(user, name))
            for name in ("activity", "noise", "quality", "threshold")
        },
        "reputation": model.reputation(number),
        "followers": len(model.followers_of(number)),
        "leaderCount": len(model.leaders_of(number)),
        "leaders": sorted(leaders, key=lambda each: -each["strength"])[:_MOST_LISTED],
        "feed": [news_details(model, news) for news in model.recommend(number)[:_MOST_LISTED]],
    }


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
    tree, author = model.cascade(news, everyone=True), model.news[news].author
    rows = [
        (reader, next(iter(tree.pred[reader]), -1), facts["step"], facts["approved"])
        for reader, facts in tree.nodes(data=True)
        if reader != author
    ]
    return np.array(rows, np.int32).reshape(-1, 4)


def name_of(model: NewsModel, user: int) -> str:
    """What the page calls a user."""
    return model.names[user] if model.names else f"User {user}"


def in_words(change: Change) -> str:
    """A change in few enough letters to mark it on a chart.

    >>> in_words({"step": 5, "reads": 5, "rewiring": "local"})
    'reads 5, local search'
    >>> in_words({"step": 5, "leave": [3, 4], "reseed": 7})
    '2 left, new seed'
    """
    values = parameters_in(change)
    words = [
        f"{value} search" if name == "rewiring" else f"{name.replace('_', ' ')} {as_text(value)}"
        for name, value in values.items()
    ]
    if "join" in change:
        words.append(f"{change['join']} joined")
    words += [f"{len(change[name])} {said}" for name, said in _EDITS.items() if name in change]
    words += [said for name, said in _EVENTS.items() if name in change]
    return ", ".join(words).replace("none search", "no search")
