"""The dashboard's server side, without a browser."""

import gzip
import io
import threading
import weakref
import zipfile
from pathlib import Path

import pytest
import solara
from helpers import assert_refused, assert_same_run, invoke, small_model

import tastemates
from tastemates import NewsModel
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.visualization.dashboard import files, limits, page
from tastemates.visualization.dashboard.session import Session
from tastemates.visualization.dashboard.view import View, page_description
from tastemates.visualization.dashboard.widget import DashboardWidget


@pytest.fixture
def session():
    return Session({"preset": "classroom", "seed": 1})


def ask(widget, **request):
    replies = []
    widget.send = lambda reply, buffers: replies.append(reply)
    widget._answer(None, request, [])
    return replies[0]


def test_every_parameter_has_one_field():
    names = [field["name"] for _, fields in page_description()["groups"] for field in fields]
    assert sorted(names) == sorted(DECLARATIONS)


def test_live_values_apply_at_once_and_others_wait_for_a_reset(session):
    session.model.run(5)
    session.edit("reads", "5")
    session.edit("leaders", "6")
    assert (session.model.parameters.reads, session.model.parameters.leaders) == (5, 4)
    assert [session.shown_value(name)[1] for name in ("reads", "leaders")] == [False, True]
    assert View(session).frame()[0]["changes"] == [[5, "R = 5"]]
    session.reset()
    assert_same_run(session.model, NewsModel(preset="classroom", seed=1, reads=5, leaders=6))


def test_a_conflict_between_fields_shows_until_either_is_mended(session):
    session.edit("active_tastes", "6")
    assert "at most dimensions" in session.errors["active_tastes"]
    session.edit("dimensions", "8")
    assert session.errors == {}


@pytest.mark.parametrize("name", DECLARATIONS)
def test_nonsense_in_any_field_changes_nothing(session, name):
    before = session.model.parameters
    for text in ("-1e99", "nan", "<b>", "1,5"):
        session.edit(name, text)
        assert session.errors[name].startswith("Enter")
    assert (session.model.parameters, session.model.changes) == (before, [])


def test_a_run_stops_at_its_limit(session, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STEPS", 3)
    with pytest.raises(ValueError, match="stops at 3 steps"):
        for _ in range(4):
            session.advance(1)
    assert session.model.steps == 3


def test_an_oversized_opening_is_refused():
    assert_refused(invoke("dashboard", "--no-open", "--users=6000"), "6,000 users", "5,000")


def test_a_downloaded_scenario_holds_changes_and_uploads(session):
    links = "follower,leader\n" + "".join(f"u{n},u{(n * n + 1) % 30}\n" for n in range(30))
    files.upload(session, "network", "links.csv", links.encode(), None)
    files.upload(session, "users", "people.csv", b"name;activity\nu3;0,9\n", None)
    session.model.run(10)
    session.edit("spammers", "0.2")
    session.publish(3, "1.5")
    session.model.run(10)
    zipfile.ZipFile(io.BytesIO(files.download(session.model, "scenario")[1])).extractall()
    assert invoke("run", "scenario.toml", "--out", "again").exit_code == 0
    for table in ("metrics", "users"):
        assert Path(f"again/{table}.csv").read_bytes() == files.download(session.model, table)[1]


@pytest.mark.parametrize(
    ("what", "content", "cause"),
    [
        ("network", lambda: gzip.compress(b"a b\n" * 6_000_000), "20 MB"),
        ("network", lambda: "".join(f"{n} {n + 1}\n" for n in range(6000)).encode(), "6,001 users"),
        ("users", lambda: b"name,activity\nann,5\n", "mine, line 2"),
        ("checkpoint", lambda: b"no zip", "checkpoint"),
    ],
)
def test_a_bad_upload_leaves_the_run_intact(session, what, content, cause):
    model = session.model
    with pytest.raises(ValueError, match=cause):
        files.upload(session, what, "mine", content(), "follower-leader")
    assert session.model is model


def test_the_notebook_widget_opens_a_checkpoint():
    small_model(12).save("saved.zip")
    assert ask(tastemates.dashboard("saved.zip"), action="advance", steps=1)["state"]["step"] == 13
    with pytest.raises(ValueError, match="Did you mean 'leaders'"):
        tastemates.dashboard(leeders=3)


def test_a_bad_request_is_answered():
    reply = ask(tastemates.dashboard(), action="select", user=240)
    assert "from 0 to 239" in reply["error"]
    assert reply["state"]["selected"] is None


def test_a_closed_tab_frees_its_model_and_its_seat(monkeypatch):
    monkeypatch.setattr(page, "_seats", threading.BoundedSemaphore(1))

    def open_tab():
        return solara.render(page.Page(), handle_error=False)[1]

    first = open_tab()
    widget = first.find(DashboardWidget).widget
    ask(widget, action="advance", steps=1)
    model = weakref.ref(widget._session.model)
    assert len(open_tab().find(DashboardWidget)) == 0
    first.close()
    assert model() is None
    assert len(open_tab().find(DashboardWidget)) == 1


@pytest.mark.parametrize("values", [{}, {"dimensions": 64, "users": 200}, {"preset": "quality"}])
def test_each_colour_of_taste_has_its_own_label(values):
    labels = View(Session({"seed": 1, **values})).frame()[0]["run"]["tasteLabels"]
    assert len(set(labels)) == 6


def test_readers_are_charted_at_the_quality_that_the_news_have():
    session = Session({"preset": "classroom", "spammers": 0.1, "seed": 1})
    session.model.run(30)
    expected = session.model.news_frame().groupby("quality", as_index=False)["readers"].mean()
    assert View(session).frame()[0]["readers"] == pytest.approx(expected.to_numpy())
