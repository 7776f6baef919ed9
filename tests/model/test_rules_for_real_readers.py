"""Cosine, co-readers, trending and fresh agree with plain versions, and are ordinary settings."""

import copy
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, SMALL, SMALL_FLAGS, assert_same_run, invoke, reloaded, small_model
from real_readers import PlainRules

import tastemates
from tastemates import InputError, NewsModel, Parameters, Similarity
from tastemates.model.engine import threads
from tastemates.model.network import co_readers
from tastemates.model.network.co_readers import CoReaderRewiring

ALL_THREE = {"similarity": "cosine", "rewiring": "co_readers", "recommender": "fresh"}
WORLDS = [
    {},
    {"damping": 1.0, "leaders": 5, "reads": 5, "base_similarity": 0},
    {"damping": 0.5, "crowd": 0, "submission_is_rating": False},
    {"damping": 0.01, "crowd": 7.5, "similarity_weight": 0.6, "rewire_every": 1, "leaders": 1},
    {"turnover": 0.05, "memory": 6, "drift": 0.2, "always_dislikers": 0.1},
    {"turnover": 0.2, "memory": 3, "submission_is_rating": False, "users": 8},
]


@pytest.fixture
def rounds(monkeypatch):
    """Check every round of co-reader search, and list how many swaps each made."""
    made, swaps = [], CoReaderRewiring.swaps

    def checked(rule, model):
        plain = PlainRules(model)
        key = int(copy.deepcopy(model._core.world.chance.rewiring).integers(2**62))
        rows = swaps(rule, model)
        for user, leaders in plain.leaders.items():
            _, dropped, added = rows[rows[:, 0] == user].T.tolist()
            plain.check_search(user, {*leaders} - {*dropped} | {*added}, key)
        made.append(len(rows))
        return rows

    monkeypatch.setattr(CoReaderRewiring, "swaps", checked)
    return made


def check_state(model):
    """Check all similarities and feeds, make a step, and check the sources of its ratings."""
    plain = PlainRules(model)
    for i, j in itertools.permutations(plain.present, 2):
        assert model.similarity(i, j) == plain.similarity(i, j)
    feeds = {user: model.recommend(user) for user in plain.present}
    if model.parameters.recommender == "social":
        return model.step()
    for user, feed in feeds.items():
        plain.check_feed(user, feed)
    known = len(model.news)
    model.step()
    read = model.ratings_frame().query(f"step == {model.steps} and news < {known}")
    for user, rows in read.groupby("user"):
        assert rows["news"].tolist() == feeds[user]
        sources = [None if pd.isna(source) else source for source in rows["source"]]
        assert sources == [plain.source(user, news) for news in feeds[user]]
    return None


def follow(model, checks, steps_between=5):
    for _ in range(checks):
        model.run(steps_between)
        check_state(model)


@pytest.mark.slow
@pytest.mark.parametrize("world", WORLDS, ids=str)
def test_the_three_rules_together_agree_with_plain_ones(world, rounds):
    follow(small_model(**ALL_THREE | {"users": 22} | world), checks=6)
    assert sum(rounds) > 0


@pytest.mark.slow
@pytest.mark.parametrize("world", [WORLDS[1], WORLDS[2], WORLDS[4]], ids=str)
@pytest.mark.parametrize("name", [*ALL_THREE, "trending"])
def test_each_rule_alone_agrees_with_a_plain_one(name, world, rounds):
    rule = {"recommender": name} if name == "trending" else {name: ALL_THREE[name]}
    follow(small_model(users=14, seed=2, **rule | world), checks=3, steps_between=7)
    assert bool(rounds) == (name == "rewiring")


def test_the_search_looks_at_20_news_and_6_approvers_of_each(rounds):
    """Among many users with much to approve, one news or approver more would show."""
    values = {"users": 90, "threshold": 1, "activity": 0.5, "submission": 0.1, "rewire_every": 12}
    model = small_model(36, **ALL_THREE | values)
    approvals = model.ratings_frame().query("approved")
    assert approvals["user"].value_counts().median() > 30
    assert approvals["news"].value_counts().gt(12).sum() > 30 and min(rounds) > 50


@pytest.mark.parametrize("world", [{}, {"turnover": 0.01, "memory": 15}], ids=str)
def test_keeping_the_counts_of_all_pairs_changes_nothing(world, monkeypatch):
    values = ALL_THREE | {"users": 120, "activity": 0.7} | world
    keeping = small_model(30, **values)
    monkeypatch.setattr(co_readers, "MOST_USERS_FOR_ALL_PAIRS", 0)
    counting = small_model(30, **values)
    assert keeping.rules["rewiring"]._all_pairs and not counting.rules["rewiring"]._all_pairs
    assert_same_run(keeping, counting)


def test_unequal_numbers_of_leaders_and_edits_by_hand(rounds):
    graph = nx.gnp_random_graph(16, 0.15, seed=3, directed=True)
    graph.add_edges_from((leader, 0) for leader in range(1, 16))
    graph.remove_edges_from(list(graph.in_edges(5)))
    model = small_model(network=graph, edge_direction="leader-follower", **ALL_THREE)
    follow(model, checks=2)
    assert dict(model.network.in_degree) == dict(graph.in_degree)
    model.add_user()
    model.users[3].remove()
    model.network.add_edge(7, 5)
    model.publish(7)
    follow(model, checks=2, steps_between=0)
    follow(model, checks=1)


