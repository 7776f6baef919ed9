"""What a replay computes."""

import math
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import small_model
from logs import planted_log, without_groups

import tastemates
from tastemates import InputError, Recommender, RewiringRule, Similarity
from tastemates.experiments.replay.intervals import Estimate
from tastemates.experiments.replay.log import prepared
from tastemates.experiments.replay.model import ReplayModel
from tastemates.formats.rating_logs.reading import read_ratings

LOG = planted_log()
SHORT = planted_log(users=24, steps=12)


def replay(log=SHORT, **settings):
    usual = {"approve_from": 4, "steps": 12, "replicates": 2, "seed": 1, "workers": 1}
    return tastemates.replay(log, progress=False, **usual | settings).set_index("method")


def log_of(text):
    """From words such as ann:a:5, in order of time."""
    rows = [(*word.split(":"), time) for time, word in enumerate(text.split())]
    return pd.DataFrame(rows, columns=["user", "item", "rating", "time"])


def test_a_tiny_log_worked_out_by_hand():
    """Ann follows Bob and Cat. Only her visit in step 2 has five earlier ratings and a leader.

    She agrees with Bob on 4 of 4 items, so s = 1/2, and with Cat on 1 of 4, so s = 1/8. Her feed
    of 3 is x (5/8), y (1/2) and w (1/8, and newer than z). She likes x, dislikes w and skips y.
    Bob has no leaders, so his feed is empty. By popularity Ann gets x (2 approvals), then w and z
    (1 each, the newest first), and Bob gets w, z and e, of which he likes e and dislikes z.
    """
    first = (
        "ann:a:5 ann:b:5 ann:c:1 ann:d:1 ann:e:5 bob:a:4 bob:b:4 bob:c:2 bob:d:3 bob:x:5 bob:y:5 "
        "cat:a:5 cat:b:1 cat:c:5 cat:d:5 cat:x:4 cat:z:4 cat:w:5 cat:v:1"
    )
    second = "ann:x:5 ann:w:2 ann:z:5 ann:v:5 bob:e:5 bob:z:1 "
    second += " ".join(f"new{number}:y:5" for number in range(13))
    summary = replay(
        log_of(f"{first} {second}"), steps=2, reads=3, methods=["declared", "popular"],
        network=nx.DiGraph([("bob", "ann"), ("cat", "ann")]), edge_direction="leader-follower",
    )  # fmt: skip
    figures = summary[["visits", "hit_rate", "approval_fraction", "feed_fill", "coverage"]]
    assert figures.loc["declared"].tolist() == pytest.approx([2, 1 / 6, 1 / 2, 3 / 6, 3 / 10])
    assert figures.loc["popular"].tolist() == pytest.approx([2, 3 / 6, 3 / 5, 1, 4 / 10])


