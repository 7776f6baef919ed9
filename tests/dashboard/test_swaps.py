"""The comparison of a user with their leaders, checked against the plain table of ratings."""

from tastemates import NewsModel
from tastemates.visualization.dashboard.frames.view import View
from tastemates.visualization.dashboard.lessons import swaps


def card(session, user):
    return View(session.run).frame(selected=user)[0]["selected"]


def agreement(model, first, second):
    verdicts = model.ratings_frame().pivot(index="news", columns="user", values="approved")
    both = verdicts[[first, second]].dropna()
    return [(both[first] == both[second]).sum(), len(both)]


def test_a_card_has_the_last_swap_with_the_counts_of_its_time(session):
    model = NewsModel(preset="classroom", seed=1)
    model.run(29)
    before = {user: set(model.leaders_of(user)) for user in range(240)}
    model.step()
    user = next(user for user in before if before[user] != set(model.leaders_of(user)))
    after = set(model.leaders_of(user))
    (dropped,), (taken,) = before[user] - after, after - before[user]
    expected = [30, user, dropped, *agreement(model, user, dropped)]
    expected += [taken, *agreement(model, user, taken)]

    for step in (34, 60, 30):  # also after going back
        list(session.go_to(step))
        assert step == 60 or card(session, user)["swap"] == expected
    shown = card(session, user)
    for leader in shown["leaders"]:
        assert [leader["agreed"], leader["common"]] == agreement(model, user, leader["user"])
    own, theirs = shown["ratings"][user], shown["ratings"][dropped]
    assert len(own) < 18  # so these are all the stories that they have in common
    pairs = [mine == other for mine, other in zip(own, theirs, strict=True) if other is not None]
    assert [sum(pairs), len(pairs)] == expected[3:5]


def test_a_branch_forgets_the_swaps_that_it_replaced(session):
    list(session.go_to(40))
    assert session.run.notes.swaps.table()[:, 0].max() == 40
    list(session.go_to(21))
    session.form.edit("rewiring", "none")
    list(session.go_to(40))
    assert session.run.notes.swaps.table()[:, 0].max() == 20


def test_the_log_keeps_only_the_latest_swaps(session, monkeypatch):
    monkeypatch.setattr(swaps, "_MOST_SWAPS", 300)
    list(session.go_to(40))
    steps = session.run.notes.swaps.table()[:, 0]
    assert len(steps) <= 300
    assert 5 < steps.min() <= steps.max() == 40
