"""Checkpoints, scenarios and folders of a user's own code, opened in the dashboard."""

import base64
import gzip
import re
from pathlib import Path

import mesa
import pytest
from helpers import ROOT, assert_refused, assert_same_run, invoke, small_model
from own_code import SMALL, Mine, Stay, ask, plain

import tastemates
from tastemates import InputError, NewsModel
from tastemates.experiments.model_file import ModelFile


def test_downloads_open_again_only_with_the_model_that_they_name():
    widget = tastemates.dashboard(model_class=Mine, seed=1, shock=2)
    ask(widget, "go", step=6)
    for what in ("scenario", "checkpoint"):
        file = ask(widget, "download", what=what)
        upload = {"what": what, "name": file["fileName"]}
        other = tastemates.dashboard(model_class=Mine)
        assert "error" not in ask(other, "upload", file["file"], **upload)
        assert_same_run(other.model, widget.model)
        assert ask(other, "advance", steps=1)["reporter twice"].tolist() == [14]
        assert "shock=2" in other.conversation.session.address
        refusal = ask(tastemates.dashboard(), "upload", file["file"], **upload)["error"]
        assert "--model FILE.py:Mine" in refusal


@pytest.mark.parametrize("own", [{"model_class": Mine}, {"rewiring": Stay, **SMALL}])
def test_the_checkpoint_of_a_built_in_rule_in_place_of_an_own_one_opens_again(own):
    widget, other = tastemates.dashboard(**own), tastemates.dashboard(**own)
    ask(widget, "edit", name="rewiring", text="co_readers")
    ask(widget, "reset")
    ask(widget, "go", step=6)
    file = ask(widget, "download", what="checkpoint")["file"]
    assert "error" not in ask(other, "upload", file, what="checkpoint", name="saved.zip")
    for step in (12, 3, 12):
        for each in (widget, other):
            assert "error" not in ask(each, "go", step=step)
        assert_same_run(other.model, widget.model)
    assert other.model.parameters.rewiring == "co_readers"


def test_an_own_checkpoint_counts_only_the_settings_that_differ_from_its_preset():
    Mine(seed=1, memory=9).save("saved.zip")
    run = ask(tastemates.dashboard("saved.zip", model_class=Mine), "hello")["state"]["run"]
    assert (run["preset"], run["ownSettings"]) == ("classroom", ["users", "leaders", "memory"])


class Editor(mesa.Agent):
    pass


class Hiring(NewsModel):
    def step(self):
        super().step()
        Editor(self)


def test_agents_that_came_in_mid_run_are_loaded_but_an_upload_gets_no_functions():
    saved = Hiring(**SMALL)
    saved.run(3)
    saved.save("saved.zip")
    opened, other = (
        tastemates.dashboard("saved.zip", model_class=Hiring),
        tastemates.dashboard(Hiring),
    )
    content = Path("saved.zip").read_bytes()
    assert "error" not in ask(other, "upload", content, what="checkpoint", name="saved.zip")
    assert [len(each.model.agents_by_type[Editor]) for each in (opened, other)] == [3, 3]
    assert other.conversation.session.for_upload(saved.initial_parameters)["events"] == []


class Planning(NewsModel):
    def __init__(self, **kwargs):
        super().__init__(preset="classroom", users=30, changes=[{"step": 2, "join": 1}], **kwargs)
        self.add_user()


@pytest.mark.parametrize("cls", [Mine, Planning])
def test_a_checkpoint_does_not_repeat_the_changes_that_its_class_makes(cls):
    widget = tastemates.dashboard(model_class=cls, seed=1)
    ask(widget, "go", step=6)
    ask(widget, "edit", name="reads", text="1")
    ask(widget, "go", step=8)
    widget.model.save("saved.zip")
    other = tastemates.dashboard("saved.zip", model_class=cls)
    assert other.conversation.started().run.by_hand == [{"step": 6, "reads": 1}]
    for action, step in (("go", 10), ("go", 7), ("reset", 0), ("go", 6)):
        for each in (widget, other):
            assert "error" not in ask(each, action, step=step)
        assert_same_run(other.model, widget.model)


def test_a_plain_checkpoint_says_to_leave_the_own_code_out():
    small_model(2).save("plain.zip")
    with pytest.raises(InputError, match="Open it without that code"):
        tastemates.dashboard("plain.zip", model_class=Mine)


@pytest.mark.slow
def test_a_run_s_folder_goes_back_and_is_exported_with_its_model():
    shocked = f"--model={ROOT / 'examples' / 'shocked.py'}:Shocked"
    flags = ["--users=30", "--steps=8", "--set=shock_at=3", "--seed=1", "--out=run"]
    assert invoke("run", shocked, *flags).exit_code == 0
    cls = ModelFile(shocked.removeprefix("--model=")).load()
    widget = tastemates.dashboard("run", model_class=cls)
    for step in (8, 5, 10):
        assert "error" not in ask(widget, "go", step=step)
        assert_same_run(widget.model, plain(step, cls, users=30, seed=1, shock_at=3))
    for command in ("dashboard", "export"):
        assert_refused(invoke(command, "run"), "--model FILE.py:Shocked")
    assert invoke("export", "run", shocked).exit_code == 0
    recording = re.search('"text/plain">(.*?)<', Path("run/run.html").read_text("utf-8"))[1]
    assert b"reporter spam_links" in gzip.decompress(base64.b64decode(recording))
    assert_refused(invoke("dashboard", "--reload"), "--model")
