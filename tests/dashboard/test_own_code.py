"""A user's own class, rules and reporters in the dashboard, without a browser."""

import random
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, assert_same_run, small_model
from own_code import SMALL, Counting, Mine, Stay, ask, plain

import tastemates
from tastemates import InputError, NewsModel, Parameters, Recommender, RewiringRule, User
from tastemates.experiments.model_file import ModelFile
from tastemates.visualization.dashboard.conversation import Conversation
from tastemates.visualization.dashboard.opening import opening_with_file

HERD = (ROOT / "examples" / "herd.py").read_text(encoding="utf-8")


class Flat(tastemates.Similarity):
    def between(self, model, follower, leader):
        return 0.5


class Newest(Recommender):
    def feed(self, model, user):
        return [n for n in range(len(model.news))[-2:] if n not in model.ratings_of(user)]


@pytest.mark.parametrize(
    "given",
    [
        {"user_class": Counting},
        {"user_class": [Counting, tastemates.Spammer], "spammers": 0.1},
        {"similarity": Flat},
        {"similarity": Flat()},
        {"recommender": Newest},
        {"rewiring": Stay()},
        {"model_reporters": {"count": lambda model: len(model.news), "clock": "steps"}},
        {"agent_reporters": {"fans": "followers"}, "tables": {"notes": ["text"]}},
        {"agenttype_reporters": {User: {"fans": "followers"}}},
        {"threads": 1, "changes": [{"step": 3, "reads": 1}]},
        {"seed": None, "rng": 5},
        {"preset": None, "users": None, "seed": None, "parameters": Parameters(**SMALL, reads=1)},
        {"users": None, "network": nx.cycle_graph(9), "edge_direction": "both"},
        {"users": None, "users_file": pd.DataFrame({"name": list("abcdef"), "activity": 1.0})},
    ],
    ids=lambda given: list(given)[-1],
)
def test_the_widget_takes_what_the_model_takes_and_keeps_it(given):
    """Releases 1.0.0 and 1.1.0 both document `dashboard` as taking the model's arguments."""
    arguments = {name: value for name, value in (SMALL | given).items() if value is not None}
    widget, expected = tastemates.dashboard(**arguments), plain(12, **arguments)
    for actions in ([("go", 12)], [("go", 3), ("go", 12)], [("reset", 0), ("go", 12)]):
        for action, step in actions:
            assert "error" not in ask(widget, action, step=step)
        assert_same_run(widget.model, expected)
    for name in ("agent_reporters", "agenttype_reporters", "tables"):
        assert getattr(widget.model.datacollector, name).keys() == given.get(name, {}).keys()
    again = tastemates.dashboard(**arguments)
    assert "error" not in ask(again, "open", address=widget.conversation.session.address)
    assert_same_run(again.model, expected)


def test_the_widget_opens_each_documented_source():
    Path("run.toml").write_text('preset = "classroom"\nusers = 30\nseed = 1\nsteps = 4')
    assert tastemates.dashboard("run.toml", leaders=2).model.parameters.leaders == 2
    built = plain(4, **SMALL)
    Path("run").mkdir()
    built.save("run/checkpoint.zip")
    for source in (Path("run"), "run/checkpoint.zip", built):
        widget = tastemates.dashboard(source)
        ask(widget, "go", step=6)
        assert_same_run(widget.model, plain(6, **SMALL))
    assert built.steps == 4
    assert type(tastemates.dashboard(Mine).model) is Mine


@pytest.mark.parametrize(
    ("source", "given", "cause"),
    [
        (lambda: Mine(seed=1), {}, "pass model_class=Mine"),
        (lambda: small_model(0, rewiring=Stay), {}, "pass rewiring=Stay"),
        (lambda: small_model(0, model_reporters={"a": "steps"}), {}, "model_reporters="),
        (lambda: small_model(0), {"leaders": 2}, "leave out leaders"),
        (nx.DiGraph, {}, "by name"),
        (lambda: None, {"model_class": Stay}, "subclass of tastemates.NewsModel"),
        (lambda: None, {"model_class": Mine, "shok": 1}, "Did you mean 'shock'"),
        (lambda: None, {"model_class": Mine, "users": 6000}, "6,000 users"),
    ],
)
def test_what_cannot_be_shown_says_what_to_pass(source, given, cause):
    with pytest.raises(InputError, match=cause):
        tastemates.dashboard(source(), **given)


