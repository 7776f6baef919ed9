"""Recommenders: what a user gets to read."""

from tastemates.model.feeds.base import Recommender
from tastemates.model.feeds.baselines import BestRated, Popular, RandomNews
from tastemates.model.feeds.forwarding import Forwarding
from tastemates.model.feeds.social import Social

RECOMMENDERS: dict[str, type[Recommender]] = {
    "social": Social,
    "forwarding": Forwarding,
    "random": RandomNews,
    "popular": Popular,
    "best_rated": BestRated,
}