def plain_hit_rate(log, steps, leaders=None, m=1.0, damping=1.0, reads=10):
    """The protocol in plain Python, on fixed leaders or else by popularity."""
    rows = list(zip(log["user"], log["item"], log["rating"] >= 4, strict=True))
    rated, births, approvals = defaultdict(dict), {}, Counter()
    hits = visits = 0

    def strength(user, leader):
        agree = [rated[user][i] == likes for i, likes in rated[leader].items() if i in rated[user]]
        similarity = np.mean(agree) * (1 - len(agree) ** -0.5) if agree else 0.001
        own = [approvals[item] for item, birth in births.items() if birth[2] == leader]
        reputation = np.mean(own) / log["user"].nunique() * (1 - len(own) ** -0.5) if own else 0
        return m * similarity + (1 - m) * reputation

    for step in range(steps):
        now = rows[step * len(rows) // steps : (step + 1) * len(rows) // steps]
        for user in {user for user, _, _ in now if len(rated[user]) >= 5}:
            scores = Counter() if leaders else approvals
            for leader in leaders[user] if leaders else ():
                weight = strength(user, leader)
                scores.update({item: weight for item, likes in rated[leader].items() if likes})
            ranked = sorted(
                (round(score * damping ** (step - births[item][1]), 12), births[item][0], item)
                for item, score in scores.items()
                if score > 0 and item not in rated[user]
            )
            hits += sum((user, item, True) in now for *_, item in ranked[-reads:])
            visits += 1
        for user, item, likes in now:
            births.setdefault(item, (len(births), step, user))
            rated[user][item] = likes
            approvals[item] += likes
    return hits / (visits * reads)


@pytest.mark.parametrize(("m", "damping"), [(1, 1), (0.2, 0.8)])
def test_against_the_protocol_in_plain_python(m, damping):
    log = SHORT.assign(item=np.random.default_rng(0).geometric(0.03, len(SHORT)))
    log = log.drop_duplicates(["user", "item"])
    leaders = {f"user {n}": [f"user {(n + k) % 24}" for k in (1, 4, 7, 8)] for n in range(24)}
    summary = replay(
        log, methods=["declared", "popular"], network=nx.DiGraph(leaders),
        edge_direction="follower-leader", similarity_weight=m, damping=damping, reads=4,
    )  # fmt: skip
    for method, followed in (("declared", leaders), ("popular", None)):
        expected = plain_hit_rate(log, 12, followed, m, damping, reads=4)
        assert summary.loc[method, "hit_rate"] == pytest.approx(expected) and expected > 0


def feeds_by_step(frame, **arguments):
    feeds = defaultdict(dict)

    class Watched(ReplayModel):
        def score_visit(self, user, feed, logged):
            feeds[self.steps][log.user_names[user]] = [log.item_names[item] for item in feed]

    log = prepared(read_ratings(frame), 4, 1, 12)
    model = Watched(log, seed=1, leaders=4, reads=5, rewire_every=1, **arguments)
    for _ in range(12):
        model.step()
    return feeds


@pytest.mark.parametrize(
    "arguments",
    [
        {"rewiring": "hybrid", "similarity_weight": 0.5},
        {"rewiring": "global"},
        {"rewiring": "none", "serendipity": 0.3},
        {"recommender": "popular"},
        {"recommender": "forwarding", "memory": 4},
        {"recommender": "trending"},
        {"recommender": "item_knn"},
        {"recommender": "fresh", "rewiring": "co_readers", "similarity": "cosine"},
    ],
    ids=str,
)
def test_later_ratings_never_change_an_earlier_feed(arguments):
    """From step 7 on, ratings are reversed and half are of new items. From step 8, users too."""
    seventh, eighth = (step * len(SHORT) // 12 for step in (6, 7))
    other = SHORT.copy()
    other.loc[seventh:, "rating"] = 7 - other["rating"]
    other.loc[seventh::2, "item"] = [f"new {row}" for row in other.index[seventh::2]]
    other.loc[eighth:, "item"] = [f"newer {row}" for row in other.index[eighth:]]
    other.loc[eighth:, "user"] = other["user"][eighth:].to_numpy()[::-1]
    before, after = feeds_by_step(SHORT, **arguments), feeds_by_step(other, **arguments)
    assert all(before[step] == after[step] for step in range(1, 8))
    assert any(before[7].values())
    assert any(before[8][user] != after[8][user] for user in before[8].keys() & after[8].keys())


@pytest.mark.slow
def test_adaptation_wins_with_planted_groups_and_not_without():
    """Without groups, a few percent over random leaders remain until the items' timing goes too."""

    def gains(log, folder):
        methods = ["hybrid", "global", "random_leaders", "popular"]
        rates = replay(log, methods=methods, steps=40, replicates=3, damping=0.5, out=folder)
        differences = pd.read_csv(f"{folder}/differences.csv", index_col=["method", "other"])
        adaptive = ["hybrid", "global"]
        ratios = rates["hit_rate"][adaptive] / rates["hit_rate"]["random_leaders"]
        return ratios, differences["difference_low"].unstack().loc[adaptive] > 0

    ratios, beats = gains(LOG, "planted")
    assert (ratios > 1.5).all() and beats["random_leaders"].all() and beats["popular"].all()
    ratios, beats = gains(without_groups(LOG), "shuffled")
    assert (ratios < 1.15).all() and not beats["popular"].any()
    items = np.random.default_rng(0).permutation(LOG["item"].to_numpy())
    assert not gains(without_groups(LOG).assign(item=items), "timeless")[1].any(axis=None)
    learned = nx.read_graphml("planted/network-hybrid.graphml")
    learned = nx.relabel_nodes(learned, dict(learned.nodes(data="label")))
    assert np.mean([int(a[5:]) % 4 == int(b[5:]) % 4 for a, b in learned.edges]) > 0.9


def test_the_rating_log_of_a_run_replays_into_the_same_similarities():
    original = small_model(30)
    log = prepared(read_ratings(original.ratings_frame()), None, 1, 10)
    model = ReplayModel(log, seed=1, leaders=3)
    model.run(10)
    numbers = [int(name) for name in log.user_names]
    for user in range(1, len(numbers)):
        assert model.similarity(0, user) == original.similarity(numbers[0], numbers[user])
        assert model.reputation(user) == original.reputation(numbers[user])


def test_the_log_is_sorted_and_cleaned():
    """Without z, Cat has too few ratings, and without Cat so has w."""
    frame = log_of("bob:y:5 ann:x:1 ann:y:4 bob:x:3 ann:x:5 cat:z:5 cat:w:5 ann:w:5")
    log = prepared(read_ratings(frame.assign(time=[9, 1, 1, 1, 2, 3, 3, 3])), 4, 2, 2)
    rows = zip(log.users, log.items, log.approved, strict=True)
    assert [(log.user_names[u], log.item_names[i], likes) for u, i, likes in rows] == [
        ("ann", "x", False), ("ann", "y", True), ("bob", "x", False), ("bob", "y", True),
    ]  # fmt: skip
    assert log.dropped == {"incomplete": 0, "repeated": 1, "below_min_ratings": 3}


def test_early_and_late_steps_add_up_to_the_whole():
    parts = [replay(methods="hybrid", **part) for part in ({}, {"stop_at": 6}, {"score_from": 7})]
    whole, early, late = ((part["hit_rate"] * part["visits"]).item() for part in parts)
    assert early + late == pytest.approx(whole) and min(early, late) > 0


def test_a_log_without_times_needs_shuffle():
    timeless = SHORT.drop(columns="time")
    with pytest.raises(InputError, match=r"no times.*--shuffle"):
        replay(timeless)
    rates = [replay(timeless, shuffle=True, methods="popular", seed=seed) for seed in (1, 1, 2)]
    assert rates[0].equals(rates[1]) and not rates[0].equals(rates[2])


def test_a_log_of_likes_is_told_what_that_does(caplog):
    replay(methods="popular")
    assert "Eq. 1" not in caplog.text
    summary = replay(SHORT.drop(columns="rating"), approve_from=None, methods="hybrid")
    assert "Eq. 1 becomes 1 − 1/√N" in caplog.text
    assert summary["approval_fraction"].item() == 1


class Nothing(Recommender):
    def feed(self, model, user):
        return []


class Staying(RewiringRule):
    def swap(self, model, user):
        return None


class Indifferent(Similarity):
    def between(self, model, follower, leader):
        return 0.0


def test_own_parts_are_compared_with_ours():
    methods = {
        "random_leaders": {}, "nothing": {"recommender": Nothing},
        "staying": {"rewiring": Staying}, "indifferent": {"similarity": Indifferent},
    }  # fmt: skip
    summary = replay(methods=methods, leaders=3)
    assert summary.loc["staying", "hit_rate"] == summary.loc["random_leaders", "hit_rate"] > 0
    assert summary.loc[["nothing", "indifferent"], "feed_fill"].tolist() == [0, 0]
    assert [*replay(methods="popular", recommender=Nothing).index] == ["popular", "custom:Nothing"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"approve_from": None}, "run from 2 to 5.*--approve-from"),
        ({"approve_from": 6}, "no rating approves"),
        ({"min_ratings": 500}, "Lower --min-ratings"),
        ({"steps": 5000}, "Lower --steps"),
        ({"stop_at": 13}, "only 12 steps"),
        ({"stop_at": 5, "score_from": 6}, "ends at step 5"),
        ({"log": SHORT[:60], "steps": 2}, "nothing can be scored"),
        ({"threshold": 2}, "threshold does not apply to a replay"),
        ({"dampng": 0.9}, "damping"),
        ({"leaders": 24}, "leaders"),
        ({"methods": "hybird"}, "hybrid"),
        ({"methods": "declared"}, "needs --network"),
        ({"methods": {"a b": {"reads": 2}, "A-B": {"reads": 3}}}, "must differ"),
        ({"edge_direction": "both"}, "network"),
        ({"network": nx.Graph([(1, 2)])}, "none of its links joins two users"),
    ],
)
def test_refusals_leave_no_folder(settings, message, tmp_path):
    with pytest.raises(InputError, match=message):
        replay(out="out", **settings)
    assert not (tmp_path / "out").exists()


def test_intervals_hold_the_true_rate_and_reject_a_false_one():
    """Users' own rates vary around 0.2, and each run shifts them all a little."""
    rng, held, held_false, told_apart = np.random.default_rng(1), 0, 0, 0
    for _ in range(300):
        slots = np.tile(rng.integers(20, 200, 150), (5, 1))
        rates = rng.uniform(0.05, 0.35, 150) + rng.normal(0, 0.005, (5, 1))
        one, other = (Estimate.of_ratio(rng.binomial(slots, rates + d), slots) for d in (0, 0.012))
        held += abs(one.value - 0.2) <= one.half_width
        held_false += abs(one.value - 0.24) <= one.half_width
        told_apart += (other - one).value > (other - one).half_width
    assert 0.93 <= held / 300 < 1 and held_false / 300 < 0.05
    assert told_apart / 300 > 0.8, "pairing tells apart what the single intervals cannot"
    assert math.isnan(Estimate.of_ratio(np.zeros((2, 3)), np.zeros((2, 3))).value)
