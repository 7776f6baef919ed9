import json
import shutil
from pathlib import Path

import mesa
import pandas as pd
import pytest
from helpers import FORMAT_1, SMALL, SMALL_FLAGS, assert_refused, contents, invoke, small_model
from scipy import stats

from tastemates import NewsModel, User, sweep
from tastemates.experiments.folders import locked
from tastemates.model.measures.metrics import METRICS

GRID = {"similarity_weight": [0.5, 1.0], "rewiring": ["local", "global"]}
OUT = Path("out")

pytestmark = pytest.mark.slow


def small_sweep(vary=GRID, **settings):
    usual = {"replicates": 2, "steps": 25, "seed": 1, "workers": 1, "progress": False}
    return sweep(vary, **SMALL | usual | settings)


def command(*arguments):
    flags = ["--steps", 12, "--replicates", 2, "--workers", 1, "--out", OUT]
    return invoke("sweep", *SMALL_FLAGS, *flags, *arguments)


def test_batch_run_gives_the_rows_of_a_sweep():
    results = small_sweep(every=5, model_reporters={"links": lambda m: len(m.network.edges)})
    parameters = SMALL | GRID | {"seed": results["seed"].unique().tolist()}
    parameters["model_reporters"] = [{"links": lambda model: len(model.network.edges)}]
    rows = mesa.batch_run(
        NewsModel, parameters, max_steps=25, data_collection_period=5, display_progress=False
    )
    columns = [*GRID, *METRICS, "links"]
    found, expected = (
        table[columns].sort_values([*GRID, "seed", "step"], ignore_index=True)
        for table in (pd.DataFrame(rows), results)
    )
    assert len(found) == 8 * 6
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_rows_are_those_of_direct_runs():
    results = small_sweep()
    assert results.groupby([*GRID, "seed"]).ngroups == 8
    for (weight, rule, seed), rows in results.groupby([*GRID, "seed"]):
        direct = small_model(25, similarity_weight=weight, rewiring=rule, seed=seed).metrics_frame()
        expected = direct.iloc[[0, 10, 20, 25]].reset_index(drop=True)
        found = rows[direct.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.mark.parametrize(
    ("steps", "every", "expected"),
    [(0, 10, [0]), (1, 10, [0, 1]), (6, 3, [0, 3, 6]), (7, 3, [0, 3, 6, 7]), (2, 1, [0, 1, 2])],
)
def test_the_last_step_is_there_once(steps, every, expected):
    assert small_sweep({}, replicates=1, steps=steps, every=every)["step"].tolist() == expected


def test_replicates_are_paired_and_workers_change_nothing():
    results = small_sweep()
    assert results.groupby("replicate")["seed"].nunique().tolist() == [1, 1]
    assert results["seed"].nunique() == 2
    assert not set(results["seed"]) & set(small_sweep(seed=2)["seed"])
    pd.testing.assert_frame_equal(small_sweep(workers=2), results, check_exact=True)


@pytest.mark.parametrize("step", [0, 1])
def test_a_varied_value_that_a_change_replaces_at_once_gets_a_note(step, caplog):
    small_sweep({"reads": [1, 2]}, changes=[{"step": step, "reads": 3}], progress=True)
    assert ("reads is varied, but a change at step 0" in caplog.text) == (step == 0)


@pytest.mark.parametrize("vary", [{}, {"reads": "1:3"}, GRID, GRID | {"reads": [1, 2]}])
def test_the_folder(vary):
    results = small_sweep(vary, replicates=3, out=OUT)
    pd.testing.assert_frame_equal(pd.read_parquet(OUT / "results.parquet"), results)
    pd.testing.assert_frame_equal(pd.read_csv(OUT / "results.csv"), results, check_dtype=False)
    assert (OUT / "plot.png").stat().st_size > 10_000
    assert "mesa" in json.loads((OUT / "sweep.json").read_text())["versions"]

    values = results.query("step == 25")["average_differences"].iloc[-3:]
    low, high = stats.t.interval(0.95, 2, values.mean(), values.sem())
    last = pd.read_csv(OUT / "summary.csv").iloc[-1]
    found = [last[f"average_differences_{end}"] for end in ("mean", "low", "high")]
    assert found == pytest.approx([values.mean(), low, high])


def test_flags_override_the_file():
    Path("s.toml").write_text(
        "seed = 4\nreads = 9\n[vary]\ndamping = '0.5:0.7:0.1'\nmax_noise = [0, 1]\n"
    )
    assert command("s.toml", "--vary", "reads=1,2", "--max-noise", 2).exit_code == 0
    results = pd.read_csv(OUT / "results.csv")
    found = [sorted(set(results[name])) for name in ("damping", "reads", "max_noise")]
    assert found == [[0.5, 0.6, 0.7], [1, 2], [2]]


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--vary", "users=20,3"], "At users = 3: leaders (L)"),
        (["--vary", "damping=0.5,0"], "damping (λ)"),
        (["--vary", "dampng=0.5"], "Did you mean 'damping'"),
        (["--vary", "damping"], "NAME=VALUES"),
        (["--vary", "damping="], "damping (λ)"),
        (["--vary", "damping=1:0.5:0.1"], "START:STOP:STEP"),
        (["--vary", "damping=0.1:1:0"], "START:STOP:STEP"),
        (["--vary", "damping=0.1:1:1e-12"], "more than 100,000"),
        (["--vary", "max_noise=0,5,0,7"], "Decimals take a point"),
        (["--vary", "seed=1,2"], "use replicates"),
        (["--vary", "leaders=2,3"], "both fixed and varied"),
        (["--vary", "reads=1:1000", "--vary", "max_noise=0:999"], "2,000,000 runs"),
        (["--workers", 0], "workers must be"),
        (["--scheduler", "tcp://127.0.0.1:1"], "either workers or a scheduler"),
    ],
)
def test_the_whole_grid_is_checked_before_anything_runs(flags, phrase):
    assert_refused(command(*flags), phrase)
    assert not OUT.exists()


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--vary", "reads=1,3"], "vary is"),
        (["--vary", "reads=1,2", "--damping", 0.5], "damping is 0.9 there and 0.5 here"),
        (["--vary", "reads=1,2", "--steps", 13], "steps is 12 there"),
        (["--vary", "reads=1,2", "--seed", 2], "seed is 1 there"),
        (["--vary", "reads=1,2", "--replicates", 1], "with 2 replicates"),
    ],
)
def test_a_different_sweep_in_the_same_folder_is_refused(flags, phrase):
    command("--vary", "reads=1,2", "--seed", 1)
    before = contents(OUT)
    assert_refused(command(*flags), phrase)
    assert contents(OUT) == before


