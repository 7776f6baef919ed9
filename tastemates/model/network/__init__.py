"""The graph, and how users look for better leaders."""

from tastemates.model.network import global_search, nearby_search
from tastemates.model.network.rewiring import REWIRING_RULES, RewiringRule

__all__ = ["REWIRING_RULES", "RewiringRule", "global_search", "nearby_search"]
