"""What ordinary Python does to users and news either works, or is refused with the run intact."""

import copy
import dataclasses
import math
import pickle
import random

import numpy as np
import pandas as pd
import pytest
from helpers import RECOMMENDERS, assert_same_run, reloaded, small_model

from tastemates import InputError, Similarity, Spammer, User
from tastemates.agents.attributes import set_unchecked
from tastemates.agents.news import News


def assert_refused_and_intact(edit, message, **values):
    model = small_model(5, **values)
    with pytest.raises(InputError, match=message):
        edit(model)
    model = reloaded(model)
    model.run(5)
    assert_same_run(model, small_model(10, **values))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("number", 10**6), ("number", 4), ("unique_id", 99), ("has_left", True), ("model", None),
        ("submission", 1.5), ("submission", -0.1), ("submission", "0.5"), ("noise", -1),
        ("noise", math.inf), ("threshold", math.nan), ("threshold", None), ("quality", -1),
        ("threshold", np.ones(2)), ("quality", [1]), ("quality", 10**400), ("threshold", 10**400),
        ("feed", [1]), ("__class__", Spammer),
    ],
    ids=lambda value: repr(value)[:12],
)  # fmt: skip
def test_an_impossible_value_for_a_user_is_refused(name, value):
    assert_refused_and_intact(lambda model: setattr(model.users[3], name, value), name)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("threshold", -2), ("threshold", math.inf), ("threshold", np.float32(1.1)),
        ("submission", True), ("submission", np.array(0.5)), ("noise", np.int8(3)),
        ("quality", 5000), ("number", np.int64(3)),
    ],
)  # fmt: skip
def test_a_possible_value_acts_and_is_saved(name, value):
    model = small_model(5)
    setattr(model.users[3], name, value)
    assert getattr(model.users[3], name) == value
    loaded = reloaded(model)
    model.run(9), loaded.run(9)
    assert_same_run(model, loaded)


def test_a_trait_cannot_be_deleted():
    assert_refused_and_intact(lambda model: delattr(model.users[3], "noise"), "noise")


def test_adding_to_the_list_of_changes_leaves_the_models_own():
    model = small_model(3)
    model.change(reads=1)
    changes = model.changes
    changes.append({"step": 5, "reads": 2})
    assert reloaded(model).changes == [{"step": 3, "reads": 1}]


def test_a_checkpoint_with_a_value_that_older_releases_allowed_opens():
    model = small_model(5)
    for user in (model.users[3], model.add_user()):
        set_unchecked(user, "submission", 5.0)
    assert reloaded(model).users_frame()["submission"][[3, 35]].tolist() == [5, 5]


def test_a_user_may_change_their_own_feed_in_their_turn():
    class Hasty(User):
        def step(self):
            self.feed = self.feed[:1]
            super().step()

    model = small_model(20, user_class=Hasty)
    assert model.ratings_frame().equals(small_model(20, reads=1).ratings_frame())
    assert not any(model.agents.get("feed"))


@pytest.mark.parametrize(
    "duplicate", [reloaded, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]
)
def test_edits_to_news_act_and_are_saved(duplicate):
    def blank(model):
        for news in model.news:
            news.attributes, news.quality = np.uint8(0), 1.5

    model = small_model(5)
    branch = duplicate(model)
    for each in (model, branch):
        blank(each)
        for user in each.users:
            user.submission = 0
    loaded = reloaded(branch)
    model.step(), loaded.step()
    assert_same_run(model, loaded)
    assert set(loaded.news_frame()["topics"]) == {"0000000"}
    assert loaded.metrics_frame()["approvals"].iloc[-1] == 0


def test_the_metrics_see_edited_attributes():
    model = small_model(submission=0, activity=1, approval_window=1)
    model.news[model.publish(model.leaders_of(0)[0])].attributes = 0b1111111
    model.step()
    assert model.metrics_frame()["read_differences"].iloc[-1] == 7 - 3


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("number", 10**6), ("author", 1), ("born", 0), ("attributes", 128), ("attributes", -1),
        ("attributes", "0000111"), ("quality", math.nan), ("quality", None),
    ],
)  # fmt: skip
def test_an_impossible_value_for_a_news_is_refused(name, value):
    assert_refused_and_intact(lambda model: setattr(model.news[3], name, value), name)


