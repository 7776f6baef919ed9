"""A user's subclass of `NewsModel` in a sweep: the values of its arguments, and its settings."""

import os
from collections.abc import Mapping
from typing import Any

import networkx as nx
import pandas as pd

from tastemates.experiments.code_digests import shallow_digest
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.declaration import CUSTOM
from tastemates.model.settings.parameters import Parameters


def content_of(argument: Any) -> list:
    """What tells one value of an argument from another, in a form that `code_digest` reads."""
    match argument:
        case pd.DataFrame() | pd.Series():
            return [argument.to_csv()]
        case nx.Graph():
            return [list(argument.nodes(data=True)), list(argument.edges(data=True))]
        case os.PathLike() | range():
            return [str(argument)]
    return [shallow_digest(argument), argument]


def own_settings(model: NewsModel, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that the model's class chose itself when it was given these arguments."""
    usual = Parameters(arguments.get("preset")).to_dict()
    return {
        name: value
        for name, value in model.initial_parameters.to_dict().items()
        if name not in arguments and value != usual[name] and not str(value).startswith(CUSTOM)
    }
