"""A copy of a model goes its own way, and the same way as the original would."""

import copy

import pytest
from helpers import RECOMMENDERS, RULES, assert_same_run, small_model


@pytest.mark.parametrize(("recommender", "rewiring"), list(zip(RECOMMENDERS, RULES, strict=True)))
def test_a_deep_copy_and_its_original_both_equal_the_unbroken_run(recommender, rewiring):
    values = {"recommender": recommender, "rewiring": rewiring, "max_noise": 1, "quality": "news"}
    original = small_model(20, **values)
    branch = copy.deepcopy(original)
    branch.run(50)
    assert original.steps == 20
    original.run(50)
    for model in (original, branch):
        assert_same_run(model, small_model(70, **values))
