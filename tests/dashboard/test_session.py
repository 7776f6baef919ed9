"""The dashboard's server side, without a browser."""

import gzip
import io
import zipfile
from pathlib import Path

import pytest
from helpers import assert_same_run, invoke, small_model

import tastemates
from tastemates import NewsModel
from tastemates.model.settings.parameters import DECLARATIONS
from tastemates.visualization.dashboard import files, limits
from tastemates.visualization.dashboard.frames.description import page_description
from tastemates.visualization.dashboard.frames.view import View
from tastemates.visualization.dashboard.runs.session import Session

SURVEY = b"ego,alter,likes,asks\na,b,1,0\na,c,0,1\nb,a,1,0\nb,c,1,1\nc,a,0,1\nc,b,0,0\n"


def ask(widget, **request):
    return widget.conversation.answer(request, [])[0]


def upload(session, what, name, content, **options):
    list(files.open_upload(session, files.Upload(what, name, content, options)))


def test_every_parameter_has_one_field():
    names = [field["name"] for _, fields in page_description()["groups"] for field in fields]
    assert sorted(names) == sorted(DECLARATIONS)


def test_live_values_apply_at_once_and_others_wait_for_a_reset(session):
    session.model.run(5)
    session.form.edit("reads", "5")
    session.form.edit("leaders", "6")
    assert (session.model.parameters.reads, session.model.parameters.leaders) == (5, 4)
    assert [session.form.shown()[name]["waits"] for name in ("reads", "leaders")] == [False, True]
    assert View(session.run).frame()[0]["changes"] == [[5, "Stories read per visit: 5"]]
    session.reset()
    assert_same_run(session.model, NewsModel(preset="classroom", seed=1, reads=5, leaders=6))


def test_a_conflict_between_fields_shows_until_either_is_mended(session):
    session.form.edit("active_tastes", "6")
    assert "at most dimensions" in session.form.errors["active_tastes"]
    session.form.edit("dimensions", "8")
    assert session.form.errors == {}


@pytest.mark.parametrize("name", DECLARATIONS)
def test_nonsense_in_any_field_changes_nothing(session, name):
    before = session.model.parameters
    for text in ("-1e99", "nan", "<b>", "1,5,"):
        session.form.edit(name, text)
        assert session.form.errors[name].startswith("Enter")
    assert (session.model.parameters, session.model.changes) == (before, [])


def test_a_run_stops_at_its_limit(session, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STEPS", 3)
    with pytest.raises(ValueError, match="stops at 3 steps"):
        for _ in range(4):
            session.advance(1)
    assert session.model.steps == 3


def test_fields_take_a_decimal_comma_and_state_the_page_s_limits(session):
    session.form.edit("damping", "0,5")
    assert session.model.parameters.damping == 0.5
    session.form.edit("threshold", "1,000")
    session.form.edit("users", "0")
    assert session.form.errors == {
        "threshold": "Enter 1.000 or 1000.",
        "users": "Enter a whole number from 2 to 5,000.",
    }


def test_all_that_is_beyond_the_paper_is_live_but_memory(session):
    values = {"turnover": "0.1", "drift": "0.1", "serendipity": "0.1", "memory": "20"}
    for name, text in values.items():
        session.form.edit(name, text)
    assert [name for name in values if session.form.shown()[name]["waits"]] == ["memory"]
    assert len(session.model.changes) == 3
    session.reset()
    assert session.model.parameters == NewsModel(preset="classroom", seed=1, **values).parameters


def test_a_followed_news_shows_its_readers_by_serendipity_too():
    session = Session({"preset": "classroom", "serendipity": 0.5, "seed": 1})
    list(session.go_to(10))
    readers = session.model.news_frame()["readers"][0]
    assert session.model.cascades_frame()["other_readers"][0] > 0
    assert len(View(session.run).frame(followed=0)[1]["cascade"]) == readers


@pytest.mark.slow
def test_a_downloaded_scenario_holds_changes_and_uploads(session):
    links = "follower,leader\n" + "".join(f"u{n},u{(n * n + 1) % 30}\n" for n in range(30))
    upload(session, "network", "links.csv", links.encode())
    upload(session, "users", "people.csv", b"name;activity\nu3;0,9\n")
    session.model.run(10)
    session.form.edit("spammers", "0.2")
    session.publish(3, "1.5")
    session.model.run(10)
    zipfile.ZipFile(io.BytesIO(files.download(session.model, "scenario")[1])).extractall()
    assert invoke("run", "scenario.toml", "--out", "again").exit_code == 0
    for table in ("metrics", "users"):
        assert Path(f"again/{table}.csv").read_bytes() == files.download(session.model, table)[1]
    other = Session({"preset": "classroom"})
    upload(other, "scenario", *files.download(session.model, "scenario"))
    assert_same_run(other.model, session.model)


@pytest.mark.parametrize(
    ("what", "content", "cause"),
    [
        ("network", lambda: gzip.compress(b"a b\n" * 6_000_000), "20 MB"),
        ("network", lambda: "".join(f"{n} {n + 1}\n" for n in range(6000)).encode(), "6,001 users"),
        ("users", lambda: b"name,activity\nann,5\n", "mine, line 2"),
        ("network", lambda: SURVEY, "How to read a network"),
        ("scenario", lambda: b"users = 6000", "6,000 users"),
        ("checkpoint", lambda: b"no zip", "checkpoint"),
    ],
)
def test_a_bad_upload_leaves_the_run_intact(session, what, content, cause):
    model = session.model
    with pytest.raises(ValueError, match=cause):
        upload(session, what, "mine", content(), edge_direction="follower-leader")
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


@pytest.mark.parametrize("values", [{}, {"dimensions": 64, "users": 200}, {"preset": "quality"}])
def test_each_colour_of_taste_has_its_own_label(values):
    labels = View(Session({"seed": 1, **values}).run).frame()[0]["tasteLabels"]
    assert len(set(labels)) == 6


def test_readers_are_charted_at_the_quality_that_the_news_have():
    session = Session({"preset": "classroom", "spammers": 0.1, "seed": 1})
    session.model.run(30)
    expected = session.model.news_frame().groupby("quality", as_index=False)["readers"].mean()
    assert View(session.run).frame()[0]["readers"] == pytest.approx(expected.to_numpy())
