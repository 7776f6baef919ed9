"""Values that follow from the rules by arithmetic, and the distributions of what is drawn."""

import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import small_model
from scipy import stats

from tastemates import NewsModel
from tastemates.agents.news import News
from tastemates.model.measures.levels import optimal_differences, random_approval
from tastemates.model.population.traits import activity_at

UNLIKELY = 1e-3


@pytest.mark.parametrize(
    ("active_tastes", "threshold", "users", "neighbours", "differences", "approval"),
    [(6, 3, 3003, 48, 6.859, 0.529), (4, 2, 1001, 40, 5.720, 0.311)],
)
def test_the_papers_populations(active_tastes, threshold, users, neighbours, differences, approval):
    model = NewsModel(active_tastes=active_tastes, threshold=threshold, seed=1)
    tastes = [user.tastes for user in model.users]
    assert len(set(tastes)) == len(tastes) == users
    assert {taste.bit_count() for taste in tastes} == {active_tastes}
    distances = [(tastes[0] ^ other).bit_count() for other in tastes[1:]]
    assert distances.count(2) == neighbours
    assert np.mean(distances) == pytest.approx(differences, abs=5e-4)
    error = np.std(distances) / math.sqrt(10 * users)
    assert model.metrics_frame()["average_differences"][0] == pytest.approx(
        differences, abs=4 * error
    )
    opinions = [model.users[0].approves(News(0, 0, 0, taste, 1.0)) for taste in tastes]
    assert np.mean(opinions) == pytest.approx(approval, abs=5e-4)
    # The level leaves out the reader's own news, which they would approve.
    assert random_approval(model._core.world) == pytest.approx((sum(opinions) - 1) / (users - 1))
    assert optimal_differences(model._core.world) == 2


def test_the_optimum_counts_further_users_once_the_nearest_run_out():
    assert optimal_differences(small_model(leaders=15)._core.world) == (12 * 2 + 3 * 4) / 15


@pytest.mark.parametrize("values", [{"quality": "news", "max_noise": 1}, {"quality": "user"}])
def test_the_random_level_is_what_the_random_recommender_earns(values):
    model = small_model(1500, recommender="random", submission=0.5, approval_window=1400, **values)
    earned = model.metrics_frame()["approval_fraction"].iloc[-1]
    assert earned == pytest.approx(random_approval(model._core.world), abs=0.015)


def test_the_papers_activity():
    activity = activity_at((np.arange(10**6) + 0.5) / 10**6, 2, 0.01)
    assert activity.mean() == pytest.approx(0.0465, abs=5e-5)
    assert (activity > 0.1).mean() == pytest.approx(0.0909, abs=5e-5)


@pytest.mark.parametrize("exponent", [0, 0.5, 1, 1 + 1e-9, 2, 3.5])
def test_activity_follows_equation_4(exponent):
    users = NewsModel(preset="heterogeneous", activity_exponent=exponent, seed=1).users_frame()

    def below(p):
        if abs(exponent - 1) < 1e-6:
            return np.log(p / 0.01) / np.log(100)
        return (p ** (1 - exponent) - 0.01 ** (1 - exponent)) / (1 - 0.01 ** (1 - exponent))

    assert stats.kstest(users["activity"], below).pvalue > UNLIKELY
    assert stats.kstest(users["noise"], stats.uniform(0, 3).cdf).pvalue > UNLIKELY
    assert users["submission"].tolist() == (0.1 * users["activity"]).tolist()


def test_submission_need_not_follow_activity():
    model = small_model(activity_distribution="power_law", submission_follows_activity=False)
    assert set(model.users_frame()["submission"]) == {0.2}


