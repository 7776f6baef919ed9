"""Users, rules and reporters of a researcher's own."""

import math
from collections import Counter, defaultdict, deque

import mesa
import numpy as np
import pytest
from helpers import SMALL, assert_same_run, small_model
from own_recommender import Timeline, age_of_feed
from own_rewiring import FollowersLeaders
from own_similarity import Laplace
from own_user import TacticalSpammer

from tastemates import NewsModel, Recommender, RewiringRule, Similarity, User, sweep

OWN = {
    "user_class": TacticalSpammer,
    "recommender": Timeline,
    "rewiring": FollowersLeaders,
    "similarity": Laplace,
    "model_reporters": {"age_of_feed": age_of_feed},
}


def test_the_examples_do_what_they_say():
    model = small_model(40, spammers=0.3, **OWN)
    common, agreed = model.overlap(0, 1)
    assert model.similarity(0, 1) == (agreed + 1) / (common + 2)
    assert common == len(model.ratings_of(0).keys() & model.ratings_of(1).keys()) > 0
    assert model.recommend(0) == sorted(model.recommend(0), reverse=True)
    assert set(model.news_frame()["quality"]) == {0.1, 1, 1.5}
    assert set(model.network.edges) != set(small_model().network.edges)
    assert model.metrics_frame()["age_of_feed"].iloc[-1] == age_of_feed(model)


@pytest.mark.slow
def test_they_work_in_batch_run_and_in_sweeps(tmp_path):
    values = SMALL | {"spammers": 0.2}
    rows = sweep(replicates=2, steps=15, workers=2, out=tmp_path, progress=False, **values, **OWN)
    last = rows.iloc[-1]
    assert last["rewiring"] == "custom:FollowersLeaders"
    direct = small_model(15, seed=last["seed"], **values, **OWN).metrics_frame().iloc[-1]
    listed = {name: [part] for name, part in OWN.items()}
    (row,) = mesa.batch_run(
        NewsModel, values | listed | {"seed": [last["seed"]]}, max_steps=15, number_processes=2,
        display_progress=False,
    )  # fmt: skip
    for name in ("average_differences", "approval_fraction", "age_of_feed"):
        assert last[name] == row[name] == direct[name]


class Moody(User):
    def setup(self):
        self.recent = deque(maxlen=3)
        self.seen = {"authors": Counter(), "by_step": defaultdict(list), 1: (np.zeros(2), math.inf)}

    def approves(self, news):
        self.seen["authors"][news.author] += 1
        self.seen["by_step"][self.model.steps].append(news.number)
        self.recent.append(super().approves(news) or self.random.random() < 0.2)
        if not any(self.recent):
            self.tastes, self.activity = news.attributes, 0.9
        return self.recent[0] and self.seen["authors"][news.author] % 5 > 0


class Shuffling(Recommender):
    def __init__(self):
        self.ratings_seen = 0

    def on_ratings(self, model, ratings):
        self.ratings_seen += len(ratings.users)

    def feed(self, model, user):
        unread = [news.number for news in model.news if news.number not in model.ratings_of(user)]
        return model.rng.permutation(unread)[: 1 + self.ratings_seen % 3]


class OldestFirst(RewiringRule):
    def swap(self, model, user):
        strangers = sorted(set(model.network) - {user, *model.network.pred[user]})
        return next(iter(model.network.pred[user])), model.random.choice(strangers)


def test_their_state_survives_a_checkpoint(tmp_path):
    own = OWN | {
        "user_class": (Moody, TacticalSpammer), "recommender": Shuffling(), "rewiring": OldestFirst,
        "agent_reporters": {"threshold": "threshold"},
    }  # fmt: skip
    changes = [{"step": 4, "spammers": 0.2}]
    small_model(8, changes=changes, **own).save(tmp_path / "model.zip")
    model, whole = (
        NewsModel.load(tmp_path / "model.zip", **own),
        small_model(16, changes=changes, **own),
    )
    model.recommend(1)
    model.run(8)
    assert_same_run(model, whole)
    one, other = (
        each.datacollector.get_agent_vars_dataframe().reset_index() for each in (model, whole)
    )
    assert one.to_numpy().tolist() == other.to_numpy().tolist()
    assert own["recommender"].ratings_seen == 0


