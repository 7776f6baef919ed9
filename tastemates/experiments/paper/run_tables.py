"""What is kept of a run beside its metrics."""

import numpy as np
import pandas as pd

from tastemates.experiments.batch.job import Tables
from tastemates.model.news_model import NewsModel


def final_tables(model: NewsModel) -> Tables:
    """The users, their links by kind, what they read late in the run, and the older news.

    News are kept if born in the second fifth of the run, so they have had time to spread. Under
    Eq. 2 a new leader can revive any news, so none ever quite finishes. `late_readings` is the
    share of these news' readings that fell in the last fifth.
    """
    users = model.users_frame()[["kind", "activity", "noise", "quality", "followers"]]
    news, fifth = model.news_frame(), model.steps // 5
    users = users.join(two_reputations(news, len(users)))

    kinds = users["kind"].to_numpy()
    ends = {
        "leader": kinds[model._core.world.links.leaders],
        "follower": kinds[model._core.world.links.followers],
    }
    links = pd.DataFrame(ends).groupby(list(ends)).size().reset_index(name="links")

    history = model.datacollector.model_vars
    counts = ("ratings", "approvals")
    reading = pd.DataFrame({name: [np.mean(history[name][4 * fifth + 1 :])] for name in counts})

    is_counted = news["born"].between(fifth, 2 * fifth).to_numpy()
    news = news[is_counted]
    read_late = model._core.world.ratings.log(
        sum(model._core.world.ratings.per_step[: 4 * fifth + 1])
    ).news
    late_readings = is_counted[read_late].sum() / max(news["readers"].sum(), 1)
    news = news[["quality", "readers"]].assign(is_spam=kinds[news["author"]] == "spammer")
    spreading = pd.DataFrame({"late_readings": [late_readings]})
    return {
        "users": users,
        "links": links,
        "reading": reading,
        "news": news,
        "spreading": spreading,
    }


def two_reputations(news: pd.DataFrame, users: int) -> pd.DataFrame:
    """Eq. 7 for each user, with l_α as a share of all users and as a share of the news's raters."""
    approvals = news["approvals"] + 1  # the author's own counts, as in the model
    shares = {
        "reputation": approvals / users,
        "raters_reputation": approvals / (news["readers"] + 1),
    }
    by_author = pd.DataFrame(shares).groupby(news["author"])
    reputations = by_author.mean().mul(1 - 1 / np.sqrt(by_author.size()), axis=0)
    return reputations.reindex(range(users), fill_value=0.0)
