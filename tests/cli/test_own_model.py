"""`--model` and `--set` in run, resume, sweep and sensitivity."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import FORMAT_3, assert_refused, contents, invoke

from tastemates.experiments.model_file import ModelFile
from tastemates.experiments.runs.own_run import loading_arguments

SOURCE = """
import mesa
from tastemates import NewsModel, RewiringRule

class Restless(RewiringRule):
    def swap(self, model, user):
        leaders, other = model.leaders_of(user), model.random.randrange(12)
        return None if other in (user, *leaders) else (leaders[0], other)

class Editor(mesa.Agent):
    pass

class Mine(NewsModel):
    def __init__(self, Bonus=1.0, stop_at=None, **kwargs):
        self.stop_at = stop_at
        reporters = {"score": lambda model: Bonus * len(model.news)}
        super().__init__(
            preset="classroom", users=12, leaders=2, rewiring=Restless, model_reporters=reporters,
            **kwargs,
        )

    def step(self):
        super().step()
        if self.steps == 3:
            self.publish(0)
            Editor(self)
        self.running = self.steps != self.stop_at
"""
MINE = ["--model", "mine.py:Mine"]
QUICK = ["--steps=6", "--workers=1", "--seed=1", "--replicates=1", "--out=out"]

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _file_and_no_plots(_in_a_scratch_folder, monkeypatch):
    Path("mine.py").write_text(SOURCE)
    monkeypatch.setattr("tastemates.visualization.plots.style.save_figure", lambda *_: None)
    monkeypatch.setattr("tastemates.visualization.plots.run_plot.draw_summary", lambda *_: None)


def direct(steps, **arguments):
    model = ModelFile("mine.py").load()(**{"seed": 1} | arguments)
    model.run(steps)
    return model.metrics_frame()


def assert_metrics(folder, expected):
    pd.testing.assert_frame_equal(pd.read_csv(f"{folder}/metrics.csv"), expected, check_dtype=False)


def test_a_run_resumes_and_repeats_with_its_own_arguments(caplog):
    assert invoke("run", *MINE, "--set=Bonus=3", "--steps=5", "--seed=1", "--out=a").exit_code == 0
    before = contents(Path("a"))
    assert not any(b"mine.py" in raw for raw in before.values())
    assert_refused(invoke("resume", "a"), "--model FILE.py:Mine")
    assert_refused(invoke("resume", "a", *MINE, "--set=Bonus=4"), "not begun with Bonus = 4")
    for value in ("Bonus=4", "stop_at=9"):
        assert_refused(invoke("export", "a", *MINE, f"--set={value}"), "not begun with")
    assert_refused(invoke("run", "a/scenario.toml"), "line 2", "--model FILE.py:Mine")
    assert contents(Path("a")) == before
    assert invoke("resume", "a", *MINE, "--steps=12").exit_code == 0
    assert invoke("run", "a/scenario.toml", *MINE, "--out=b").exit_code == 0
    for folder in "ab":
        assert_metrics(folder, direct(12, Bonus=3))
    assert "is not what" not in caplog.text
    Path("mine.py").write_text(SOURCE.replace("(12)", "(11)"))
    assert invoke("resume", "a", *MINE).exit_code == 0
    assert "The code of Mine is not what the run was begun with" in caplog.text


def test_a_flag_replaces_what_the_class_sets_and_the_model_may_stop_the_run():
    result = invoke("run", *MINE, "--leaders=3", "--users=12", "--set=stop_at=4", "--out=a")
    assert result.exit_code == 0
    assert "The leaders given here replaces what Mine sets" in result.stderr
    assert "users given here" not in result.stderr
    assert "stopped itself at step 4" in result.stdout
    assert set(pd.read_csv("a/users.csv")["leaders"]) == {3}


@pytest.mark.parametrize("name", ["path", "events"])
@pytest.mark.parametrize("bonus", [1, 3])
def test_an_own_argument_may_have_a_name_that_loading_uses(name, bonus):
    Path("mine.py").write_text(SOURCE.replace("Bonus", name))
    flags = [f"--set={name}=3"] * (bonus == 3)
    assert invoke("run", *MINE, *flags, "--steps=5", "--seed=1", "--out=a").exit_code == 0
    assert invoke("export", "a", *MINE).exit_code == 0
    assert invoke("resume", "a", *MINE, "--steps=9").exit_code == 0
    assert_metrics("a", direct(9, **{name: bonus}))


def test_a_checkpoint_may_name_the_users_functions_but_none_of_a_library():
    Path("beside_mine.py").write_text("def chime(): pass")
    imports = "from shutil import rmtree\nfrom pandas import concat\nfrom beside_mine import chime"
    Path("mine.py").write_text(f"{SOURCE}\n{imports}\ndef ring(): pass")
    offered = loading_arguments(ModelFile("mine.py").load(), {})["events"]
    assert [each.__name__ for each in offered] == ["chime", "ring"]


def test_a_bare_checkpoint_asks_for_an_argument_without_a_default():
    Path("mine.py").write_text(SOURCE.replace("Bonus=1.0", "Bonus"))
    assert invoke("run", *MINE, "--set=Bonus=3", "--steps=2", "--out=a").exit_code == 0
    assert_refused(invoke("export", "a/checkpoint.zip", *MINE), "--set Bonus=VALUE")


AS_DEFAULT = SOURCE.replace("rewiring=Restless", "rewiring=rewiring").replace(
    "stop_at=None", "stop_at=None, rewiring=Restless"
)


@pytest.mark.parametrize("source", [SOURCE, AS_DEFAULT], ids=["passed on", "as a default"])
@pytest.mark.parametrize("rule", ["custom:Restless", "co_readers"])
def test_a_run_resumes_with_the_own_rule_or_the_one_that_replaced_it(source, rule):
    Path("mine.py").write_text(source)
    flags = [*MINE, "--seed=1", *[f"--rewiring={rule}"] * (rule == "co_readers")]
    for folder, steps in (("a", 5), ("whole", 25)):
        assert invoke("run", *flags, f"--steps={steps}", f"--out={folder}").exit_code == 0
    for command in (["export", "a"], ["resume", "a", "--steps=25"]):
        result = invoke(*command, *MINE)
        assert result.exit_code == 0, result.stderr
    assert json.loads(Path("a/run.json").read_text())["parameters"]["rewiring"] == rule
    assert_metrics("a", pd.read_csv("whole/metrics.csv"))


@pytest.mark.parametrize(
    ("text", "flags", "phrase"),
    [
        ('model = "mine.py:Mine"', [], "never names code"),
        ('model = "Other"', MINE, "--model FILE.py:Other"),
        ("[own]\nbonus = 2", [], "--model FILE.py:Class"),
        ("[own]\nbonis = 2", MINE, "line 2: Unknown own argument 'bonis'"),
        ('[own]\nbonus = "high"', MINE, "Bonus must be a number"),
        ('rewiring = "custom:Calm"', MINE, "Calm, which Mine does not hand"),
        ("steps = 1", ["--set=Bonus=1"], "there is no --model"),
    ],
)
def test_a_scenario_that_does_not_fit_the_model_is_refused(text, flags, phrase):
    Path("s.toml").write_text(text)
    assert_refused(invoke("run", "s.toml", *flags, "--out=a"), phrase)
    assert not Path("a").exists()


def test_a_sweep_fixes_and_varies_own_arguments():
    Path("s.toml").write_text('model = "Mine"\n[own]\nstop_at = 50\n[vary]\nBonus = [1, 2]\n')
    assert invoke("sweep", "s.toml", *MINE, "--vary=leaders=2,3", *QUICK).exit_code == 0
    last = pd.read_csv("out/results.csv").query("step == 6")
    assert last["score"].tolist() == (last["news"] * [1, 1, 2, 2]).tolist()
    expected = direct(6, seed=last["seed"].iloc[0]).iloc[-1]
    assert last.iloc[0][expected.index].tolist() == pytest.approx(expected.tolist())
    assert_refused(invoke("sweep", "--vary=leaders=2,3", *QUICK), "--model FILE.py:Mine")
    assert_refused(invoke("sweep", *MINE, "--vary=Bonus=low,high"), "Bonus must be a number")
    again = invoke("sweep", "s.toml", *MINE, "--vary=leaders=2,3", "--set=stop_at=51", *QUICK)
    assert_refused(again, "different sweep: argument stop_at")


def test_a_sweep_compares_the_rule_of_the_class_with_a_built_in_one():
    wrong = invoke("sweep", *MINE, "--vary=rewiring=none,custom:Calm", *QUICK)
    assert_refused(wrong, "Calm, which Mine does not hand")
    assert not Path("out").exists()
    flags = ["--vary=rewiring=none,custom:Restless", "--baseline=rewiring=custom:Restless"]
    result = invoke("sweep", *MINE, *flags, *QUICK, "--steps=30")
    assert result.exit_code == 0, result.stderr
    last = pd.read_csv("out/results.csv").query("step == 30").set_index("rewiring")
    expected = direct(30, seed=last["seed"].iloc[0]).iloc[-1]
    assert last.loc["custom:Restless", expected.index].tolist() == pytest.approx(expected.tolist())
    assert last.loc["none", "feed_fill"] != expected["feed_fill"]


def test_an_own_argument_can_be_the_baseline():
    result = invoke("sweep", *MINE, "--vary=Bonus=1,3", "--baseline=Bonus=1", *QUICK)
    assert result.exit_code == 0, result.stderr
    last = pd.read_csv("out/results.csv").query("step == 6")
    assert last["score_diff"].tolist() == (last["news"] * [0, 2]).tolist() != [0, 0]


def test_sensitivity_ranks_an_own_argument_by_an_own_reporter():
    ranges = ["--range=Bonus=0:1", "--range=stop_at=50:60", "--metric=score", "--samples=2"]
    assert invoke("sensitivity", *MINE, *ranges, *QUICK).exit_code == 0
    indices = pd.read_csv("out/indices.csv").set_index("parameter")["mu_star"]
    assert indices["Bonus"] > 0 == indices["stop_at"]


def test_stored_folders_of_an_own_model_go_on():
    shutil.copytree(FORMAT_3 / "own-model", ".", dirs_exist_ok=True)
    model = "--model=stored_model.py"
    assert json.loads(Path("run/run.json").read_text())["format_version"] == 3
    assert invoke("resume", "run", model, "--steps=8").exit_code == 0
    assert pd.read_csv("run/metrics.csv")["score"].tolist() == [3 * step for step in range(9)]
    result = invoke("sweep", model, "--set=factor=3", *QUICK[:3], "--replicates=2", "--out=sweep")
    assert "Runs: 1/2" in result.stderr
    assert pd.read_csv("sweep/results.csv")["score"].tolist() == [0, 18] * 2


OTHERS = """
import networkx as nx