def test_own_numbers_and_names_reach_the_page():
    widget = tastemates.dashboard(model_class=Mine, seed=1)
    first = ask(widget, "hello")
    assert first["state"]["inForce"] == [
        ("model", "Mine"),
        ("rewiring", "Stay"),
        ("users", "Counting"),
    ]
    fields = first["state"]["run"]["own"]["fields"]
    assert [field["name"] for field in fields] == ["shock", "share", "loud", "step"]
    reply = ask(widget, "go", step=3)
    assert reply["reporter twice"].tolist() == [2, 4, 6]
    assert np.isnan(reply["reporter word"]).all()
    seen = np.array([user.seen for user in widget.model.users], float)
    assert reply["state"]["attributes"] == ["seen", "rarity"]
    assert reply["own seen"].tolist() == seen.tolist()
    assert reply["own rarity"] == pytest.approx(1 / np.where(seen, seen, np.nan), nan_ok=True)


def test_own_arguments_travel_in_the_link_and_outlast_presets_and_lessons():
    widget = tastemates.dashboard(model_class=Mine, seed=1, shock=2)
    for name, text in {"share": "0,5", "loud": "true", "step": "7", "leaders": "4"}.items():
        assert ask(widget, "edit", name=name, text=text)["state"]["form"][name]["waits"]
    ask(widget, "reset")
    ask(widget, "go", step=5)
    ask(widget, "edit", name="reads", text="1")
    address = ask(widget, "go", step=8)["state"]["address"]
    assert (
        address
        == "model=Mine&seed=1&leaders=4&shock=2&share=0.5&loud=true&own.step=7&at5=reads:1&step=8"
    )
    other = tastemates.dashboard(model_class=Mine, share=0.1)
    ask(other, "open", address=address)
    assert_same_run(other.model, widget.model)
    assert (len(other.model.users), other.model.parameters.leaders) == (31, 4)
    assert "--model FILE.py:Mine" in ask(tastemates.dashboard(), "open", address=address)["error"]

    assert "without your own code" in ask(widget, "lesson", name="spam")["notice"]
    assert type(widget.model) is NewsModel
    ask(widget, "preset", name="classroom")
    assert (widget.model.share, type(widget.model.rules["rewiring"])) == (0.5, Stay)


def test_a_page_cannot_name_a_file_through_an_own_argument():
    class Logged(NewsModel):
        def __init__(self, tag="a", target=None, log="out.csv", **kwargs):
            super().__init__(**kwargs)

    widget = tastemates.dashboard(model_class=Logged, users=30)
    for address in ("tag=../x", "target=mine.py", "log=other"):
        assert "cannot be opened" in ask(widget, "open", address=address)["error"]
    assert "error" not in ask(widget, "open", address="users=30&tag=two words&target=3")


@pytest.mark.parametrize("own", [{"rewiring": Stay, "users": 30}, {"model_class": Mine}])
def test_a_built_in_rule_can_take_the_place_of_an_own_one_and_give_it_back(own):
    widget = tastemates.dashboard(seed=1, **own)
    ask(widget, "edit", name="rewiring", text="hybrid")
    state = ask(widget, "reset")["state"]
    assert ("rewiring", "Stay") not in state["inForce"]
    other = tastemates.dashboard(**own)
    ask(other, "open", address=state["address"])
    assert other.model.parameters.rewiring == "hybrid"
    ask(widget, "edit", name="rewiring", text=state["form"]["rewiring"]["ownChoice"])
    assert ("rewiring", "Stay") in ask(widget, "reset")["state"]["inForce"]


def test_comparing_two_stories_leaves_an_own_model_as_it_is():
    class Tallying(NewsModel):
        def __init__(self, **kwargs):
            self.seen = []
            super().__init__(model_reporters={"seen": lambda _: self.seen.append(1)}, **kwargs)

    own, usual = tastemates.dashboard(Tallying, **SMALL), tastemates.dashboard(**SMALL)
    for widget in (own, usual):
        ask(widget, "go", step=5)
        ask(widget, "edit", name="reads", text="1")
    before = len(own.model.seen)
    assert ask(own, "twins", user=2)["twins"] == ask(usual, "twins", user=2)["twins"]
    assert len(own.model.seen) == before


def test_a_class_that_drops_its_arguments_is_refused():
    class Deaf(NewsModel):
        def __init__(self, **kwargs):
            super().__init__(preset="classroom", users=30)

    with pytest.raises(InputError, match="must pass its arguments on"):
        tastemates.dashboard(Deaf)


