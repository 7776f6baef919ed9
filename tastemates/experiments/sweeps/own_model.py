"""A user's subclass of `NewsModel` in a sweep: what it takes, and what it makes of it."""

import os
from collections.abc import Mapping
from typing import Any

import networkx as nx
import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.sweeps.code_digests import shallow_digest
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.declaration import CUSTOM
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.subclass import built


def trial_model(model_class: type[NewsModel], arguments: Mapping[str, Any]) -> NewsModel:
    """One model, built to see that the class takes what the sweep will give it."""
    model = built(model_class, arguments)
    refuse_overruling(model, arguments)
    return model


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


def refuse_overruling(model: NewsModel, arguments: Mapping[str, Any]) -> None:
    """Raise if the class dropped or replaced a parameter, since the tables would then mislead."""
    for name, used in model.initial_parameters.to_dict().items():
        asked = arguments.get(name)
        if isinstance(asked, str | int | float) and DECLARATIONS[name].check(asked) != used:
            raise InputError(
                f"The sweep asks for {name} = {asked}, but {type(model).__name__} runs with "
                f"{used}. Its __init__ must pass **kwargs on to NewsModel as they are."
            )
