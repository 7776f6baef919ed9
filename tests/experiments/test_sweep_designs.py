"""Tables of points, samples of ranges, unset values and baselines."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SMALL, SMALL_FLAGS, assert_refused, contents, invoke, small_model
from scipy import stats

from tastemates import InputError, sweep
from tastemates.experiments.sweeps.point_tables import read_points
from tastemates.experiments.sweeps.ranges import sampled_points

OUT = Path("out")
POINTS = pd.DataFrame({"reads": [1, 4, 2], "damping": [0.5, 0.9, 0.7]})

pytestmark = pytest.mark.slow


def small_sweep(vary=None, **settings):
    usual = {"replicates": 2, "steps": 10, "seed": 1, "workers": 1, "progress": False}
    return sweep(vary, **SMALL | usual | settings)


def command(*arguments):
    flags = ["--steps", 10, "--replicates", 2, "--workers", 1, "--out", OUT]
    return invoke("sweep", *SMALL_FLAGS, *flags, *arguments)


def test_each_row_of_a_table_is_run_with_the_seeds_of_a_grid():
    results = small_sweep(points=POINTS).query("step == 10")
    assert list(results)[:6] == ["point", "reads", "damping", "replicate", "seed", "step"]
    assert results["point"].tolist() == [0, 0, 1, 1, 2, 2]
    assert results["seed"].tolist() == small_sweep()["seed"].unique().tolist() * 3
    for row in results.itertuples():
        direct = small_model(10, seed=row.seed, **POINTS.to_dict("records")[row.point])
        assert row.approval_fraction == direct.metrics_frame()["approval_fraction"].iloc[-1]


def test_a_grid_is_run_at_every_row_and_equal_rows_share_their_runs():
    points = [{"reads": 1}, {"reads": 3}, {"reads": 1}]
    results = small_sweep({"max_noise": [0, 2]}, points=points, out=OUT)
    assert len(contents(OUT / "runs")) == 2 * 2 * 2
    first, again = (results.query(f"point == {n}").iloc[:, 1:] for n in (0, 2))
    pd.testing.assert_frame_equal(first, again.set_axis(first.index))
    assert pd.read_csv(OUT / "summary.csv")["runs"].tolist() == [2] * (3 * 2 * 2)


def test_a_table_may_grow_but_not_change():
    small_sweep(points=POINTS[:2], out=OUT)
    runs = {path: path.stat().st_ino for path in OUT.glob("runs/*")}
    pd.testing.assert_frame_equal(small_sweep(points=POINTS, out=OUT), small_sweep(points=POINTS))
    assert runs == {path: path.stat().st_ino for path in runs}
    before = contents(OUT)
    for points, phrase in (POINTS[:2], "with 3 points"), (POINTS[::-1], "different sweep"):
        with pytest.raises(InputError, match=phrase):
            small_sweep(points=points, out=OUT)
    assert contents(OUT) == before


@pytest.mark.parametrize(
    "content",
    [
        b"reads,damping,memory\n1,0.5,\n4,0.125,30\n",
        b"\xef\xbb\xbfDesign\r\n\r\nReads ;Damping;MEMORY\r\n1;0,5;unset\r\n4;0,125;30\r\n;;\r\n",
        "reads\tdamping\tmemory\n1.0\t50%\tNA\n4\t1.25e-1\t3e1\n".encode("utf-16"),
        b'"","reads","damping","memory"\n"1",1,0.5,NA\n"2",4,0.125,30\n',
        b"reads,Remarks,damping,memory\n1,the control,0.5\n4,,0.125,30\n",
        b"reads  damping  memory\n1  .5  none\n4  .125  30\n",
    ],
)
def test_a_file_as_people_save_it(content):
    Path("p.csv").write_bytes(content)
    assert read_points("p.csv").rows == [
        {"reads": 1, "damping": 0.5, "memory": None},
        {"reads": 4, "damping": 0.125, "memory": 30},
    ]


def test_a_workbook_and_a_named_index():
    named = POINTS.set_axis(["few", "many", "some"])
    named.rename_axis("point").to_excel("p.xlsx")
    for table in read_points("p.xlsx"), read_points(named):
        assert (table.rows, table.names) == (POINTS.to_dict("records"), ["few", "many", "some"])


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("", "it is empty"),
        ("reads,damping\n", "no points"),
        ("reads,dampng\n1,0.5\n", "line 1: Unknown parameter 'dampng'. Did you mean 'damping'"),
        ("reads,damping,Reads\n1,0.5,2\n", "two columns are called reads"),
        ("reads,seed\n1,2\n", "use replicates"),
        ("reads,damping\n1,0.5\n2.5,0.5\n", "line 3: reads (R) must be a whole number"),
        ("reads,damping\n1,\n", "line 2: damping is empty"),
        ("reads,damping\n1,0,5\n", "line 2: a cell has no title"),
        ("reads;max_noise\n1;1,000\n", "could mark decimals or thousands"),
        ("reads;memory\n1;1.000\n", "without a separator"),
        ("point,reads\na,1\na,2\n", "line 3: each row needs a name of its own"),
        ("reads,users\n1,20\n1,3\n", "line 3, at point = 1, reads = 1, users = 3: leaders (L)"),
        ("reads,leaders\n1,2\n", "both fixed and varied"),
    ],
)
def test_a_bad_table_is_refused_before_anything_runs(text, phrase):
    Path("p.csv").write_text(text)
    assert_refused(command("--points", "p.csv"), phrase)
    assert not OUT.exists()


@pytest.mark.parametrize("design", ["lhs", "sobol"])
def test_samples_fill_each_range_evenly(design):
    ranges = {"reads": (2, 5), "damping": (0.2, 1.0)}
    points = pd.DataFrame(sampled_points(ranges, 16, design, seed=3).rows)
    assert points["reads"].value_counts().to_dict() == {2: 4, 3: 4, 4: 4, 5: 4}
    assert np.histogram(points["damping"], 16, (0.2, 1))[0].tolist() == [1] * 16
    assert not points.equals(pd.DataFrame(sampled_points(ranges, 16, design, seed=4).rows))


def test_a_sample_is_resumed_by_the_folders_seed_and_a_sobol_sample_grows():
    flags = ["--range", "reads=1:4", "--range", "max-noise=0:2", "--design", "sobol"]
    assert command(*flags, "--samples", 2).exit_code == 0
    first = pd.read_csv(OUT / "results.csv")
    assert "Runs: 4/8" in command(*flags, "--samples", 4).stderr
    pd.testing.assert_frame_equal(pd.read_csv(OUT / "results.csv")[: len(first)], first)
    assert_refused(command(*flags[:4], "--samples", 4), "design is 'sobol' there and 'lhs' here")


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--range", "reads=1:4"], "need samples"),
        (["--samples", 4], "at least one range"),
        (["--range", "reads=4:1", "--samples", 4], "LOW < HIGH"),
        (["--range", "reads=1:4:1", "--samples", 4], "LOW:HIGH"),
        (["--range", "reads=1:2.5", "--samples", 4], "whole number"),
        (["--range", "memory=unset:9", "--samples", 4], "LOW:HIGH"),
        (["--range", "rewiring=local:global", "--samples", 4], "no number"),
        (["--range", "reads=1:4", "--samples", 6, "--design", "sobol"], "such as 4 or 8"),
        (["--range", "reads=1:4", "--samples", 4, "--vary", "reads=1,2"], "varied twice"),
        (["--range", "reads=1:4", "--samples", 4, "--points", "p.csv"], "either points"),
        (["--vary", "reads=1,2", "--baseline", "reads=3"], "does not visit"),
        (["--vary", "reads=1,2", "--baseline", "damping=1"], "the sweep varies reads"),
        (["--range", "reads=1:2", "--samples", 4, "--baseline", "reads=1"], "but 2 have"),
        (["--keep", "ratings"], "one of users, news"),
    ],
)
def test_a_bad_design_is_refused_before_anything_runs(flags, phrase):
    assert_refused(command(*flags), phrase)
    assert not OUT.exists()


def test_a_sweep_file_names_its_points_baseline_and_kept_tables():
    Path("study").mkdir()
    Path("study/p.csv").write_text("point,reads\ncontrol,1\n=more,3\n")
    Path("study/s.toml").write_text('points = "p.csv"\nkeep = ["news"]\nbaseline.point = "control"')
    result = command("study/s.toml")
    assert "Paired differences from point = control" in result.stdout
    assert set(pd.read_csv(OUT / "news.csv")["point"]) == {"control", "'=more"}


def test_memory_can_be_varied_with_its_unset_value():
    assert command("--vary", "memory=unset,3", "--baseline", "memory=unset").exit_code == 0
    assert pd.read_csv(OUT / "summary.csv")["memory"].unique().tolist() == ["unset", "3"]
    results, plain = small_sweep({"memory": [None, 3]}), small_sweep()
    assert results.groupby("memory", sort=False).size().to_dict() == {"unset": 4, 3: 4}
    assert plain["memory"].dtype == float and plain["memory"].isna().all()
    unset = results.query("memory == 'unset'").drop(columns="memory")
    pd.testing.assert_frame_equal(unset, plain.drop(columns="memory"))


def test_differences_are_paired_by_seed_and_by_the_other_values():
    grid = {"max_noise": [0, 2], "reads": [1, 4]}
    results = small_sweep(grid, replicates=4, baseline={"reads": 4}, out=OUT)
    final = results.query("step == 10 and max_noise == 2")
    ours, theirs = (final.query(f"reads == {n}")["approval_fraction"] for n in (1, 4))
    expected = stats.ttest_rel(ours, theirs).confidence_interval()
    summary = pd.read_csv(OUT / "summary.csv").set_index([*grid, "step"])
    ends = ["approval_fraction_diff_low", "approval_fraction_diff_high"]
    assert summary.loc[(2, 1, 10), ends].tolist() == pytest.approx(list(expected))
    assert summary.loc[(2, 4, 10), ends].tolist() == [0, 0]
    assert set(summary["baseline"]) == {"reads = 4"}


def test_pairing_takes_out_what_the_seed_adds_to_both():
    reporters = {"shifted": lambda model: model.seed % 1000 + model.parameters.reads}
    small_sweep(points=POINTS, baseline={"point": 2}, model_reporters=reporters, out=OUT)
    final = pd.read_csv(OUT / "summary.csv").query("step == 10")
    assert final["shifted_diff_low"].tolist() == final["shifted_diff_high"].tolist() == [-1, 2, 0]
    assert (final["shifted_high"] - final["shifted_low"] > 10).all()
