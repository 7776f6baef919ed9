"""The rules as printed give what the compiled ones give. test_against_reference.py does more."""

from collections import Counter

import pytest
from helpers import assert_same_run, reloaded, small_model
from scipy.stats import chi2_contingency

from tastemates import InputError, plain

PLAIN = {"similarity": plain.Agreement, "recommender": plain.Social, "rewiring": plain.Hybrid}


@pytest.mark.parametrize("rule", ["hybrid", "global"])
def test_equation_1_gives_the_built_in_run(rule):
    values = {"rewiring": rule, "base_similarity": 0.2}
    assert_same_run(
        small_model(20, similarity=plain.Agreement, **values), small_model(20, **values)
    )


@pytest.mark.parametrize(
    "values", [{}, {"damping": 0.5, "similarity_weight": 0.7, "turnover": 0.02, "reads": 2}]
)
def test_equation_2_gives_the_built_in_run(values):
    runs = small_model(40, recommender=plain.Social, **values), small_model(40, **values)
    ours, compiled = (run.ratings_frame().drop(columns="source") for run in runs)
    assert len(ours) > 500
    assert ours.equals(compiled)


def swaps_drawn(rule, model, share):
    """How often each swap is proposed in many rounds from one state."""
    model.change(random_share=share)
    return Counter(tuple(map(int, row)) for _ in range(150) for row in rule.swaps(model))


def chance_of_same_odds(first, second):
    often = [swap for swap, count in (first + second).items() if count >= 10]
    table = []
    for counts in (first, second):
        row = [counts[swap] for swap in often]
        table.append([*row, counts.total() - sum(row), 150 * 14 - counts.total()])  # rare, and none
    return chi2_contingency(table).pvalue


@pytest.mark.slow
def test_hybrid_search_draws_its_swaps_as_the_compiled_rule_does():
    model = small_model(8, users=14)
    compiled = swaps_drawn(model.rules["rewiring"], model, 0.5)
    assert chance_of_same_odds(swaps_drawn(plain.Hybrid(), model, 0.5), compiled) > 0.01
    assert chance_of_same_odds(swaps_drawn(plain.Hybrid(), model, 0.25), compiled) < 1e-6


def test_the_plain_rules_sort_the_network_and_resume():
    model = small_model(30, users=20, **PLAIN)
    resumed = reloaded(model, **PLAIN)
    for each in (model, resumed):
        each.run(30)
    assert_same_run(model, resumed)
    differences = model.metrics_frame()["average_differences"]
    assert differences.iloc[-1] < 0.8 * differences.iloc[0]


def test_a_changed_copy_is_checked_like_any_rule_of_ones_own():
    class Stale(plain.Social):
        def support(self, model, user):
            return dict.fromkeys(model.ratings_of(user), 1)

    with pytest.raises(InputError, match=r"Stale .* rated it already"):
        small_model(20, recommender=Stale)


def test_a_news_that_a_changed_rule_scores_0_is_not_recommended():
    class Forgetful(plain.Social):
        def fading(self, model, news):
            return model.steps - model.news[news].born <= 2

    def oldest_read(rule):
        model = small_model(30, recommender=rule)
        ratings = model.ratings_frame().merge(model.news_frame(), on="news")
        return (ratings["step"] - ratings["born"]).max()

    assert oldest_read(Forgetful) == 2 < oldest_read(plain.Social)


def test_neighbours_may_be_a_list():
    class Fans(plain.Hybrid):
        def neighbours(self, model, user):
            return model.followers_of(user)

    model = small_model(20, rewiring=Fans, random_share=0, local_swap="always")
    assert set(model.network.edges) != set(small_model().network.edges)


def test_a_rule_cannot_be_swapped_in_to_no_effect():
    with pytest.raises(TypeError, match="item assignment"):
        small_model().rules["rewiring"] = plain.Hybrid()