def test_quality_is_a_truncated_normal():
    law = stats.truncnorm(-2, 2, 1, 0.5).cdf
    by_user = NewsModel(preset="reputation", seed=1)
    by_user.run(20)
    users, news = by_user.users_frame(), by_user.news_frame()
    assert stats.kstest(users["quality"], law).pvalue > UNLIKELY
    assert news["quality"].tolist() == users["quality"][news["author"]].tolist()
    assert (
        stats.kstest(small_model(600, quality="news").news_frame()["quality"], law).pvalue
        > UNLIKELY
    )
    assert set(small_model(20).news_frame()["quality"]) == {1}


def test_noise_is_drawn_afresh_for_each_opinion():
    user = small_model().users[0]
    user.noise = 2
    opinions = [user.opinion(News(0, 1, 0, user.tastes, 0.5)) for _ in range(3000)]
    assert stats.kstest(opinions, stats.uniform(1.5 - 2, 4).cdf).pvalue > UNLIKELY


def test_users_are_active_and_submit_at_their_own_rates():
    model = small_model(
        1000, activity_distribution="power_law", min_activity=0.1, submission_ratio=1
    )
    users = model.users_frame()
    chance = users["activity"] * users["submission"]
    submitted = np.bincount(model.news_frame()["author"], minlength=len(users))
    chi_squared = ((submitted - 1000 * chance) ** 2 / (1000 * chance * (1 - chance))).sum()
    assert stats.chi2(len(users)).sf(chi_squared) > UNLIKELY


def test_tastes_repeat_only_once_they_run_out():
    assert small_model(users=30).users_frame()["tastes"].is_unique
    assert set(small_model(users=80).users_frame()["tastes"].value_counts()) == {2, 3}
    wide = small_model(5, dimensions=64, active_tastes=32, users=50).users_frame()["tastes"]
    assert {(len(taste), taste.count("1")) for taste in wide} == {(64, 32)}
    assert {taste[0] for taste in wide} == {"0", "1"}


def test_news_are_numbered_in_random_order_within_a_step():
    news = small_model(100, activity=1, submission=1).news_frame()
    assert news["born"].is_monotonic_increasing
    assert stats.pearsonr(news["author"], news["news"] % 35).pvalue > UNLIKELY


def test_first_leaders_are_uniform():
    followers = NewsModel(seed=1).users_frame()["followers"]
    assert stats.chisquare(followers).pvalue > UNLIKELY


def test_random_feeds_are_uniform():
    model = small_model(30, recommender="random", reads=2)
    for user in model.users:
        user.activity = 0
    drawn = Counter()
    for _ in range(1500):
        drawn.update(model.recommend(0))
        model.step()
    assert drawn.keys() == set(range(len(model.news))) - model.ratings_of(0).keys()
    assert stats.chisquare(list(drawn.values())).pvalue > UNLIKELY


def test_with_everything_tied_random_rewiring_is_uniform_and_the_others_rest():
    model = NewsModel(activity=0, rewiring="random", rewire_every=1, seed=1)
    before = [model.leaders_of(user) for user in range(3003)]
    model.step()
    after = [set(model.leaders_of(user)) for user in range(3003)]
    dropped = [old.index(*set(old) - new) for old, new in zip(before, after, strict=True)]
    added = [min(new - set(old)) for old, new in zip(before, after, strict=True)]
    assert stats.chisquare(np.bincount(dropped)).pvalue > UNLIKELY
    assert stats.kstest(added, stats.uniform(0, 3003).cdf).pvalue > UNLIKELY
    for rule in ("local", "global"):
        assert set(small_model(9, activity=0, rewiring=rule).network.edges) == set(
            small_model().network.edges
        )


def test_hybrid_tries_a_stranger_with_the_random_share():
    model = NewsModel(activity=0, random_share=0.3, rewire_every=1, seed=1)
    before = set(model.network.edges)
    model.step()
    assert stats.binomtest(len(before - set(model.network.edges)), 3003, 0.3).pvalue > UNLIKELY