@pytest.mark.parametrize("recommender", ["fresh", "trending"])
def test_live_changes_agree_and_resume(recommender, rounds):
    model = small_model(8, users=14, similarity="cosine", recommender=recommender)
    for change in ({"damping": 0.4}, {"rewiring": "co_readers", "crowd": 0}, {"crowd": 3}):
        model.change(**change)
        follow(model, checks=1, steps_between=3)
    twin = reloaded(model)
    model.run(10), twin.run(10)
    assert_same_run(model, twin)
    assert rounds


@pytest.mark.slow
@pytest.mark.parametrize(
    "values", [{"recommender": "trending"}, {"crowd": 1}, {"crowd": 0}], ids=str
)
def test_approvals_older_than_underflow_keep_their_order(values):
    values = {"recommender": "fresh", "users": 12, "damping": 0.125, "reads": 1} | values
    model = small_model(20, **values)
    for user in model.users:
        user.activity = 0
    model.run(400)
    assert 0.125**400 == 0
    model.change(reads=8)
    for user in model.users:
        user.activity = 0.3
    assert any(len(model.recommend(user)) > 2 for user in range(12))
    follow(model, checks=4, steps_between=0)


@pytest.mark.parametrize("rewiring", ["global", "hybrid"])
def test_cosine_steers_other_searches_as_a_plain_class_does(rewiring):
    class Plain(Similarity):
        def between(self, model, follower, leader):
            first = sum(model.steps - news.born >= 8 for news in model.news)
            one, other = (sum(n >= first for n in model.ratings_of(u)) for u in (follower, leader))
            agreed = model.overlap(follower, leader)[1]
            return agreed / np.sqrt(one * other) if agreed else 0.001

    values = {"users": 12, "rewiring": rewiring, "memory": 8, "turnover": 0.03}
    values["recommender"] = "popular"  # feeds are made before the step's window has moved
    assert_same_run(*(small_model(24, similarity=each, **values) for each in ("cosine", Plain)))


@pytest.mark.parametrize("recommender", ["fresh", "trending"])
def test_checkpoints_copies_and_threads_change_nothing(recommender, monkeypatch):
    values = ALL_THREE | WORLDS[4] | {"recommender": recommender, "serendipity": 0.1}
    whole, half = small_model(40, **values), small_model(20, **values)
    for twin in (reloaded(half), copy.deepcopy(half)):
        twin.run(20)
        assert_same_run(whole, twin)
    monkeypatch.setattr(threads, "LEAST_WORK", 1)
    assert_same_run(whole, small_model(40, threads=3, **values))


def test_the_order_of_simultaneous_approvals_makes_no_hubs():
    """All users are alike, so only their numbers could tell them apart."""
    values = {"dimensions": 1, "active_tastes": 1, "threshold": 0, "users": 400, "activity": 0.5}
    model = small_model(12, **ALL_THREE | values | {"submission": 0.01})
    followers = model.users_frame()["followers"]
    assert followers[200:].sum() / followers.sum() == pytest.approx(0.5, abs=0.1)


class Even(Similarity):
    def between(self, model, follower, leader):
        return 0.5


def test_similarity_takes_a_name_a_class_or_an_instance():
    named = {None: "agreement", "Cosine": "cosine", Even: "custom:Even", Even(): "custom:Even"}
    for given, name in named.items():
        assert small_model(similarity=given).parameters.similarity == name
    assert NewsModel(Parameters(**SMALL, similarity="cosine")).rules["similarity"].name == "Cosine"
    with pytest.raises(InputError, match="Did you mean 'cosine'"):
        small_model(similarity="cosin")
    own = small_model(3, similarity=Even)
    assert reloaded(own, similarity=Even).parameters == own.parameters


def test_a_checkpoint_of_the_last_release_with_an_own_similarity_goes_on():
    class Lap(Similarity):
        def between(self, model, follower, leader):
            common, agreed = model.overlap(follower, leader)
            return (agreed + 1) / (common + 2)

    stored = NewsModel.load(ROOT / "tests" / "stored" / "own-similarity-1.1.0.zip", similarity=Lap)
    again = NewsModel(preset="classroom", users=18, seed=1, similarity=Lap)
    again.run(15)
    again.change(damping=0.5)
    assert stored.parameters == again.parameters
    stored.run(15), again.run(15)
    assert_same_run(stored, again)


def test_a_sweep_varies_them():
    vary = {"similarity": ["agreement", "cosine", Even, None], "crowd": [0, 1]}
    results = tastemates.sweep(
        vary, **SMALL, rewiring="co_readers", recommender="fresh", steps=12, replicates=1, seed=1,
        workers=1, progress=False,
    )  # fmt: skip
    last = results.query("step == 12").set_index(["similarity", "crowd"])["approval_fraction"]
    assert last["default"].equals(last["agreement"])
    assert last[["agreement", "cosine", "custom:Even"]].nunique() == 6


@pytest.mark.slow
def test_the_command_runs_and_resumes_them():
    flags = [f"--{name}={value}" for name, value in (ALL_THREE | {"crowd": 2, "seed": 1}).items()]
    assert invoke("run", *SMALL_FLAGS, *flags, "--steps=6", "--out=out").exit_code == 0
    assert invoke("resume", "out", "--steps=12").exit_code == 0
    assert_same_run(NewsModel.load("out/checkpoint.zip"), small_model(12, crowd=2, **ALL_THREE))
