"""Eq. 2 and the other recommenders: what a user gets to read."""

from tastemates.model.feeds import baselines, forwarding, fresh, social, trending
from tastemates.model.feeds.base import RECOMMENDERS, Recommender

__all__ = ["RECOMMENDERS", "Recommender", "baselines", "forwarding", "fresh", "social", "trending"]
