"""The runs and classes behind what tests/stored keeps of each release. Never edit a case."""

import hashlib
from collections import Counter

import networkx as nx
import pandas as pd

from tastemates import NewsModel, Recommender, RewiringRule, Similarity, Spammer, User, plain

_STEPS = {"homogeneous": 60, "heterogeneous": 60, "quality": 160, "reputation": 160}
_RECOMMENDERS = ("social", "forwarding", "random", "popular", "best_rated")
_RULES = ("global", "random", "local", "hybrid", "none")
_MIXED = {
    "preset": "classroom", "users": 90, "quality": "news", "max_noise": 1, "random_raters": 0.1,
    "always_likers": 0.05, "always_dislikers": 0.05, "similarity_weight": 0.8,
    "activity_distribution": "power_law", "min_activity": 0.2, "submission_ratio": 0.5,
    "changes": [
        {"step": 12, "spammers": 0.1},
        {"step": 20, "publish_as": 2, "publish_quality": 1.7},
        {"step": 31, "reads": 5, "threshold": 1.2, "damping": 0.8},
    ],
}  # fmt: skip
_UNEVEN = nx.DiGraph((a, (a * b + 3) % 41) for a in range(41) for b in range(a % 6))

CASES = {
    f"{preset}-{recommender}-{rule}": (
        {"preset": preset, "recommender": recommender, "rewiring": rule},
        _STEPS.get(preset, 80),
    )
    for preset in (*_STEPS, "classroom")
    for recommender in _RECOMMENDERS
    for rule in _RULES
    if preset == "classroom" or recommender == "social" or rule == "hybrid"
}
for _number, (_recommender, _rule) in enumerate(zip(_RECOMMENDERS, _RULES, strict=True)):
    _parts = {"recommender": _recommender, "rewiring": _rule}
    CASES[f"mixed-{_recommender}-{_rule}"] = (
        _MIXED | _parts | {"submission_is_rating": _number % 2 == 0},
        60,
    )
    CASES[f"network-{_recommender}-{_rule}"] = (
        {"preset": "classroom", "network": _UNEVEN, "edge_direction": "leader-follower"}
        | _parts
        | {"users": 41},
        60,
    )

_LATER = {"local_swap": "always", "turnover": 0.02, "drift": 0.1, "memory": 15, "serendipity": 0.2}
_COMING_AND_GOING = [
    {"step": 7, "join": 4},
    {"step": 13, "leave": [3, 17]},
    {"step": 24, "link": [[90, 91]]},
]
for _name, _value in _LATER.items():
    CASES[f"only-{_name}"] = ({"preset": "classroom", _name: _value}, 60)
CASES["coming-and-going"] = (_MIXED | {"changes": _COMING_AND_GOING}, 60)
for _recommender, _rule in zip(_RECOMMENDERS, _RULES, strict=True):
    _parts = {"recommender": _recommender, "rewiring": _rule}
    CASES[f"later-{_recommender}-{_rule}"] = (_MIXED | _LATER | _parts | {"changes": []}, 60)

_OURS = {"similarity": "cosine", "rewiring": "co_readers", "recommender": "fresh"}
for _name, _value in (*_OURS.items(), ("recommender", "trending")):
    CASES[f"ours-{_value}"] = ({"preset": "classroom", _name: _value}, 60)
CASES["ours-homogeneous"] = (_OURS | {"preset": "homogeneous"}, 60)
CASES["ours-mixed"] = (_MIXED | _OURS | {"crowd": 0, "submission_is_rating": False}, 60)
CASES["ours-coming-and-going"] = (_MIXED | _OURS | {"changes": _COMING_AND_GOING}, 60)
CASES["ours-later"] = (_MIXED | _LATER | _OURS | {"changes": [{"step": 30, "crowd": 4}]}, 60)
CASES["ours-cosine-global"] = (_MIXED | {"similarity": "cosine", "rewiring": "global"}, 60)
CASES["plain-rules"] = (
    {"preset": "classroom", "users": 30, "recommender": plain.Social}
    | {"rewiring": plain.Hybrid, "similarity": plain.Agreement},
    40,
)


def run_case(name):
    values, steps = CASES[name]
    model = NewsModel(seed=66, **values)
    model.run(steps)
    return model


def digests(model, columns):
    """A digest of these columns of each table, and of the links in the graph's own order."""
    texts = {
        table: getattr(model, f"{table}_frame")()[names].to_csv(
            index=False, float_format="%.12g", lineterminator="\n"
        )
        for table, names in columns.items()
    }
    texts["links"] = repr([list(model.network.edges), list(model.network.in_edges)])
    return {name: hashlib.sha256(text.encode()).hexdigest()[:12] for name, text in texts.items()}


def assert_holds(path, stored_path):
    stored = pd.read_csv(stored_path)
    pd.testing.assert_frame_equal(pd.read_csv(path)[list(stored)], stored)


class Remembering(User):
    def setup(self):
        self.authors = Counter()

    def approves(self, news):
        self.authors[news.author] += 1
        return super().approves(news) or self.random.random() < 0.02 * self.authors[news.author]


class Alternating(Spammer):
    def setup(self):
        self.posts = 0

    def news_quality(self):
        self.posts += 1
        return self.quality if self.posts % 2 else 1.5


class Newest(Recommender):
    def __init__(self):
        self.ratings_seen = self.swaps_seen = 0

    def on_ratings(self, model, ratings):
        self.ratings_seen += len(ratings.users)

    def on_rewiring(self, model, swaps):
        self.swaps_seen += len(swaps)

    def feed(self, model, user):
        unread = sorted(set(range(len(model.news))) - model.ratings_of(user).keys())
        return unread[-1 - (self.ratings_seen + self.swaps_seen) % 3 :]


class OldestOut(RewiringRule):
    def swap(self, model, user):
        strangers = sorted(set(model.network) - {user, *model.network.pred[user]})
        oldest, stranger = next(iter(model.network.pred[user])), model.random.choice(strangers)
        if model.strength(user, stranger) > model.strength(user, oldest):
            return oldest, stranger
        return None


class Smoothed(Similarity):
    def between(self, model, follower, leader):
        common, agreed = model.overlap(follower, leader)
        return (agreed + 1) / (common + 2)


OWN_PARTS = {
    "user_class": [Remembering, Alternating],
    "recommender": Newest,
    "rewiring": OldestOut,
    "similarity": Smoothed,
    # `feed_fill` became the name of a metric after this checkpoint was written.
    "model_reporters": {"feed_fill": lambda model: len(model.news) / 2, "now": "steps"},
    "agent_reporters": {"threshold": "threshold", "fans": lambda user: user.number % 3},
}
OWN_VALUES = {"preset": "classroom", "users": 24, "spammers": 0.1, "seed": 66}