def test_a_second_process_and_a_foreign_folder_are_refused():
    with locked(OUT):
        assert_refused(command(), "Another process")
    (OUT / "results.csv").write_text("mine")
    assert_refused(command(), "holds no sweep")
    assert contents(OUT) == {"results.csv": b"mine"}


def test_an_edited_rule_makes_a_different_sweep():
    class Picky(User):
        bar = 1

    small_sweep({}, user_class=Picky, out=OUT)
    Picky.bar = 2
    with pytest.raises(ValueError, match=r"different sweep.*Picky"):
        small_sweep({}, user_class=Picky, out=OUT)


def test_a_sweep_folder_of_format_1_opens_whole_and_takes_more_replicates():
    shutil.copytree(FORMAT_1 / "sweep", OUT)
    stored, runs = pd.read_csv(OUT / "results.csv"), contents(OUT / "runs")
    flags = ["--preset", "classroom", "--users", 24, "--vary", "leaders=2,3", "--steps", 25]
    result = invoke("sweep", *flags, "--replicates", 3, "--workers", 1, "--out", OUT)
    assert "Runs: 4/6" in result.stderr
    assert runs.items() <= contents(OUT / "runs").items()
    found = pd.read_csv(OUT / "results.csv").query("replicate < 2").reset_index(drop=True)
    pd.testing.assert_frame_equal(found[stored.columns], stored)


def test_a_reporter_of_mixed_types_is_stored_as_text():
    reporters = {"odd": lambda model: 1.5 if model.steps else "n/a"}
    small_sweep({}, replicates=1, steps=1, model_reporters=reporters, out=OUT)
    assert pd.read_parquet(OUT / "results.parquet")["odd"].tolist() == ["n/a", "1.5"]
