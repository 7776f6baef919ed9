"""A run is its scenario: addresses, the timeline, branches, and saved pages."""

import json
from pathlib import Path
from urllib.parse import quote

import pytest
from helpers import FORMAT_1, assert_refused, assert_same_run, invoke, small_model

from tastemates import InputError, NewsModel
from tastemates.visualization.dashboard import bundle, files
from tastemates.visualization.dashboard.conversation import Conversation
from tastemates.visualization.dashboard.frames.view import View
from tastemates.visualization.dashboard.runs import run as run_module
from tastemates.visualization.dashboard.runs.session import Session

PLAN = [
    {"step": 0, "link": [[1, 2]]},
    {"step": 2, "unlink": [[1, 2]]},
    {"step": 3, "join": 2, "join_kind": "spammer"},
    {"step": 4, "leave": [5, 241]},
    {"step": 6, "reseed": 9},
    {"step": 8, "turnover": 0.02, "drift": 0.1},
]


def opened(address, **opening):
    session = Session({"preset": "classroom", "seed": 99, **opening})
    list(session.open(address))
    return session


def plain_run(steps, changes, **values):
    model = NewsModel(preset="classroom", seed=1, changes=changes, **values)
    model.run(steps)
    return model


def test_an_address_gives_the_same_run_in_another_session():
    session = Session({"preset": "classroom", "seed": 1, "memory": 9, "changes": PLAN})
    list(session.go_to(5))
    session.form.edit("serendipity", "0.2")
    session.publish(3, 2)
    list(session.go_to(20))
    assert_same_run(opened(session.address).model, session.model)
    by_hand = [{"step": 5, "serendipity": 0.2}, {"step": 5, "publish_as": 3, "publish_quality": 2}]
    assert_same_run(session.model, plain_run(20, PLAN + by_hand, memory=9))


def test_an_address_is_short_enough_to_read():
    address = "lesson=spam&seed=7&leaders=5&at3=reads:5,damping:0.8&step=4"
    assert opened(address).address == address


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("users=900000", "5,000"),
        ("step=99999999", "step must be"),
        ("at5=reads:1000", "ratings a step"),
        (f"at0={quote(json.dumps({'join': 900_000}))}", "900,240 users"),
        ("at1=reads:2&" * 501, "500 changes"),
        ("at5=leaders:3", "cannot change"),
        ("at5={", "must look like"),
        ("seed=1&seed=2", "twice"),
        ("lesson=spamm", "Did you mean 'spam'"),
        ("checkpoint=saved.zip", "Unknown parameter"),
        ("network=links.csv", "a link cannot carry"),
        ("rewiring=custom:Mine", "Mine"),
        ("x" * 100_001, "100,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_address_leaves_the_run_intact(session, address, cause):
    Path("links.csv").write_text("follower,leader\na,b\nb,a\n")
    model = session.model
    with pytest.raises(InputError, match=cause):
        list(session.open(address))
    assert session.model is model


@pytest.mark.parametrize("seconds_between_snapshots", [-1e9, 1e9])
def test_going_back_and_branching_give_the_plain_run(monkeypatch, seconds_between_snapshots):
    monkeypatch.setattr(run_module, "_SECONDS_BETWEEN_SNAPSHOTS", seconds_between_snapshots)
    session = Session({"preset": "classroom", "seed": 1, "changes": PLAN})
    list(session.go_to(12))
    session.form.edit("reads", "1")
    for step in (16, 3, 12, 0, 14):
        list(session.go_to(step))
        assert_same_run(session.model, plain_run(step, [*PLAN, {"step": 12, "reads": 1}]))
    list(session.go_to(5))
    session.form.edit("damping", "0.5")
    for step in (15, 5, 13):
        list(session.go_to(step))
        assert_same_run(session.model, plain_run(step, [*PLAN, {"step": 5, "damping": 0.5}]))


def test_a_planned_change_that_cannot_be_made_leaves_the_step_before():
    plan = [{"step": 2, "leave": [5]}, {"step": 4, "publish_as": 5}]
    session = Session({"preset": "classroom", "seed": 1, "changes": plan})
    for _ in range(2):
        with pytest.raises(InputError, match="User 5 has left"):
            list(session.go_to(9))
        assert_same_run(session.model, plain_run(3, plan))


def test_levels_are_those_of_their_time(session):
    list(session.go_to(10))
    session.form.edit("threshold", "1")
    levels = View(session.run).frame()[1]["levels"]
    assert levels[:, 0].tolist() == [0, 10]
    assert levels[:, 1] == pytest.approx([39 / 239, 199 / 239])


def test_a_checkpoint_goes_back_unless_python_altered_its_run():
    small_model(12).save("saved.zip")
    session = Session({"checkpoint": "saved.zip"})
    list(session.go_to(7))
    assert_same_run(session.model, small_model(7))

    altered = small_model(2)
    for user in altered.users:
        user.threshold = 0
    altered.run(10)
    altered.save("saved.zip")
    session = Session({"checkpoint": "saved.zip"})
    with pytest.raises(InputError, match="do not give its run again"):
        list(session.go_to(7))
    assert_same_run(session.model, altered)
    assert_refused(invoke("export", "saved.zip"), "do not give its run again")
    assert not Path("saved.html").exists()


def test_a_released_run_opens_and_is_exported():
    path = FORMAT_1 / "run" / "checkpoint.zip"
    talk = Conversation({"checkpoint": path})
    reply = talk.answer({"action": "follow", "news": 0}, [])[0]
    assert "kept no sources" in reply["error"]
    assert reply["state"]["step"] == NewsModel.load(path).steps
    assert invoke("export", path.parent, "--out=run.html").exit_code == 0
    assert_refused(invoke("export", path.parent, "--out=run.html"), "--overwrite")
    assert_refused(invoke("export", ".", "--overwrite"), "not the folder of a run")


def test_an_uploaded_scenario_names_no_file_of_the_server(session):
    Path("links.csv").write_text("follower,leader\na,b\nb,a\n")
    content = f"network = '{Path('links.csv').absolute()}'".encode()
    with pytest.raises(InputError, match="needs the file"):
        list(files.open_upload(session, files.Upload("scenario", "mine.toml", content)))


@pytest.mark.parametrize(
    "line",
    [
        'import * as all from "./other.js";',
        'import one from "./other.js";',
        'import { one as two } from "./other.js";',
        'import { two } from "./other.js";',
        'import { one } from "./missing.js";',
        'import { one } from "./entry.js";',
        'const later = import("./other.js");',
        "export let count = 0;",
        "export { one };",
        'const end = "</script>";',
    ],
)
def test_joining_modules_fails_loudly(line):
    Path("other.js").write_text("export const one = 1;\n")
    Path("entry.js").write_text('import { one } from "./other.js";\n')
    assert "import" not in bundle.join_modules(Path("entry.js"))
    Path("entry.js").write_text(f"{line}\n")
    with pytest.raises(bundle.BundleError, match=r"entry\.js"):
        bundle.join_modules(Path("entry.js"))
