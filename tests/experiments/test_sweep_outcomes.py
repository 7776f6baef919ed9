"""What a sweep brings back beside the metrics, and the user's own model in it."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import FORMAT_1, SMALL, SMALL_FLAGS, contents, invoke, small_model

from tastemates import InputError, NewsModel, sweep
from tastemates.experiments.batch.job import Job
from tastemates.experiments.batch.runner import Runner
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.folders import package_versions
from tastemates.model.measures.metrics import METRICS

OUT = Path("out")
QUIET = {"replicates": 2, "steps": 10, "seed": 1, "workers": 1, "progress": False}

pytestmark = pytest.mark.slow


def small_sweep(vary=None, **settings):
    return sweep(vary, **SMALL | QUIET | settings)


@pytest.mark.parametrize("name", ["users", "news"])
def test_a_kept_table_is_that_of_a_direct_run(name):
    small_sweep({"reads": [1, 3]}, turnover=0.02, keep=name, out=OUT)
    kept = pd.read_parquet(OUT / f"{name}.parquet")
    assert len(pd.read_csv(OUT / f"{name}.csv")) == len(kept)
    runs = kept.groupby(list(kept)[:3])
    assert len(runs) == 4
    for (reads, _, seed), rows in runs:
        direct = getattr(small_model(10, reads=reads, turnover=0.02, seed=seed), f"{name}_frame")()
        pd.testing.assert_frame_equal(rows.iloc[:, 3:].reset_index(drop=True), direct)


def test_a_varied_parameter_does_not_hide_the_users_own_column():
    sweep({"leaders": [2, 3]}, preset="classroom", users=24, keep="users", out=OUT, **QUIET)
    users = pd.read_csv(OUT / "users.csv")
    assert next(iter(users)) == "run_leaders"
    assert users["run_leaders"].equals(users["leaders"])


def test_tables_can_be_asked_for_later_and_then_stay_current():
    results = small_sweep(out=OUT)
    pd.testing.assert_frame_equal(small_sweep(keep="users", out=OUT), results)
    small_sweep(replicates=3, out=OUT)
    assert pd.read_csv(OUT / "users.csv").groupby("replicate").size().tolist() == [35] * 3


def test_agent_reporters_are_asked_at_the_sampled_steps_only():
    asked = set()
    reporters = {"news": lambda user: asked.add(user.model.steps) or len(user.model.news)}
    results = small_sweep(every=4, agent_reporters=reporters, out=OUT)
    assert asked == {0, 4, 8, 10}
    agents = pd.read_csv(OUT / "agents.csv")
    assert list(agents) == ["replicate", "seed", "step", "agent_id", "news"]
    by_step = agents.groupby(["replicate", "step"])["news"]
    assert by_step.size().tolist() == [35] * 8
    assert by_step.max().tolist() == results["news"].tolist()


def test_agents_reports_join_the_kept_users_while_users_come_and_go():
    small_sweep(turnover=0.03, agent_reporters={"f": "followers"}, keep="users", out=OUT)
    users, agents = (pd.read_parquet(OUT / f"{name}.parquet") for name in ("users", "agents"))
    joined = agents.query("step == 10").merge(users, on=["replicate", "agent_id"], validate="1:1")
    assert len(users) > len(joined) == 2 * 35
    assert joined["f"].equals(joined["followers"])


def test_the_changing_world_is_that_of_direct_runs():
    world = {"turnover": 0.02, "drift": 0.1, "memory": 4, "serendipity": 0.3}
    points = [{"turnover": 0, "drift": 0, "memory": None, "serendipity": 0}, world]
    points += [points[0] | {name: value} for name, value in world.items()]
    results = small_sweep(points=points, replicates=1, steps=20, every=1)
    for point, rows in results.groupby("point"):
        direct = small_model(20, seed=rows["seed"].iloc[0], **points[point]).metrics_frame()
        pd.testing.assert_frame_equal(rows[list(direct)].reset_index(drop=True), direct)
    assert results.query("step == 20")["approval_fraction"].nunique() == len(points)


def test_feed_fill_stands_beside_approval_and_empty_feeds_are_told(caplog):
    flags = [*SMALL_FLAGS, "--steps=30", "--replicates=2", "--workers=1", "--serendipity=1"]
    assert "approval_fraction  feed_fill" in invoke("sweep", *flags, "--vary=reads=1,2").stdout
    assert "mostly empty" not in caplog.text
    invoke("sweep", *flags, "--vary=reads=1,200")
    assert "Feeds are mostly empty at 1 of 2 points: reads = 200 (" in caplog.text


def test_costly_reporters_can_rest_between_rows():
    calls = []
    reporters = {"count": lambda model: calls.append(model.steps) or len(model.news)}
    settings = {"replicates": 1, "steps": 100, "every": 50, "model_reporters": reporters}
    sampled = small_sweep(sample_reporters=True, **settings)
    assert [step for step in calls if step] == [50, 100]
    assert len(calls) <= 4
    pd.testing.assert_frame_equal(sampled, small_sweep(**settings), check_exact=True)
    assert set(calls) == set(range(101))


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({"keep": "users"}, "out="),
        ({"agent_reporters": {"q": "quality"}}, "out="),
        ({"agent_reporters": {"step": "quality"}, "out": OUT}, "Rename"),
        ({"model_reporters": {"replicate": "steps"}}, "Rename"),
        ({"sample_reporters": True}, "no model_reporters"),
        ({"model_class": dict}, "subclass of tastemates.NewsModel"),
        ({"keep": "users", "users": 500_000, "replicates": 50, "out": OUT}, "25,000,000 rows of"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_runs(settings, phrase):
    with pytest.raises(InputError, match=phrase):
        small_sweep(**settings)
    assert not OUT.exists()


class Shocked(NewsModel):
    """Has arguments, parameters and a reporter of its own."""

    def __init__(self, shock_at=5, data=None, **kwargs):
        self.shock_at = shock_at
        reporters = {"bar": lambda model: model.parameters.threshold}
        own = {"users": 24, "reads": shock_at, "model_reporters": reporters}
        super().__init__(preset="classroom", **own, **kwargs)

    def step(self):
        super().step()
        if self.steps == self.shock_at:
            self.change(threshold=2.5)


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_subclass_runs_with_its_own_arguments_parameters_and_reporters(workers):
    settings = QUIET | {"workers": workers, "every": 1, "model_class": Shocked, "out": OUT}
    results = sweep({"shock_at": "3,7"}, **settings)
    for (shock_at, seed), rows in results.groupby(["shock_at", "seed"]):
        direct = Shocked(shock_at, seed=seed)
        direct.run(10)
        expected = direct.metrics_frame()
        pd.testing.assert_frame_equal(rows[list(expected)].reset_index(drop=True), expected)
        assert rows["bar"].tolist() == [1.5] * (shock_at + 1) + [2.5] * (10 - shock_at)
        assert (set(rows["reads"]), set(rows["users"])) == ({shock_at}, {24})


def test_another_argument_or_an_edit_of_the_subclass_makes_a_different_sweep(monkeypatch):
    settings = QUIET | {"model_class": Shocked, "out": OUT}
    for _ in range(2):
        sweep(data=pd.DataFrame({"a": [1]}), **settings)
    with pytest.raises(InputError, match="different sweep: argument data"):
        sweep(data=pd.DataFrame({"a": [2]}), **settings)
    monkeypatch.setattr(Shocked, "extra", 1, raising=False)
    with pytest.raises(InputError, match="different sweep: custom:Shocked"):
        sweep(data=pd.DataFrame({"a": [1]}), **settings)


def test_a_subclass_that_would_make_the_table_lie_is_refused():
    class Deaf(NewsModel):
        def __init__(self, **kwargs):
            super().__init__(**kwargs | {"reads": 1})

    class Quitter(NewsModel):
        def step(self):
            super().step()
            self.running = self.steps < 4

    class Closed(NewsModel):
        def __init__(self):
            super().__init__()

    with pytest.raises(InputError, match=r"must take \*\*kwargs"):
        small_sweep(model_class=Closed)
    with pytest.raises(InputError, match="asks for reads = 2, but Deaf runs with 1"):
        small_sweep({"reads": [2, 1]}, model_class=Deaf)
    with pytest.raises(RuntimeError, match="asks for reads = 2, but Deaf runs with 1"):
        small_sweep({"reads": [1, 2]}, model_class=Deaf)
    with pytest.raises(RuntimeError, match="stopped itself at step 4"):
        small_sweep(model_class=Quitter)


def halves(count):
    half = pd.array([None if n % 2 else n // 2 for n in range(count)], "Int64")
    return {"numbers": pd.DataFrame({"n": range(count), "half": half})}


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_job_with_its_own_function_is_run_stored_and_resumed(workers):
    jobs = [Job(f"to-{n}", f"up to {n}", {"count": n}, function=halves) for n in (2, 5, "x")]
    store, reports = RunStore(OUT), []
    for _ in range(2):
        (failure,) = Runner(workers).complete(jobs, store, lambda *told: reports.append(told))
        assert str(failure).startswith("up to x: TypeError")
    assert [done for done, _ in reports] == [0, 1, 2, 3, 2, 3]
    pd.testing.assert_frame_equal(store.get(jobs[1])["numbers"], halves(5)["numbers"])


def test_a_sweep_of_release_1_is_extended_with_later_metrics_empty_and_its_versions_kept(caplog):
    shutil.copytree(FORMAT_1 / "sweep", OUT)
    stored, runs = pd.read_csv(OUT / "results.csv"), contents(OUT / "runs")
    settings = {"preset": "classroom", "users": 24, "steps": 25, "workers": 1, "out": OUT}
    later = [name for name in METRICS if name not in stored]
    for replicates in 2, 3, 4:
        results = sweep({"leaders": [2, 3]}, replicates=replicates, progress=False, **settings)
        old = results.query("replicate < 2").reset_index(drop=True)
        pd.testing.assert_frame_equal(old[list(stored)], stored)
        assert old[later].isna().all(axis=None)
        assert results.query("replicate >= 2 and step > 0")[later].notna().all(axis=None)
    assert "feed_fill" in later
    assert "4 of 8 runs were made before feed_fill was measured" in caplog.text
    assert runs.items() <= contents(OUT / "runs").items()
    versions = pd.read_csv(OUT / "versions.csv").set_index("run")["tastemates"]
    assert versions.tolist() == (["1.0.0"] * 2 + [package_versions()["tastemates"]] * 2) * 2
    assert json.loads((OUT / "sweep.json").read_text())["versions"]["tastemates"] == "1.0.0"
    with pytest.raises(InputError, match=r"drift is 0\.0 there and 0\.1 here"):
        sweep({"leaders": [2, 3]}, replicates=4, drift=0.1, **settings)


def test_each_run_keeps_the_versions_that_made_it(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(package_versions(), "numpy", "0.1.2")
        small_sweep(replicates=1, out=OUT)
    small_sweep(replicates=2, out=OUT)
    versions = pd.read_csv(OUT / "versions.csv")["numpy"]
    assert versions.tolist() == ["0.1.2", package_versions()["numpy"]]


def test_a_reporter_named_like_a_later_metric_or_parameter_keeps_its_column(caplog):
    reporters = {"feed_fill": lambda _: -7, "memory": lambda _: "mine", "run": "steps"}
    results = small_sweep(model_reporters=reporters, memory=5, out=OUT)
    for table in results, pd.read_csv(OUT / "results.csv"):
        assert (set(table["feed_fill"]), set(table["memory"])) == ({-7}, {"mine"})
        assert table["run"].equals(table["step"])
    assert set(pd.read_csv(OUT / "summary.csv")["feed_fill_mean"]) == {-7}
    assert "mostly empty" not in caplog.text
    with pytest.raises(InputError, match="both a reporter and varied"):
        small_sweep({"memory": [2, 3]}, model_reporters=reporters)
