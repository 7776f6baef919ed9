"""The engine agrees with the plain reference along whole runs."""

import networkx as nx
import pytest
from helpers import RECOMMENDERS, RULES, small_model
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Reference

from tastemates import User


class Witness(User):
    """Notes the feeds that the step really hands out."""

    def step(self):
        self.model.served[self.number] = [news.number for news in self.feed]
        super().step()


def leaders_in(model):
    return [set(model.network.predecessors(user)) for user in model.network]


def follow(model, steps, reference=None, feeds_every=1):
    """Step the model, and check everything it does against the reference."""
    users = range(len(model.users))
    reference = reference or Reference(len(users), model.parameters)
    for _ in range(steps):
        reference.parameters = parameters = model.parameters
        before, made = leaders_in(model), len(model.ratings)
        feeds = {user: model.recommend(user) for user in users}
        if model.steps % feeds_every == 0:
            for user in users:
                reference.check_feed(feeds[user], user, before[user], model.steps + 1)
        model.served = {}
        model.step()
        assert model.served.items() <= feeds.items()

        log = model.ratings.log(made)
        reference.record(model.steps, list(zip(*(c.tolist() for c in log), strict=True)), before)
        after = leaders_in(model)
        rule = parameters.rewiring if model.steps % parameters.rewire_every == 0 else "none"
        for user in users:
            assert reference.follows_rule(rule, user, before, after[user])
            assert model.leaders_of(user) == sorted(after[user])
    for i in users:
        assert model.reputation(i) == reference.reputation(i)
        assert model.ratings_of(i) == reference.votes[i]
        for j in set(users) - {i}:
            assert model.similarity(i, j) == reference.similarity(i, j)
            assert model.strength(i, j) == reference.strength(i, j)
    return reference


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("recommender", RECOMMENDERS)
@settings(max_examples=3, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 10**6),
    users=st.sampled_from([14, 22, 6]),
    leaders=st.sampled_from([3, 1, 5]),
    reads=st.integers(1, 4),
    damping=st.sampled_from([0.9, 0.5, 1.0, 0.01]),
    similarity_weight=st.sampled_from([0.7, 1.0, 0.0]),
    base_similarity=st.sampled_from([0.001, 0.0, 0.4]),
    submission_is_rating=st.booleans(),
    quality=st.sampled_from(["user", "news", "none"]),
    max_noise=st.sampled_from([1.5, 0]),
    activity_distribution=st.sampled_from(["constant", "power_law"]),
    malicious=st.sampled_from([0, 0.1]),
)
def test_whole_runs_agree(recommender, rule, malicious, **values):
    shares = ["random_raters", "always_likers", "always_dislikers", "spammers"]
    model = small_model(
        recommender=recommender, rewiring=rule, random_share=0.3, user_class=Witness,
        submission=0.5, min_activity=0.2, submission_ratio=0.8,
        **dict.fromkeys(shares, malicious), **values,
    )  # fmt: skip
    follow(model, 36, feeds_every=2)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("recommender", ["social", "forwarding"])
def test_unequal_numbers_of_leaders_agree(recommender, rule):
    graph = nx.gnp_random_graph(16, 0.15, seed=3, directed=True)
    graph.add_edges_from((leader, 0) for leader in range(1, 16))
    graph.remove_edges_from(list(graph.in_edges(5)))
    model = small_model(
        network=graph, edge_direction="leader-follower", user_class=Witness,
        recommender=recommender, rewiring=rule, random_share=0.4,
    )  # fmt: skip
    follow(model, 40)
    assert dict(model.network.in_degree) == dict(graph.in_degree)


def test_live_changes_agree():
    model = small_model(users=16, user_class=Witness, quality="user")
    reference = follow(model, 12)
    for change in (
        {"rewiring": "global", "damping": 0.6},
        {"similarity_weight": 0.5, "reads": 5},
        {"rewiring": "local", "spammers": 0.2},
        {"rewiring": "global", "threshold": 1},
        {"rewiring": "random"},
    ):
        model.change(**change)
        follow(model, 9, reference)


def test_users_who_exhaust_their_leaders_still_get_late_approvals_of_old_news():
    model = small_model(users=14, user_class=Witness, leaders=2, reads=6, submission=1, damping=1)
    for user in model.users:
        user.activity = 1 if user.number < 5 else 0.15
    follow(model, 130, feeds_every=3)
    assert len(model.news) > 640


@pytest.mark.parametrize("recommender", ["social", "forwarding", "popular", "best_rated"])
def test_news_older_than_underflow_keep_their_order(recommender):
    model = small_model(users=12, user_class=Witness, recommender=recommender, rewire_every=10**5)
    model.change(reads=1)
    reference = follow(model, 25)
    for user in model.users:
        user.activity = 0
    model.run(7200)
    assert 0.9 ** (model.steps - 25) == 0
    model.change(reads=6)
    for user in model.users:
        user.activity = 0.4
    assert any(len(model.recommend(user.number)) > 1 for user in model.users)
    follow(model, 4, reference)


def test_feeds_agree_once_the_news_outgrow_the_search_regions():
    model = small_model(users=12, user_class=Witness, leaders=2, damping=1, activity=1, reads=50)

    def flood(count):
        for _ in range(count):
            model.users[0].submit(0)

    flood(70_000)
    model.served = {}
    model.run(12)
    reference = Reference(12, model.parameters)
    for step, ratings in model.ratings_frame().groupby("step"):
        reference.record(step, ratings[["user", "news", "approved"]].to_numpy(int).tolist(), [])
    reference.author = {news: 0 for news in reference.author if news >= 69_000}
    for user in range(1, 12):
        reference.check_feed(model.recommend(user), user, model.leaders_of(user), 13)
