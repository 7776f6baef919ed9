"""The adaptive news recommender of Cimini et al. (2011) as an agent-based model on Mesa."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from tastemates.agents.malicious import Spammer
    from tastemates.agents.user import User
    from tastemates.model.news_model import NewsModel
    from tastemates.model.parameters import Parameters
    from tastemates.model.recommenders.base import Recommender
    from tastemates.model.rewiring.base import RewiringRule
    from tastemates.model.similarity import Similarity
    from tastemates.sweeping import sweep
    from tastemates.visualization.dashboard.notebook import dashboard

__all__ = [
    "NewsModel",
    "Parameters",
    "Recommender",
    "RewiringRule",
    "Similarity",
    "Spammer",
    "User",
    "dashboard",
    "sweep",
]

# Loaded on first use, so that `tastemates --help` does not wait for Mesa and numba.
_HOMES = {
    "NewsModel": "model.news_model",
    "Parameters": "model.parameters",
    "Recommender": "model.recommenders.base",
    "RewiringRule": "model.rewiring.base",
    "Similarity": "model.similarity",
    "Spammer": "agents.malicious",
    "User": "agents.user",
    "dashboard": "visualization.dashboard.notebook",
    "sweep": "sweeping",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tastemates' has no attribute {name!r}")
    return getattr(import_module(f"tastemates.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