class Deaf(NewsModel):
    def __init__(self, **kwargs):
        super().__init__(preset="classroom", users=12, leaders=2)

class Long(Mine):
    def __init__(self, steps=3, **kwargs):
        super().__init__(**kwargs)

class Child(Mine):
    pass

class Plain(NewsModel):
    pass

class Ring(NewsModel):
    def __init__(self, **kwargs):
        super().__init__(network=nx.cycle_graph(12), edge_direction="both", **kwargs)
"""
RING = ["--network=ring.csv", "--edge-direction=both"]


@pytest.fixture
def _others():
    Path("others.py").write_text(SOURCE + OTHERS)
    Path("ring.csv").write_text(
        "source,target\n" + "".join(f"{n},{n % 12 + 1}\n" for n in range(1, 13))
    )


@pytest.mark.usefixtures("_others")
@pytest.mark.parametrize(
    ("command", "name", "flags", "phrase"),
    [
        ("run", "Deaf", ["--leaders=3"], "asks for leaders = 3, but Deaf runs with 2"),
        ("run", "Deaf", ["--seed=1"], "asks for seed = 1"),
        ("run", "Deaf", RING, "has a network, but Deaf has none"),
        ("run", "Long", ["--set=steps=5"], "has an argument steps"),
        ("run", "Mine", ["--set=max_noise=1"], "Use --max-noise"),
        ("sweep", "Ring", ["--vary=leaders=2,3"], "leaders cannot be varied"),
    ],
)
def test_a_flag_is_never_lost_on_an_own_model(command, name, flags, phrase):
    result = invoke(command, f"--model=others.py:{name}", *flags, "--steps=1", "--out=a")
    assert_refused(result, phrase)
    assert not Path("a").exists()


@pytest.mark.usefixtures("_others")
def test_a_class_is_not_blamed_for_what_a_network_overrules():
    result = invoke("sweep", "--model=others.py:Plain", *RING, "--leaders=11", *QUICK)
    assert result.exit_code == 0, result.stderr


@pytest.mark.usefixtures("_others")
def test_a_run_goes_on_only_with_the_class_that_began_it():
    assert invoke("run", "--model=others.py:Mine", "--steps=1", "--out=a").exit_code == 0
    assert_refused(invoke("resume", "a", "--model=others.py:Child"), "--model FILE.py:Mine")
