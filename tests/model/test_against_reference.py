"""The engine agrees with the plain reference along whole runs."""

from unittest import mock

import networkx as nx
import pytest
from helpers import RECOMMENDERS, RULES, small_model
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from reference import Reference

from tastemates import User
from tastemates.agents.malicious import CLASS_OF_KIND
from tastemates.model.engine.chance import lot


class Witness(User):
    """Notes the feeds that the step really hands out."""

    def step(self):
        self.model.served[self.number] = [news.number for news in self.feed]
        super().step()


class Restless(Witness):
    """Now and then leaves, invites someone or follows someone, in their own turn."""

    def step(self):
        super().step()
        model, draw = self.model, self.random.random()
        other = self.random.choice(model.agents.get("number"))
        if draw < 0.03:
            self.remove()
        elif draw < 0.06:
            model.add_user()
        elif draw < 0.1 and other != self.number:
            model.network.add_edge(other, self.number)
        elif draw < 0.13:
            model.network.remove_edges_from([(other, self.number)])


def leaders_in(model):
    return {user: set(model.network.predecessors(user)) for user in model.network}


def lucky_slots(model, user):
    key, parameters = model._core.world.chance.key("lucky slots", model.steps), model.parameters
    slots = range(parameters.reads)
    return [slot for slot in slots if lot(key, user, slot) / 2**62 < parameters.serendipity]


def watched_step(model):
    """Make a step, and return the network as it was after point 4 and before point 5."""
    seen, turn_over = [], model._core.changes.turn_over

    def watched():
        seen.append(leaders_in(model))
        turn_over()
        seen.append(leaders_in(model))

    model.served = {}
    with mock.patch.object(model._core.changes, "turn_over", watched):
        model.step()
    return seen


def follow(model, steps, reference=None, feeds_every=1):
    """Step the model, and check everything it does against the reference."""
    reference = reference or Reference(len(model.users), model.parameters)
    for _ in range(steps):
        reference.parameters = parameters = model.parameters
        before, made = leaders_in(model), len(model._core.world.ratings)
        tastes = [user.tastes for user in model.users]
        feeds, sources = {user: model.recommend(user) for user in before}, {}
        for user in before if model.steps % feeds_every == 0 else ():
            slots = lucky_slots(model, user)
            lucky = reference.check_feed(feeds[user], user, before[user], model.steps + 1, slots)
            for news in feeds[user]:
                source = None if news in lucky else reference.source(user, news, before[user])
                sources[user, news] = -1 if source is None else source
        after_ratings, before_rewiring = watched_step(model)
        assert model.served.items() <= feeds.items()

        ratings = list(
            zip(*(column.tolist() for column in model._core.world.ratings.log(made)), strict=True)
        )
        for (user, news, _), source in zip(
            ratings, model._core.world.ratings.sources.values[made:], strict=True
        ):
            assert source == sources.get((user, news), source if news in reference.born else -1)
        reference.present = set(after_ratings)
        reference.record(model.steps, ratings, after_ratings)
        reference.check_coming_and_going(after_ratings, before_rewiring, parameters.leaders)
        for user, earlier in zip(model.users, tastes, strict=False):
            may_drift = parameters.drift > 0 and user.number in model.served
            assert (user.tastes ^ earlier).bit_count() in ((0, 2) if may_drift else (0,))
            assert user.tastes.bit_count() == earlier.bit_count()

        after = leaders_in(model)
        rule = parameters.rewiring if model.steps % parameters.rewire_every == 0 else "none"
        for user in after:
            assert reference.follows_rule(rule, user, before_rewiring, after[user])
            assert model.leaders_of(user) == sorted(after[user])
            assert model.followers_of(user) == [fan for fan in after if user in after[fan]]
    everyone = range(len(model.users))
    for i in everyone:
        assert model.reputation(i) == reference.reputation(i)
        assert model.ratings_of(i) == reference.votes[i]
        for j in reference.present - {i}:
            assert model.similarity(i, j) == reference.similarity(i, j)
    for leader, follower, strength in model.network.edges(data="strength"):
        assert strength == model.strength(follower, leader) == reference.strength(follower, leader)
    return reference


CLOSED_WORLD = {
    "seed": st.integers(0, 10**6),
    "users": st.sampled_from([14, 22, 6]),
    "leaders": st.sampled_from([3, 1, 5]),
    "reads": st.integers(1, 4),
    "damping": st.sampled_from([0.9, 0.5, 1.0, 0.01]),
    "similarity_weight": st.sampled_from([0.7, 1.0, 0.0]),
    "base_similarity": st.sampled_from([0.001, 0.0, 0.4]),
    "submission_is_rating": st.booleans(),
    "local_swap": st.sampled_from(["if_stronger", "always"]),
    "quality": st.sampled_from(["user", "news", "none"]),
    "max_noise": st.sampled_from([1.5, 0]),
    "activity_distribution": st.sampled_from(["constant", "power_law"]),
    "malicious": st.sampled_from([0, 0.1]),
    "user_class": st.just(Witness),
}
OPEN_WORLD = CLOSED_WORLD | {
    "turnover": st.sampled_from([0.03, 0, 0.3]),
    "drift": st.sampled_from([0.2, 0]),
    "memory": st.sampled_from([5, None, 1, 14]),
    "serendipity": st.sampled_from([0.3, 0, 1]),
    "user_class": st.sampled_from([Restless, Witness]),
}


def drawn_model(recommender, rule, values):
    values = dict(values)
    shares = ["random_raters", "always_likers", "always_dislikers", "spammers"]
    values |= dict.fromkeys(shares, values.pop("malicious"))
    # Every kind notes its feeds.
    others = [type("Noting", (values["user_class"], cls), {"kind": kind}) for kind, cls in KINDS]
    values["user_class"] = [values["user_class"], *others]
    return small_model(
        recommender=recommender, rewiring=rule, random_share=0.3, submission=0.5,
        min_activity=0.2, submission_ratio=0.8, **values,
    )  # fmt: skip


KINDS = [(kind, cls) for kind, cls in CLASS_OF_KIND.items() if kind != "honest"]


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("recommender", RECOMMENDERS)
@settings(max_examples=4, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(values=st.fixed_dictionaries(CLOSED_WORLD))
def test_whole_runs_agree(recommender, rule, values):
    follow(drawn_model(recommender, rule, values), 36, feeds_every=2)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("recommender", RECOMMENDERS)
@settings(max_examples=8, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
@given(values=st.fixed_dictionaries(OPEN_WORLD))
def test_whole_runs_agree_in_a_changing_world(recommender, rule, values):
    model = drawn_model(recommender, rule, values)
    reference = follow(model, 14, feeds_every=2)
    for act in (model.add_user, lambda: next(iter(model.agents)).remove()) * 2:
        before = leaders_in(model)
        act()
        reference.check_coming_and_going(before, leaders_in(model), values["leaders"])
    follow(model, 14, reference, feeds_every=2)


@pytest.mark.parametrize("rule", ["hybrid", "global"])
def test_forgetting_agrees_across_many_words_of_news(rule):
    values = {"users": 16, "activity": 0.9, "submission": 1, "memory": 7, "turnover": 0.02}
    model = small_model(user_class=Witness, rewiring=rule, **values)
    follow(model, 25, feeds_every=5)
    assert model._core.world.overlaps.first_remembered > 3 * 64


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
@pytest.mark.slow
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


@pytest.mark.slow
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
