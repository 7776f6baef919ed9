"""The level of random news and the estimate of memory, against what they stand for."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import small_model

from tastemates import User, plot
from tastemates.model import memory_use
from tastemates.model.measures.levels import random_approval


@pytest.mark.parametrize(
    ("threshold", "noise", "level"), [(1.5, 1, 0.25), (0.5, 2, 0.625), (1.5, 0.5, 0), (0, 1, 1)]
)
def test_the_random_level_allows_for_noise(threshold, noise, level):
    """Any two of these users share one topic, so Ω is uniform in [1 − x, 1 + x]."""
    users = pd.DataFrame({"name": list("abc"), "tastes": ["011", "101", "110"], "noise": noise})
    values = {"dimensions": 3, "active_tastes": 2, "leaders": 1, "threshold": threshold}
    model = small_model(users_file=users, **values)
    assert random_approval(model._core.world) == pytest.approx(level)
    news = model.news[model.publish("a")]
    verdicts = [model.users[1].approves(news) for _ in range(4000)]
    assert np.mean(verdicts) == pytest.approx(level, abs=0.03)


@pytest.mark.parametrize("method", ["opinion", "approves", "news_quality"])
def test_an_own_rule_for_approving_gets_no_level_from_the_papers_rule(method):
    model = small_model(3, user_class=type("Own", (User,), {method: lambda *_: 1}))
    labels = plot.metrics(model, ["approval_fraction"]).get_legend_handles_labels()[1]
    is_known = method == "news_quality"
    assert np.isfinite(random_approval(model._core.world)) == is_known
    assert ("random news" in labels) == is_known


@pytest.mark.slow
def test_the_estimate_covers_the_memory_that_ratings_take():
    """Every feed is full here, as the estimate assumes, and ratings take most of the memory."""
    values = {"recommender": "random", "rewiring": "none", "activity": 1, "reads": 10}
    small_model(30, submission=1, **values)  # loads the kernels
    model = small_model(users=100, submission=0.15, **values)
    before, after = (
        memory_use.estimate(model.parameters, model._core.inputs, steps) for steps in (0, 150)
    )
    tracemalloc.start()
    try:
        model.run(150)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(model.ratings_frame()) > 140_000
    assert peak < after - before < 2 * peak