@pytest.mark.parametrize("role", OWN)
def test_loading_must_be_handed_the_same_parts(role, tmp_path):
    small_model(2, **OWN).save(tmp_path / "model.zip")
    with pytest.raises(ValueError, match=f"as {role}, but nothing was handed over"):
        NewsModel.load(tmp_path / "model.zip", **{k: v for k, v in OWN.items() if k != role})


def test_state_that_is_not_data_is_named(tmp_path):
    class Friendly(User):
        def setup(self):
            self.friend = object()

    with pytest.raises(ValueError, match="Friendly 'friend' holds a object"):
        small_model(user_class=Friendly).save(tmp_path / "model.zip")


def faulty(base, method, answer):
    return type("Faulty", (base,), {method: lambda self, *arguments: answer(*arguments)})


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda m, u: None, "not a list"),
        (lambda m, u: [len(m.news)], "not the number of a news"),
        (lambda m, u: [-1], "not the number of a news"),
        (lambda m, u: m.news[:1], "not the number of a news"),
        (lambda m, u: [0, 0] if m.news else [], "twice"),
        (lambda m, u: range(4) if len(m.news) > 3 else [], "reads is 3"),
        (lambda m, u: [0] if m.news else [], "rated it already"),
    ],
)
def test_an_illegal_feed_names_the_recommender(answer, message):
    with pytest.raises(ValueError, match=f"recommender Faulty returned .*{message}"):
        small_model(20, recommender=faulty(Recommender, "feed", answer))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda m, u: (m.leaders_of(u)[0], u), "their own leader"),
        (lambda m, u: m.leaders_of(u)[:2], "their leader already"),
        (lambda m, u: (u, min({*range(9)} - {u, *m.leaders_of(u)})), "not their leader"),
        (lambda m, u: (m.leaders_of(u)[0], 35), "does not exist"),
        (lambda m, u: (m.leaders_of(u)[0], 1.5), "not three users"),
        (lambda m, u: 7, "not three users"),
    ],
)
def test_an_illegal_swap_names_the_rule_and_changes_no_link(answer, message):
    model = small_model(rewiring=faulty(RewiringRule, "swap", answer))
    with pytest.raises(ValueError, match=f"rule Faulty returned .*{message}"):
        model.run(3)
    assert list(model.network.edges) == list(small_model().network.edges)


@pytest.mark.parametrize("rule", ["hybrid", "global"])
@pytest.mark.parametrize("answer", [math.nan, math.inf, -0.1, None, "1", (1, 2)])
def test_an_illegal_similarity_names_the_measure(answer, rule):
    measure = faulty(Similarity, "between", lambda *_: answer)
    with pytest.raises(ValueError, match="measure Faulty returned"):
        small_model(3, similarity=measure, rewiring=rule, recommender="random")


def test_a_user_who_breaks_the_rules_is_named():
    class Repeating(User):
        def step(self):
            super().step(), super().step()

    class Boasting(User):
        def news_quality(self):
            return math.nan

    with pytest.raises(ValueError, match=r"Repeating \(user \d+\) rated news \d+ twice"):
        small_model(9, user_class=Repeating)
    with pytest.raises(ValueError, match="Boasting submitted a news of quality nan"):
        small_model(9, user_class=Boasting)


def test_a_verdict_that_is_not_returned_is_refused():
    class Forgetful(User):
        def approves(self, news):
            super().approves(news)

    with pytest.raises(ValueError, match="Forgetful rated with None"):
        small_model(20, user_class=Forgetful)
