import math

import numpy as np
import pytest

from tastemates import NewsModel, Parameters
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.model.settings.presets import PRESETS

NUMBERS = [each for each in DECLARATIONS.values() if each.kind in (int, float)]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"similarty_weight": 1}, "Did you mean 'similarity_weight'"),
        ({"activity": 2}, r"activity \(p_A\) must be a number from 0 to 1"),
        ({"damping": 0}, "above 0 and at most 1"),
        ({"leaders": 2.5}, "whole number"),
        ({"users": 10, "leaders": 10}, "less than the number of users, which is 10"),
        ({"spammers": 0.6, "always_likers": 0.6}, "add up to at most 1"),
        ({"dimensions": 40, "active_tastes": 20}, "137,846,528,820 users; at most 1,000,000"),
        ({"dimensions": 4}, "active_tastes .* at most dimensions"),
        ({"users": 30_000, "rewiring": "global"}, "at most 20,000 users"),
        ({"users": 10**6, "leaders": 11}, "links; at most"),
        ({"rewiring": "hybird"}, "Did you mean 'hybrid'"),
        ({"preset": "homogenous"}, "Did you mean 'homogeneous'"),
        ({"submission_is_rating": "perhaps"}, "true or false"),
        ({"recommender": 3}, "subclass or an instance of tastemates.Recommender"),
        ({"recommender": "custom:Mine"}, "hand it over"),
        ({"seed": 1, "rng": 2}, "only one"),
        ({"changes": [{"reads": 2}]}, "needs a step"),
        ({"changes": [{"step": 5, "publish_as": 3003}]}, "from 0 to 3,002"),
        ({"edge_direction": "leader-follower"}, "no network"),
    ],
)
def test_bad_input_names_its_cause(values, message):
    with pytest.raises(ValueError, match=message):
        NewsModel(**values)


@pytest.mark.parametrize("declaration", NUMBERS, ids=lambda each: each.name)
def test_every_number_refuses_what_is_none(declaration):
    past = [declaration.low - 1, declaration.high + 1]
    for value in [
        math.nan,
        math.inf,
        "nan",
        "",
        "many",
        True,
        [1],
        np.array([1, 2]),
        10**400,
        *past,
    ]:
        with pytest.raises(ValueError, match=f"^{declaration.name}.* must be"):
            Parameters(**{declaration.name: value})


def test_values_are_taken_in_the_forms_that_people_give():
    given = Parameters(
        leaders=np.int64(4), reads=2.0, activity=np.float32(0.5), threshold="2.5",
        submission_is_rating="False", recommender="Best-Rated", seed=str(2**63 - 1),
    )  # fmt: skip
    assert given == Parameters(
        leaders=4, reads=2, activity=0.5, threshold=2.5, submission_is_rating=False,
        recommender="best_rated", seed=2**63 - 1,
    )  # fmt: skip
    assert type(given.leaders) is type(given.reads) is int


def test_presets_have_the_papers_values_and_yield_to_given_ones():
    assert [Parameters(name).population for name in PRESETS] == [3003, 3003, 1001, 1001, 240]
    reputation = Parameters("reputation", leaders=7)
    assert reputation == Parameters(
        active_tastes=4, leaders=7, reads=10, submission=0.1, threshold=2, max_noise=1,
        rewire_every=50, quality="user", similarity_weight=0.7,
    )  # fmt: skip