def test_half_a_swap_says_what_the_method_returns():
    class Half(RewiringRule):
        def swap(self, model, user):
            return 7

    error = ask(tastemates.dashboard(**SMALL, rewiring=Half), "go", step=9)["error"]
    assert "swap returns only the last two" in error


def test_an_exception_shows_its_line_and_leaves_the_step_before(caplog):
    def fragile(model):
        return 1 / (4 - model.steps)

    widget = tastemates.dashboard(**SMALL, model_reporters={"fragile": fragile})
    line = fragile.__code__.co_firstlineno + 1
    for _ in range(2):
        reply = ask(widget, "go", step=9)
        assert reply["error"].startswith(f"test_own_code.py, line {line}, in fragile: ZeroDivision")
        assert reply["state"]["step"] == 3
    assert "Traceback" in caplog.text


def test_a_change_on_which_a_hook_fails_is_taken_back():
    class Touchy(Stay):
        def on_ratings(self, model, ratings):
            if any(news.quality == 1.75 for news in model.news):
                next(iter([]))

    widget = tastemates.dashboard(**SMALL, rewiring=Touchy)
    ask(widget, "go", step=2)
    assert "in on_ratings: StopIteration" in ask(widget, "publish", user=0, quality=1.75)["error"]
    assert "error" not in ask(widget, "go", step=4)
    assert_same_run(widget.model, plain(4, **SMALL, rewiring=Stay))


def test_a_fault_in_showing_one_user_does_not_stop_the_frames():
    class Partial(Recommender):
        def feed(self, model, user):
            return [[]][user]

    widget = tastemates.dashboard(**SMALL, recommender=Partial)
    reply = ask(widget, "select", user=1)
    assert "in feed: IndexError" in reply["error"]
    assert reply["state"]["selected"] is None


def test_a_run_that_ends_itself_or_cannot_be_repeated_says_so():
    class Careless(User):
        def approves(self, news):
            return luck.random() < 0.5

    luck = random.Random(1)
    widget = tastemates.dashboard(preset="classroom", seed=1, user_class=Careless)
    ask(widget, "go", step=12)
    assert "model.random" in ask(widget, "go", step=10)["error"]
    widget.model.running = False
    assert "ended the run at step 10" in ask(widget, "advance", steps=1)["error"]


def test_saving_the_file_makes_the_same_run_with_the_new_code():
    def saved(text):
        path.write_text(text)
        assert talk.is_outdated
        reply = ask(talk, "reload")
        assert not talk.is_outdated
        return reply

    (path := Path("herd.py")).write_text(HERD)
    opening = opening_with_file(None, SMALL, ModelFile("herd.py:Herd"), {"meetings": "3"}, True)
    talk = Conversation(opening)
    ask(talk, "go", step=2)
    ask(talk, "edit", name="reads", text="1")
    ask(talk, "go", step=20)
    first = talk.session.model

    assert re.match(
        r"herd.py, line 6: .*\n.*last worked", saved(HERD.replace("Rule):", "Rule)"))["error"]
    )
    assert talk.session.model is first
    reply = saved(HERD.replace("other.followers", "other.folowers"))
    assert "herd.py, line 10, in <lambda>: AttributeError" in reply["error"]
    assert reply["replacesRun"]
    assert reply["state"]["step"] < 20
    reply = saved(HERD.replace("star = max", "star = min"))
    assert not reply["replacesRun"]  # the page keeps the whole run that it has pinned
    edited = ModelFile("herd.py").load()
    expected = plain(20, edited, **SMALL, meetings=3, changes=[{"step": 2, "reads": 1}])
    assert_same_run(talk.session.model, expected)
    assert set(expected.network.edges) != set(first.network.edges)

    saved(HERD.replace("meetings", "tries"))
    assert talk.session.model.tries == Conversation(opening).started().model.tries == 10


def test_the_widget_acts_once_on_a_request_that_is_sent_again():
    widget, steps = tastemates.dashboard(**SMALL), []
    widget.send = lambda reply, _: steps.append(reply["state"]["step"])
    for viewer, number in (("a", 1), ("a", 1), ("b", 1), ("a", 1), ("a", 2)):
        request = {"action": "advance", "steps": 1, "viewer": viewer, "number": number}
        widget._handle_custom_msg(request, [])
    assert steps == [1, 1, 2, 1, 3]
