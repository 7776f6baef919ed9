"""Rewiring: how users look for better leaders."""

from tastemates.model.network.global_search import GlobalRewiring
from tastemates.model.network.nearby_search import HybridRewiring, LocalRewiring, RandomRewiring
from tastemates.model.network.rewiring import NoRewiring, RewiringRule

REWIRING_RULES: dict[str, type[RewiringRule]] = {
    "global": GlobalRewiring,
    "random": RandomRewiring,
    "local": LocalRewiring,
    "hybrid": HybridRewiring,
    "none": NoRewiring,
}
