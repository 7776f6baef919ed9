"""The effect that each lesson is about shows on at least 18 of 20 seeds that it was not tuned on.

With `-s`, the counts are printed. LESSON_SEEDS=1000 checks the twenty seeds from 1000 on instead.
"""

import os
from collections import Counter

import pytest

from tastemates.model.measures.levels import random_approval, random_differences
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.lessons.progress import prepare
from tastemates.visualization.dashboard.runs import twins
from tastemates.visualization.dashboard.runs.session import Session

FIRST_SEED = int(os.environ.get("LESSON_SEEDS", 990_001))


def played(lesson, seed):
    session = Session({"preset": "classroom", "seed": seed})
    session.start_lesson(lesson)
    list(session.go_to(LESSONS[lesson].stops[-1]))
    return session


def tried(session):
    """The metrics of the lesson's trial, made as the page makes it."""
    list(session.try_trial())
    list(session.go_to(session.run.stops[-1]))
    return session.model.metrics_frame()


def introduction(session):
    model = session.model
    news = model.news_frame().iloc[0]
    yield "the news passes beyond the followers", model.cascades_frame()["depth"][0] >= 2
    yield "some like it, and some do not", 0 < news["approvals"] < news["readers"]


def swap(session):
    notes = session.run.notes
    list(prepare(session.run))
    _, _, _, agreed, common, _, agreed_now, common_now = notes.swaps.latest(notes.person, 30)
    yield "the new leader has agreed more often", agreed_now / common_now > agreed / common
    yield "both counts rest on several stories", min(common, common_now) >= 3


def mates(session):
    first, last = session.model.metrics_frame().iloc[[0, -1]].itertuples()
    yield "differences fall to a quarter", last.average_differences < first.average_differences / 4
    level = random_approval(session.model._core.world)
    yield "approval is 40 points above random news", last.approval_fraction > level + 0.4
    yield "feeds are mostly full", last.feed_fill > 0.5
    last = tried(session).iloc[-1]
    yield "try: colours stay mixed", last["average_differences"] > 1.8
    yield "try: most feeds stay empty", last["feed_fill"] < 0.5


def stuck(session):
    differences = session.model.metrics_frame()["average_differences"]
    yield "differences stall", differences[250] > 0.8 * differences[150] > 0.15
    yield "strangers halve them", differences[600] < differences[250] / 2
    random = tried(session)["average_differences"]
    yield "try: they fall lower, and on", random[250] < min(differences[250], 0.8 * random[150])


def hubs(session):
    users = session.model.users_frame()
    top = users.nlargest(10, "followers")
    yield "there are hubs", top["followers"].min() >= 3 * users["followers"].mean()
    yield "most hubs are precise", (top["noise"] < users["noise"].median()).sum() > 5
    yield "most hubs are busy", (top["activity"] > users["activity"].median()).sum() > 5
    busiest = users.nlargest(60, "activity")
    yield "try: the busy have more followers", busiest["followers"].mean() > 1.5 * 4
    precise, careless = (pick(20, "noise") for pick in (busiest.nsmallest, busiest.nlargest))
    yield "try: but twice as many if precise", (
        precise["followers"].mean() > 2 * careless["followers"].mean()
    )  # fmt: skip


def quality(session):
    news = session.model.news_frame()
    good, poor = (news.query(kind)["readers"].mean() for kind in ("quality > 1.5", "quality < 0.5"))
    yield "good news have three times the readers", good > 3 * poor
    work = twins.published_twice(session.run, twins.telling_author(session.model))
    with pytest.raises(StopIteration) as end:
        while True:
            next(work)
    poor, good = (world.news_frame()["readers"][number] for world, number in end.value.value)
    yield "try: followers read the poor one too", poor > 0
    yield "try: the good one has twice the readers", good >= 2 * max(poor, 1)


def spam(session):
    share = session.model.metrics_frame()["spam_fraction"]
    yield "spam stays above 15%", share[250] > 0.15
    yield "some spammers are followed", session.model.metrics_frame()["malicious_links"][250] > 0
    yield "reputation halves it", share[800] < share[250] / 2
    yield "try: most of what is read is spam", tried(session)["spam_fraction"].iloc[-1] > 0.5
    list(session.go_to(10))
    users = session.model.users_frame()
    known = (users["reputation"] > 0).groupby(users["kind"]).mean()
    yield "try: spammers have a reputation first", known["spammer"] > 5 * known["honest"]
    rare = "lesson=spam&spam_submission=0.05&at0=similarity_weight:0&step=60"
    list(session.open(f"{rare}&seed={session.model.seed}"))
    share = session.model.metrics_frame()["spam_fraction"]
    yield "try: no flood if they post as seldom as others", share.iloc[-1] < 0.5


def bubble(session):
    model = session.model
    before, after = model.metrics_frame().iloc[[200, 300]].itertuples()
    level = random_differences(model._core.world)
    yield "variety is under a third of random news", before.read_differences < level / 3
    yield "random news raise it by half", after.read_differences > 1.5 * before.read_differences
    yield "they cost 10 points of approval", (
        after.approval_fraction < before.approval_fraction - 0.1
    )  # fmt: skip
    last = tried(session).iloc[-1]
    yield "try: variety is that of random news", abs(last["read_differences"] - level) < 0.1
    yield (
        "try: approval is no better",
        last["approval_fraction"] <= random_approval(model._core.world),
    )


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_shows_what_it_says(lesson):
    held = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + 20):
        for statement, holds in globals()[lesson](played(lesson, seed)):
            held[statement] += bool(holds)
    print(f"\n{lesson}: {dict(held)}")
    assert min(held.values()) >= 18, held
