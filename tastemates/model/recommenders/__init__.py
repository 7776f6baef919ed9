"""Recommenders: what a user gets to read."""

from tastemates.model.recommenders.base import Recommender
from tastemates.model.recommenders.baselines import BestRated, Popular, RandomNews
from tastemates.model.recommenders.forwarding import Forwarding
from tastemates.model.recommenders.social import Social

RECOMMENDERS: dict[str, type[Recommender]] = {
    "social": Social,
    "forwarding": Forwarding,
    "random": RandomNews,
    "popular": Popular,
    "best_rated": BestRated,
}
