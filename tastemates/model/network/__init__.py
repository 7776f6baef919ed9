"""The graph, and how users look for better leaders."""

from tastemates.model.network import co_readers, global_search, nearby_search
from tastemates.model.network.rewiring import REWIRING_RULES, RewiringRule

__all__ = ["REWIRING_RULES", "RewiringRule", "co_readers", "global_search", "nearby_search"]
