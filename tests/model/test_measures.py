"""Feed fill, what is read, cascades, and the words on empty feeds."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import SMALL, small_model

from tastemates import InputError, NewsModel, User
from tastemates.model.measures.diagnosis import empty_feeds_warning
from tastemates.model.measures.levels import random_differences


class Impressionable(User):
    """Keeps their own account of each visit, and now and then adopts a news's topics."""

    def step(self):
        self.model.visits.append((self.model.steps, self.model.parameters.reads))
        super().step()

    def rate(self, news, approved):
        bits = (self.tastes ^ news.attributes).bit_count()
        self.model.reads.append((self.model.steps, self.number, bits, approved))
        super().rate(news, approved)
        if self.random.random() < 0.3:
            self.tastes = news.attributes


def test_the_metrics_equal_the_users_own_accounts():
    class Keeping(NewsModel):
        visits, reads = [], []

    changes = [{"step": 12, "reads": 6}]
    values = {"always_likers": 0.2, "drift": 0.3, "turnover": 0.02, "approval_window": 7}
    model = Keeping(seed=1, user_class=Impressionable, changes=changes, **SMALL, **values)
    model.run(25)
    visits = pd.DataFrame(model.visits, columns=["step", "slots"])
    reads = pd.DataFrame(model.reads, columns=["step", "user", "bits", "approved"])
    for step, row in model.metrics_frame()[4:].iterrows():
        window = f"{step - 7} < step <= {step}"
        assert row["feed_fill"] == len(reads.query(window)) / visits.query(window)["slots"].sum()
        assert row["read_differences"] == pytest.approx(reads.query(window)["bits"].mean())
    users, by_user = model.users_frame(), reads.groupby("user")["approved"]
    assert users["reads"][by_user.size().index].tolist() == by_user.size().tolist()
    assert users["approvals"][by_user.size().index].tolist() == by_user.sum().tolist()


def test_random_news_differ_by_the_exact_level():
    assert random_differences(NewsModel(seed=1)._core.world) == pytest.approx(6.859, abs=0.0005)


def test_a_cascade_worked_out_by_hand():
    graph = nx.DiGraph([(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (4, 5)])
    users = pd.DataFrame({"name": list("012345"), "tastes": ["11"] * 4 + ["00", "11"]})
    model = NewsModel(
        network=graph, edge_direction="leader-follower", users_file=users, activity=1,
        submission=0, threshold=1, rewiring="none", seed=1,
    )  # fmt: skip
    news = model.publish(0)
    model.run(5)
    model.network.clear_edges()
    tree = model.cascade(news)
    assert list(tree.edges) == [(0, 1), (0, 2), (1, 3), (3, 4)]
    assert dict(tree.nodes(data="step")) == {0: 0, 1: 1, 2: 1, 3: 2, 4: 3}
    assert [user for user, liked in tree.nodes(data="approved") if not liked] == [4]
    # A path of five has distances 4 × 1, 3 × 2, 2 × 3 and 1 × 4.
    assert model.cascades_frame().iloc[0].tolist() == [0, 4, 0, 3, 20 / 10]
    assert model.ratings_frame()["source_name"].fillna("").tolist() == ["", "0", "0", "1", "3"]


@pytest.mark.parametrize("recommender", ["social", "forwarding", "popular"])
def test_the_table_of_cascades_agrees_with_networkx(recommender):
    model = small_model(25, recommender=recommender, serendipity=0.2, turnover=0.01)
    table, news = model.cascades_frame(), model.news_frame()
    assert (table["readers"] + table["other_readers"]).equals(news["readers"])
    assert (table["depth"].max() > 2) == (recommender != "popular")
    for row in table.itertuples():
        tree = model.cascade(row.news)
        assert nx.is_arborescence(tree)
        assert (len(tree) - 1, nx.dag_longest_path_length(tree)) == (row.readers, row.depth)
        distance = nx.average_shortest_path_length(tree.to_undirected()) or np.nan
        assert row.structural_virality == pytest.approx(distance, nan_ok=True)
        assert len(model.cascade(row.news, everyone=True)) == news["readers"][row.news] + 1
    with pytest.raises(InputError, match="A news is a number from 0"):
        model.cascade(len(news))


@pytest.mark.parametrize(
    ("values", "phrase"),
    [
        ({"rewiring": "none"}, "have strength 0"),
        ({"submission": 0.0005}, "too little to read"),
        ({"similarity_weight": 0, "quality": "user", "reads": 10}, "same few leaders"),
        ({}, "^$"),
    ],
)
def test_empty_feeds_are_told_with_their_cause(values, phrase):
    model = NewsModel(preset="classroom", seed=1, **values)
    model.run(300)
    warning = empty_feeds_warning(model._core)
    assert re.search(phrase, warning)
    readers = model.ratings_frame().query("step > 270 and source.notna()")["user"].nunique()
    assert not warning or f" {240 - readers} of 240 honest users read nothing" in warning
