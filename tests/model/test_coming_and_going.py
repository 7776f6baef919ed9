"""Users who join and leave, and the parameters beyond the paper."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import RECOMMENDERS, RULES, assert_same_run, reloaded, small_model
from scipy import stats

from tastemates import InputError, NewsModel, Recommender, RewiringRule, Similarity, Spammer, User
from tastemates.experiments.exports import write_network
from tastemates.model.measures import levels


def test_a_removed_user_is_gone_but_for_their_past():
    model = small_model(20, activity=1)
    hub = max(model.agents, key=lambda user: user.followers)
    fans, ratings = model.followers_of(hub.number), model.ratings_of(hub.number)
    hub.remove()
    hub.remove()
    assert [len(model.leaders_of(fan)) for fan in fans] == [3] * len(fans)
    model.run(10)
    assert model.ratings_of(hub.number) == ratings
    assert hub not in model.agents
    assert hub.number not in model.network
    assert model.recommend(hub.number) == []
    row = model.users_frame().loc[hub.number]
    assert row[["joined", "left", "followers", "leaders"]].tolist() == [0, 20, 0, 0]
    assert model.metrics_frame()["users_present"].tolist() == [35] * 21 + [34] * 10
    for act in (lambda: model.publish(hub.number), lambda: hub.rate(model.news[0], True)):
        with pytest.raises(InputError, match="has left"):
            act()


def test_a_user_who_leaves_in_their_turn_finishes_it():
    class Quitting(User):
        def step(self):
            if self.number == 3:
                self.remove()
                self.submit(1)
            assert self.model.users[3] in self.model.agents

    model = small_model(1, user_class=Quitting, activity=1)
    assert model.news_frame()["author"].tolist() == [3]
    assert model.users_frame()["left"].dropna().to_dict() == {3: 1}
    assert model.changes == []


def test_a_newcomer_has_the_traits_given_and_draws_the_rest():
    model = small_model(5, max_noise=2, quality="user")
    user = model.add_user(tastes=0b11, activity=1)
    assert (user.number, user.tastes, user.activity, user.leaders, user.followers) == (
        35,
        3,
        1,
        3,
        0,
    )
    assert 0 < user.noise < 2
    assert user.quality != 1
    spammer = model.add_user(kind="spammer")
    assert (type(spammer), spammer.quality, spammer.submission) == (Spammer, 0.1, 1)
    model.run(5)
    assert model.users_frame().loc[35, "joined"] == 5
    assert model.users_frame().loc[35, "reads"] > 0


def test_newcomers_are_drawn_as_the_first_users_were():
    values = {"activity_distribution": "power_law", "max_noise": 2, "quality": "user"}
    model = small_model(users=1500, always_likers=0.2, **values)
    model.change(join=1500)
    users = model.users_frame()
    first, later = users[:1500], users[1500:]
    for trait in ("activity", "submission", "noise", "quality"):
        assert stats.ks_2samp(first[trait], later[trait]).pvalue > 0.001
    assert stats.chisquare(later["tastes"].value_counts()).pvalue > 0.001
    assert later["tastes"].nunique() == 35
    assert stats.binomtest((later["kind"] == "always_liker").sum(), 1500, 0.2).pvalue > 0.001
    chosen = [leader for user in later["user"] for leader in model.leaders_of(user)]
    assert stats.chisquare(np.bincount(np.array(chosen) // 100)).pvalue > 0.001


@pytest.mark.parametrize(
    ("traits", "message"),
    [
        ({"activty": 1}, "Did you mean 'activity'"),
        ({"activity": 2}, "from 0 to 1"),
        ({"tastes": "011"}, "7 digits"),
        ({"tastes": 128}, "7 bits"),
        ({"kind": "troll"}, "one of honest"),
        ({"name": "ann"}, "names only"),
    ],
)
def test_bad_traits_add_nobody(traits, message):
    model = small_model(3)
    with pytest.raises(InputError, match=message):
        model.add_user(**traits)
    model.run(3)
    assert_same_run(model, small_model(6))


def test_on_a_given_network_newcomers_have_names_and_the_median_of_leaders(tmp_path):
    graph = nx.DiGraph([("a", "b"), ("a", "c"), ("b", "c"), ("a", "d"), ("b", "d"), ("c", "d")])
    graph.add_edges_from((leader, "e") for leader in "abcd")
    values = {"network": graph, "edge_direction": "leader-follower"}
    model = small_model(3, **values)
    assert [model.add_user(name="eve").leaders, model.add_user().leaders] == [2, 2]
    with pytest.raises(InputError, match="already"):
        model.add_user(name="a")
    model.users[1].remove()
    model.publish("eve")
    model = reloaded(model)
    model.run(5)
    assert_same_run(model, small_model(8, changes=model.changes, **values))
    write_network(model, tmp_path / "graph.graphml")
    written = nx.read_graphml(tmp_path / "graph.graphml")
    label = nx.get_node_attributes(written, "label")
    assert list(label.values()) == ["a", "c", "d", "e", "eve", "newcomer 6"]
    names = model.names
    assert {(label[a], label[b]) for a, b in written.edges} == {
        (names[a], names[b]) for a, b in model.network.edges
    }


@pytest.mark.parametrize(("recommender", "rule"), list(zip(RECOMMENDERS, RULES, strict=True)))
def test_the_world_may_empty_and_fill_again(recommender, rule):
    model = small_model(6, recommender=recommender, rewiring=rule, similarity_weight=0.5)
    model.remove_all_agents()
    for _ in range(3):
        model = reloaded(model)
        model.run(6)
        assert not np.isinf(
            levels.random_approval(model._core.world)
            + levels.optimal_differences(model._core.world)
        )
        model.add_user()
    assert model.agents.get("leaders") == [0, 1, 2]
    assert model.metrics_frame()["users_present"].iloc[[7, 13, 19]].tolist() == [0, 1, 2]


def test_turnover_keeps_the_kinds_and_when_survivors_are_active():
    class Counting(User):
        def setup(self):
            self.visits = []

        def step(self):
            self.visits.append(self.model.steps)

    values = {"user_class": Counting, "spammers": 0.2, "users": 400}
    model, closed = small_model(50, turnover=0.01, **values), small_model(50, **values)
    assert (len(model.agents), len(model.agents_by_type[Spammer])) == (400, 80)
    assert stats.binomtest(len(model.users) - 400, 400 * 50, 0.01).pvalue > 0.001
    survivors = [user for user in model.agents_by_type[Counting] if user.number < 400]
    assert len(survivors) > 100
    assert all(user.visits == closed.users[user.number].visits for user in survivors)


def test_drift_moves_the_tastes_of_its_share_of_active_users_and_no_news():
    model = small_model(users=2000, activity=1, drift=0.3)
    before = model.users_frame()["tastes"]
    model.step()
    moved = model.users_frame()["tastes"] != before
    assert stats.binomtest(moved.sum(), 2000, 0.3).pvalue > 0.001
    news = model.news_frame()
    assert news["topics"].tolist() == before[news["author"]].tolist()


def test_serendipity_fills_its_share_of_slots_with_any_unrated_news():
    model = small_model(users=3000, submission=0, serendipity=0.25, reads=4)
    model.network.clear_edges()
    for _ in range(10):
        model.publish(0)
    offered = [news for user in range(1, 3000) for news in model.recommend(user)]
    assert stats.binomtest(len(offered), 2999 * 4, 0.25).pvalue > 0.001
    assert stats.chisquare(np.bincount(offered, minlength=10)).pvalue > 0.001


@pytest.mark.parametrize(
    ("role", "base", "method", "answer"),
    [
        ("similarity", Similarity, "between", 0.5),
        ("recommender", Recommender, "feed", []),
        ("rewiring", RewiringRule, "swap", None),
    ],
)
def test_every_rule_can_mirror_the_world_from_its_hooks(role, base, method, answer):
    class Mirror(base):
        def setup(self, model):
            self.graph, self.rated = nx.DiGraph(model.network.edges), 0

        def on_ratings(self, model, ratings):
            assert all(user in self.graph for user in ratings.users)
            self.rated += len(ratings.users)

        def on_rewiring(self, model, swaps):
            self.on_edits(model, swaps[:, [1, 0]], swaps[:, [2, 0]])

        def on_edits(self, model, removed, added):
            assert all(user in self.graph for user in added.ravel())
            for link in removed.tolist():
                self.graph.remove_edge(*link)
            self.graph.add_edges_from(added.tolist())

        def on_join(self, model, user):
            self.graph.add_node(user)

        def on_leave(self, model, user):
            assert self.graph.degree(user) == 0
            self.graph.remove_node(user)

    class Fickle(User):
        def step(self):
            super().step()
            if self.random.random() < 0.05:
                self.remove()
                self.model.network.add_edge(self.model.add_user().number, self.number)

    setattr(Mirror, method, lambda *_: answer)
    model = small_model(15, turnover=0.03, user_class=Fickle, **{role: Mirror})
    model.network.remove_edge(*next(iter(model.network.edges)))
    model.publish(model.add_user().number)
    mirror = model.rules[role]
    assert set(mirror.graph) == set(model.network)
    assert set(mirror.graph.edges) == set(model.network.edges)
    assert mirror.rated == len(model.ratings_frame())


def test_a_rule_that_picks_a_departed_leader_is_named():
    class Nostalgic(RewiringRule):
        def swap(self, model, user):
            return model.leaders_of(user)[0], 0

    model = small_model(rewiring=Nostalgic)
    model.users[0].remove()
    with pytest.raises(InputError, match=r"Nostalgic .* has left"):
        model.run(3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"leave": [35]}, "from 0 to 34"),
        ({"link": [1, 2]}, "pairs"),
        ({"link": [[2, 2]]}, "themselves"),
        ({"join": 0}, "from 1"),
        ({"join": 1, "leave": 3}, "of their own"),
        ({"memory": 5}, "cannot change"),
    ],
)
def test_a_bad_planned_change_is_refused_at_the_start(change, message):
    with pytest.raises(InputError, match=message):
        small_model(changes=[{"step": 50, **change}])


def test_agent_tables_join_the_users_frame():
    reporters = {name: name for name in ("followers", "leaders", "reputation")}
    model = NewsModel(
        preset="classroom", users=30, turnover=0.05, agent_reporters=reporters, seed=1
    )
    model.run(20)
    last = model.datacollector.get_agent_vars_dataframe().loc[20]
    present = model.users_frame().query("left.isna()").set_index("agent_id")[list(reporters)]
    pd.testing.assert_frame_equal(last, present, check_names=False)
