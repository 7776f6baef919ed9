"""The model's state as tables. Users who have names get them in a column beside their number."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


def users_frame(model: NewsModel) -> pd.DataFrame:
    """A row per user."""
    users, numbers = model.users, np.arange(len(model.users))
    columns = {
        "user": numbers,
        "kind": [user.kind for user in users],
        "tastes": [f"{user.tastes:0{model.parameters.dimensions}b}" for user in users],
        "activity": model.schedule.activity,
        **{
            trait: np.array([getattr(user, trait) for user in users], float)
            for trait in ("submission", "noise", "threshold", "quality")
        },
        "reputation": model.catalogue.reputations(numbers),
        "followers": model.links.follower_counts,
        "leaders": model.links.leader_counts,
    }
    return _named(model, pd.DataFrame(columns), "user", "name")


def news_frame(model: NewsModel) -> pd.DataFrame:
    """A row per news. Readers and approvals leave out the author."""
    catalogue = model.catalogue
    columns = {
        "news": np.arange(len(model.news)),
        "author": catalogue.authors.values.astype(np.int64),
        "born": catalogue.born.values.astype(np.int64),
        "quality": np.array([news.quality for news in model.news], float),
        "readers": catalogue.readers.values.astype(np.int64) - 1,
        "approvals": catalogue.approvals.values.astype(np.int64) - 1,
    }
    return _named(model, pd.DataFrame(columns), "author", "author_name")


def ratings_frame(model: NewsModel) -> pd.DataFrame:
    """A row per rating, submissions included, in order of time."""
    log, per_step = model.ratings.log(), model.ratings.per_step
    columns = {
        "step": np.arange(len(per_step)).repeat(np.array(per_step, np.int64)),
        "user": log.users.astype(np.int64),
        "news": log.news.astype(np.int64),
        "approved": log.approved.astype(bool),
    }
    return _named(model, pd.DataFrame(columns, copy=False), "user", "name")


def _named(model: NewsModel, frame: pd.DataFrame, number: str, name: str) -> pd.DataFrame:
    if model.names is not None:
        names = pd.Series(model.names).array.take(frame[number].to_numpy())
        frame.insert(list(frame).index(number) + 1, name, names)
    return frame
