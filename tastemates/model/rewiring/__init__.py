"""Rewiring: how users look for better leaders."""

from tastemates.model.rewiring.base import NoRewiring, RewiringRule
from tastemates.model.rewiring.global_search import GlobalRewiring
from tastemates.model.rewiring.nearby_search import HybridRewiring, LocalRewiring, RandomRewiring

REWIRING_RULES: dict[str, type[RewiringRule]] = {
    "global": GlobalRewiring,
    "random": RandomRewiring,
    "local": LocalRewiring,
    "hybrid": HybridRewiring,
    "none": NoRewiring,
}
