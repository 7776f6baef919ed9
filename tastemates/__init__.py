"""The adaptive news recommender of Cimini et al. (2011) as an agent-based model on Mesa."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tastemates.version import __version__ as __version__

if TYPE_CHECKING:
    from tastemates import plain, plot
    from tastemates.agents.malicious import Spammer
    from tastemates.agents.user import User
    from tastemates.api.replay import replay
    from tastemates.api.sensitivity import sensitivity
    from tastemates.api.sweep import sweep
    from tastemates.errors import InputError
    from tastemates.model.feeds.base import Recommender
    from tastemates.model.network.rewiring import RewiringRule
    from tastemates.model.news_model import NewsModel
    from tastemates.model.settings.parameters import Parameters
    from tastemates.model.strength.similarity import Similarity
    from tastemates.visualization.dashboard.components.dashboard import Dashboard
    from tastemates.visualization.dashboard.components.network_view import NetworkView
    from tastemates.visualization.dashboard.notebook import dashboard

__all__ = [
    "Dashboard",
    "InputError",
    "NetworkView",
    "NewsModel",
    "Parameters",
    "Recommender",
    "RewiringRule",
    "Similarity",
    "Spammer",
    "User",
    "dashboard",
    "plain",
    "plot",
    "replay",
    "sensitivity",
    "sweep",
]

# Loaded on first use, so that `tastemates --help` does not wait for Mesa and numba.
_HOMES = {
    "Dashboard": "visualization.dashboard.components.dashboard",
    "InputError": "errors",
    "NetworkView": "visualization.dashboard.components.network_view",
    "NewsModel": "model.news_model",
    "Parameters": "model.settings.parameters",
    "Recommender": "model.feeds.base",
    "RewiringRule": "model.network.rewiring",
    "Similarity": "model.strength.similarity",
    "Spammer": "agents.malicious",
    "User": "agents.user",
    "dashboard": "visualization.dashboard.notebook",
    "replay": "api.replay",
    "sensitivity": "api.sensitivity",
    "sweep": "api.sweep",
}


def __getattr__(name: str) -> Any:
    if name in ("plain", "plot"):
        return import_module(f"tastemates.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'tastemates' has no attribute {name!r}")
    return getattr(import_module(f"tastemates.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
