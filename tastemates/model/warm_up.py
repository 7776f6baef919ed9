"""Compiling kernels ahead of need."""

from collections.abc import Collection
from typing import Any

from tastemates.model.engine.compiled import has_kept_kernels
from tastemates.model.feeds import RECOMMENDERS
from tastemates.model.network import REWIRING_RULES
from tastemates.model.news_model import NewsModel


def compile_usual_kernels() -> None:
    """Fill an empty cache with what nearly every run needs."""
    if not has_kept_kernels():
        model = NewsModel(preset="classroom", seed=0)
        model.run(30)
        model.users_frame()


def compile_kernels(
    recommenders: Collection[Any] = tuple(RECOMMENDERS),
    rules: Collection[Any] = tuple(REWIRING_RULES),
) -> None:
    """Fill the cache for the defaults and for the built-in ones among these."""
    variants: list[dict[str, Any]] = [{}]
    variants += [{"recommender": name} for name in RECOMMENDERS if name in recommenders]
    variants += [{"rewiring": name} for name in REWIRING_RULES if name in rules]
    if "co_readers" in rules:  # which mostly goes with the cosine
        variants += [{"similarity": "cosine", "rewiring": x} for x in ("co_readers", "global")]
    for values in variants:
        # Long enough for the arrays to outgrow their first size, which takes a kernel too.
        model = NewsModel(preset="classroom", seed=0, memory=20, similarity_weight=0.9, **values)
        model.run(30)
        model.change(turnover=0.05, serendipity=0.1)
        model.run(5)
        model._core.recommender.get_state(model)
    model.cascades_frame()
    # So many news that ratings are chained and histories sparse, as in a large run.
    NewsModel(preset="classroom", seed=0, users=2000, activity=0.2, submission=1).run(10)
