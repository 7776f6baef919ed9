"""What the plots of a run are drawn from, and on."""

import os
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from tastemates.errors import InputError
from tastemates.experiments.runs.folder import CHECKPOINT, RunFolder
from tastemates.model.news_model import NewsModel

Source = NewsModel | str | os.PathLike[str]


def model_of(source: Source) -> NewsModel:
    """The model itself, or the one that a run's folder or a checkpoint holds."""
    if isinstance(source, NewsModel):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a model or a run's folder, not a {type(source).__name__}.")
    if (path := Path(source)).is_file():
        return NewsModel.load(path)
    RunFolder(path).refuse_unless_run()
    return NewsModel.load(path / CHECKPOINT)


def present_users(model: NewsModel) -> pd.DataFrame:
    """The rows of `users_frame()` of those who have not left."""
    users = model.users_frame()
    return users[users["left"].isna()]


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (5.5, 3.8)) -> Axes:
    """The given axes, or those of a new figure that notebooks and `pyplot.show` know of."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size)[1]