def test_a_copy_of_a_news_is_small_and_free():
    model = small_model(5)
    news = model.news[3]
    for own in (copy.copy(news), copy.deepcopy(news), dataclasses.replace(news)):
        assert own == news
        own.attributes, own.born = 0, 99
    assert len(pickle.dumps(news)) < 100
    assert list(pd.DataFrame(model.news)) == ["number", "author", "born", "attributes", "quality"]
    assert_same_run(reloaded(model), small_model(5))


@pytest.mark.parametrize("listing", ["users", "news", "names"])
@pytest.mark.parametrize(
    "edit",
    [
        random.Random(1).shuffle, lambda items: items.sort(key=repr), lambda items: items.pop(),
        lambda items: items.append(items[0]), lambda items: items.remove(items[0]),
    ],
)  # fmt: skip
def test_the_models_lists_keep_their_order(listing, edit):
    table = pd.DataFrame({"name": [f"user {number}" for number in range(12)]})
    assert_refused_and_intact(lambda m: edit(getattr(m, listing)), "copy", users_file=table)
    items = getattr(small_model(5, users_file=table), listing)
    for own in (items[:], items.copy(), copy.copy(items)):
        edit(own)


@pytest.mark.parametrize("recommender", RECOMMENDERS)
@pytest.mark.parametrize("is_saved", [False, True])
def test_a_rating_between_steps_counts_once(recommender, is_saved):
    model = small_model(6, recommender=recommender, activity=1)
    user = next(user for user in model.users if model.recommend(user.number))
    first = model.recommend(user.number)[0]
    verdict = not user.approves(model.news[first])
    user.rate(model.news[first], verdict)
    with pytest.raises(InputError, match="twice"):
        user.rate(model.news[first], verdict)
    model = reloaded(model) if is_saved else model
    model.run(3)
    assert model.ratings_of(user.number)[first] == verdict
    assert not model.ratings_frame().duplicated(["user", "news"]).any()


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda m: m.users[m.news[0].author].rate(m.news[0], True), "twice"),
        (lambda m: m.users[0].rate(3, True), r"model\.news"),
        (lambda m: m.users[0].rate(News(10**6, 0, 0, 1, 1.0), True), r"model\.news"),
        (lambda m: m.users[0].rate(small_model(5, seed=2).news[0], True), r"model\.news"),
        (lambda m: m.users[0].submit(-1), "quality"),
        (lambda m: m.users[0].submit("good"), "quality"),
    ],
)
def test_an_impossible_rating_or_news_is_refused_at_once(act, message):
    assert_refused_and_intact(act, message)


def test_a_user_may_rate_for_another_before_or_after_their_turn():
    class Pushy(User):
        def step(self):
            super().step()
            for other in self.model.users[self.number - 1], self.model.users[self.number - 34]:
                for news in self.feed:
                    try:
                        other.rate(news, True)
                    except InputError:
                        self.model.refused += 1

    model = small_model(user_class=Pushy, activity=1)
    model.refused = 0
    model.run(10)
    assert model.refused > 0
    assert not model.ratings_frame().duplicated(["user", "news"]).any()


def test_what_a_user_has_handed_in_takes_effect_before_they_leave():
    class Listening(Similarity):
        def setup(self, model):
            self.heard = []

        def between(self, model, follower, leader):
            return 1

        def on_ratings(self, model, ratings):
            self.heard += ["rated"] * ratings.users.tolist().count(5)

        def on_leave(self, model, user):
            self.heard.append("left")

    model = small_model(similarity=Listening)
    model.users[5].rate(model.news[model.publish(1)], True)
    model.users[5].submit(1)
    model.users[5].remove()
    model.run(3)
    assert model.rules["similarity"].heard == ["rated", "rated", "left"]


@pytest.mark.parametrize(
    "copied", [reloaded, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]
)
def test_changes_added_to_the_plan_take_their_place_by_step(copied):
    plan = [{"step": step, "reads": reads} for step, reads in ((2, 1), (4, 5), (6, 2), (8, 4))]
    model = small_model(1, changes=plan[3:])
    model.planned_changes.append(plan[1])
    model = copied(model)
    model.planned_changes.extend(plan[:1])
    model.planned_changes.insert(0, plan[2])
    assert model.planned_changes == plan
    model.run(9)
    assert_same_run(model, small_model(10, changes=plan))


@pytest.mark.parametrize(
    ("change", "message"), [({"reads": 1}, "needs a step"), ({"step": 7, "reads": 0}, "reads")]
)
def test_a_bad_change_is_not_added_to_the_plan(change, message):
    changes = [{"step": 6, "reads": 1}, change]
    assert_refused_and_intact(lambda model: model.planned_changes.extend(changes), message)
