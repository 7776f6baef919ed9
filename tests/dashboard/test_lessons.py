"""Each lesson shows its effect on several seeds within a minute at the usual ten steps a second."""

import pytest

from tastemates.model.measures.levels import random_approval
from tastemates.visualization.dashboard.session import Session

pytestmark = pytest.mark.parametrize("seed", range(1, 7))


def played(lesson, seed, steps=600):
    session = Session({"preset": "classroom", "seed": seed})
    session.start_lesson(lesson)
    session.model.run(steps)
    return session.model


def test_taste_mates_find_each_other(seed):
    model = played("mates", seed, 200)
    first, last = model.metrics_frame().iloc[[0, -1]].itertuples()
    assert last.average_differences < first.average_differences / 4
    assert last.approval_fraction > random_approval(model) + 0.4


def test_local_search_stalls_until_strangers_are_tried(seed):
    differences = played("stuck", seed).metrics_frame()["average_differences"]
    assert differences[250] > 0.8 * differences[150] > 0.15
    assert differences[600] < differences[250] / 2


def test_hubs_are_precise_and_active(seed):
    users = played("hubs", seed).users_frame()
    hubs = users.nlargest(10, "followers")
    assert hubs["followers"].min() >= 3 * users["followers"].mean()
    assert hubs["noise"].median() < users["noise"].median()
    assert hubs["activity"].median() > users["activity"].median()


def test_good_news_travel_further(seed):
    news = played("quality", seed).news_frame()
    good, poor = news.query("quality > 1.5"), news.query("quality < 0.5")
    assert good["readers"].mean() > 2 * poor["readers"].mean()


def test_reputation_curbs_spam(seed):
    spam = played("spam", seed).metrics_frame()["spam_fraction"]
    assert spam[250] > 0.15
    assert spam[600] < spam[250] / 2