@pytest.mark.parametrize("rule", ["global", "local"])
def test_ties_do_not_favour_low_or_high_numbers(rule):
    # With a high s_0, every user drops known leaders for one of many tied strangers.
    model = NewsModel(preset="quality", base_similarity=1, rewiring=rule, rewire_every=30, seed=1)
    before = set(model.network.edges)
    model.run(30)
    added = [leader for leader, _ in set(model.network.edges) - before]
    assert len(set(added)) > 100
    assert stats.ttest_1samp(sorted(set(added)), 500).pvalue > UNLIKELY


def test_kinds_have_their_shares_and_their_ways():
    shares = {
        "random_raters": 0.1,
        "always_likers": 0.2,
        "always_dislikers": 0.05,
        "spammers": 0.25,
    }
    model = small_model(200, users=40, quality="news", **shares)
    users, news = model.users_frame(), model.news_frame()
    counts = {
        "honest": 16,
        "spammer": 10,
        "always_liker": 8,
        "random_rater": 4,
        "always_disliker": 2,
    }
    assert users["kind"].value_counts().to_dict() == counts
    ratings = model.ratings_frame().merge(users[["user", "kind"]]).merge(news[["news", "author"]])
    assert ratings.query("user == author")["approved"].all()
    approved = ratings.query("user != author").groupby("kind")["approved"]
    assert (approved.mean()["always_liker"], approved.mean()["always_disliker"]) == (1, 0)
    coin = stats.binomtest(approved.sum()["random_rater"], approved.size()["random_rater"])
    assert coin.pvalue > UNLIKELY
    assert 0 < approved.mean()["spammer"] < 1
    assert set(news["quality"][users["kind"][news["author"]].to_numpy() == "spammer"]) == {0.1}
    assert set(users.query("kind == 'spammer'")["submission"]) == {1}


def test_shares_that_round_past_everyone_still_fit():
    kinds = small_model(3, always_likers=0.5, spammers=0.5).users_frame()["kind"].value_counts()
    assert kinds.to_dict() == {"always_liker": 18, "spammer": 17}


def test_metrics_are_what_the_tables_add_up_to():
    model = small_model(60, spammers=0.1, always_likers=0.1, approval_window=7)
    metrics, users, news = model.metrics_frame(), model.users_frame(), model.news_frame()
    ratings = model.ratings_frame().merge(news[["news", "author"]]).query("user != author")
    assert (
        ratings.groupby("news").size().to_dict() == news["readers"][news["readers"] > 0].to_dict()
    )
    assert ratings["approved"].sum() == news["approvals"].sum()
    honest = ratings[users["kind"][ratings["user"]].to_numpy() == "honest"]
    honest = honest.assign(spam=users["kind"][honest["author"]].to_numpy() == "spammer", one=1)
    sums = (
        honest.groupby("step")[["one", "approved", "spam"]].sum().reindex(range(61), fill_value=0)
    )
    assert (
        metrics[["ratings", "approvals", "spam_ratings"]].to_numpy().tolist()
        == sums.to_numpy().tolist()
    )
    window = sums.rolling(7, min_periods=1).sum()
    for metric, part in (("approval_fraction", "approved"), ("spam_fraction", "spam")):
        np.testing.assert_allclose(metrics[metric], window[part] / window["one"])
    assert pd.isna(metrics["approval_fraction"][0])

    last, links = metrics.iloc[-1], list(model.network.edges)
    bits = [(model.users[a].tastes ^ model.users[b].tastes).bit_count() for a, b in links]
    followers = users["followers"].to_numpy()
    gini = np.abs(followers[:, None] - followers).mean() / (2 * followers.mean())
    bad = [users["kind"][a] != "honest" for a, b in links if users["kind"][b] == "honest"]
    assert last["average_differences"] == pytest.approx(np.mean(bits))
    assert last["follower_gini"] == pytest.approx(gini)
    assert last["malicious_links"] == pytest.approx(np.mean(bad))
    assert (last["news"], last["max_followers"]) == (len(news), followers.max())
    assert metrics["step"].tolist() == list(range(61))
