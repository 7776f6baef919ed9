"""Sensitivity indices against functions whose indices are known."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SMALL_FLAGS, assert_refused, contents, invoke

from tastemates import InputError, sensitivity
from tastemates.experiments.sensitivity.methods import Morris, Sobol

OUT = Path("out")
TINY = {"dimensions": 2, "active_tastes": 1, "leaders": 1, "steps": 0}
QUIET = {"seed": 1, "workers": 1, "progress": False}
CIRCLE = {"threshold": (-math.pi, math.pi), "max_noise": (0, 2 * math.pi), "activity": (0, 1)}

pytestmark = pytest.mark.slow


def ishigami(threshold, max_noise, activity):
    x, y, z = threshold, max_noise - math.pi, (2 * activity - 1) * math.pi
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def ishigami_indices():
    """From the closed forms of its three partial variances."""
    x, y = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 7**2 / 8
    xz = 0.1**2 * math.pi**8 * (1 / 18 - 1 / 50)
    return pd.DataFrame({"S1": [x, y, 0], "ST": [x + xz, y, xz]}, list(CIRCLE)) / (x + y + xz)


def indices_of(method, function, noise=0.0, replicates=1, seed=0):
    values = np.asarray(function(**pd.DataFrame(method.table.rows)), float)[:, None]
    draws = np.random.default_rng(seed).normal(0, noise, (len(values), replicates))
    return method.indices(values + draws).set_index("parameter")


def holds(table, index, truth):
    return (table[f"{index}_low"] <= truth) & (truth <= table[f"{index}_high"])


def test_sobol_finds_the_indices_of_the_ishigami_function():
    ranges = {name: tuple(map(float, ends)) for name, ends in CIRCLE.items()}
    found, known = indices_of(Sobol(ranges, 4096, seed=1), ishigami), ishigami_indices()
    pd.testing.assert_frame_equal(found[["S1", "ST"]], known, atol=0.02, check_names=False)
    assert not holds(found, "S1", known["ST"])[["threshold", "activity"]].any()


def test_so_does_a_whole_analysis_through_a_reporter():
    def outcome(model):
        return ishigami(*(getattr(model.parameters, name) for name in CIRCLE))

    found = sensitivity(
        CIRCLE, metric="f", model_reporters={"f": outcome}, method="sobol", samples=256,
        replicates=1, **TINY, **QUIET,
    ).set_index("parameter")  # fmt: skip
    known = ishigami_indices().loc[found.index]
    assert holds(found, "S1", known["S1"]).all() and holds(found, "ST", known["ST"]).all()
    assert found.loc["activity", "S1_low"] < 0 < found.loc["activity", "ST_low"]
    assert found.loc["max_noise", "S1_low"] > 0.25


@pytest.mark.parametrize("most", [3, 4, 5, 10])
def test_morris_gives_a_slope_times_its_range_for_whole_numbers_too(most):
    method = Morris({"idle": (0.0, 1.0), "real": (1.0, 3.0), "whole": (2, most)}, 8, seed=2)
    assert {type(row["whole"]) for row in method.table.rows} == {int}
    found = indices_of(method, lambda idle, real, whole: 10 * whole - 4 * real)
    assert list(found.index) == ["whole", "real", "idle"]
    assert found["mu"].tolist() == pytest.approx([10 * (most - 2), -8, 0], abs=1e-4)
    assert found["mu_star"].tolist() == pytest.approx(found["mu"].abs().tolist())
    assert found["sigma_high"].max() < 1e-4


def test_morris_intervals_hold_the_truth_about_as_often_as_they_say():
    # The effect of a is b, which takes 0, 1/3, 2/3 and 1 equally often.
    ranges, truths = {"a": (0.0, 1.0), "b": (0.0, 1.0)}, {"mu_star": 0.5, "sigma": 5**0.5 / 6}
    tables = [indices_of(Morris(ranges, 20, seed), lambda a, b: a * b) for seed in range(40)]
    found = pd.concat(tables)
    for index, truth in truths.items():
        assert holds(found, index, truth).mean() > 0.87
        assert holds(found, index, 1.7 * truth).mean() < 0.13


@pytest.mark.parametrize(("noise", "replicates"), [(0.5, 2), (1, 2), (1, 5), (3, 2)])
def test_the_seeds_share_and_what_it_alone_would_give(noise, replicates):
    method = Sobol({"a": (0.0, 12**0.5), "idle": (0.0, 1.0)}, 1024, seed=3)  # a has variance 1
    found = indices_of(method, lambda a, idle: a, noise, replicates).loc["idle"]
    assert found["seed_share"] == pytest.approx(noise**2 / (1 + noise**2), abs=0.04)
    assert found["seed_share_high"] - found["seed_share_low"] < 0.1
    assert found["ST"] == pytest.approx(found["noise_level"], rel=0.15)


def test_an_idle_parameter_lies_at_the_noise_level_of_morris():
    method = Morris({"a": (0.0, 1.0), "idle": (2, 4)}, 600, seed=3)
    found = indices_of(method, lambda a, idle: 20 * a, noise=1, replicates=3).loc["idle"]
    assert found["mu_star"] == pytest.approx(found["noise_level"], rel=0.15)


def test_seeds_are_shared_within_a_trajectory_and_differ_between_them():
    reporters = {"f": lambda model: model.seed % 1000 + model.parameters.threshold}
    found = sensitivity(
        {"threshold": (0, 3), "reads": (1, 4)}, metric="f", model_reporters=reporters, samples=4,
        out=OUT, **TINY, **QUIET,
    )  # fmt: skip
    assert found["mu_star"].tolist() == pytest.approx([3, 0])
    results = pd.read_csv(OUT / "results.csv")
    assert results.groupby("seed")["point"].agg(list).map(len).tolist() == [3] * 8


def command(*arguments):
    flags = ["--range", "reads=1:4", "--range", "max_noise=0:3", "--steps", 10, "--workers", 1]
    return invoke("sensitivity", *SMALL_FLAGS, *flags, "--out", OUT, *arguments)


def test_the_command_tells_its_size_writes_its_files_and_uses_finished_runs(caplog):
    assert command("--samples", 2, "--dry-run").exit_code == 0
    assert "Morris needs 12 runs of 10 steps: 2 trajectories × 3 points × 2 repl" in caplog.text
    assert not OUT.exists()
    assert "of the variance between runs" in command("--samples", 2, "--seed", 5).stdout
    result = command("--samples", 3, "--metric", "news", "--metric", "follower_gini")
    assert "Runs: 12/18" in result.stderr
    indices = pd.read_csv(OUT / "indices.csv")
    assert list(indices)[:8] == [
        "parameter", "metric", "mu_star", "mu_star_low", "mu_star_high",
        "sigma", "sigma_low", "sigma_high",
    ]  # fmt: skip
    assert indices["metric"].tolist() == ["news"] * 2 + ["follower_gini"] * 2
    assert indices.notna().all(axis=None)
    assert (OUT / "indices.png").stat().st_size > 10_000
    before = contents(OUT)
    assert_refused(command("--samples", 4, "--method", "sobol"), "'morris' there and 'sobol' here")
    assert contents(OUT) == before


def test_points_whose_metric_is_empty_are_named():
    settings = {"preset": "classroom", "users": 24, "steps": 5, "samples": 4, "out": OUT, **QUIET}
    assert len(sensitivity({"activity": (0, 1)}, metric="news", **settings)) == 1
    with pytest.raises(
        InputError, match=r"empty at \d of 8 points: point = \d, activity = 0.0"
    ) as e:
        sensitivity({"activity": (0, 1)}, metric="approval_fraction", **settings)
    assert len(e.value.results) == 8 * 2 * 2
    assert not (OUT / "indices.csv").exists()


@pytest.mark.parametrize(
    ("value", "phrase"), [(3, "3 at every point"), ("a", "must be a number"), (math.inf, "empty")]
)
def test_a_reporter_that_allows_no_indices(value, phrase):
    settings = {"metric": "f", "model_reporters": {"f": lambda _: value}, "samples": 2}
    with pytest.raises(InputError, match=phrase):
        sensitivity({"reads": (1, 3)}, **settings, **TINY, **QUIET)


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--metric", "aproval_fraction"], "Did you mean 'approval_fraction'"),
        (["--method", "sobol", "--samples", 100], "such as 64 or 128"),
        (["--method", "fast"], "one of morris, sobol"),
        (["--samples", 1], "samples must be"),
        (["--samples", 90_000], "270,000 points"),
        (["--range", "damping=0:1"], "damping (λ)"),
        (["--range", "users=2:40"], "leaders (L) must be less"),
        (["--range", "leaders=2:5"], "both fixed and varied"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(flags, phrase):
    assert_refused(command(*flags), phrase)
    assert not OUT.exists()


@pytest.mark.parametrize(
    ("ends", "variance"),
    [((0.0, 1.0), 1 / 12), ((0, 1), 1 / 4), ((1, 3), 2 / 3), ((2, 10), 20 / 3)],
)
def test_morris_gives_the_seeds_share_over_the_range_and_not_its_four_levels(ends, variance):
    method = Morris({"a": ends, "idle": (0.0, 1.0)}, 1500, seed=3)
    found = indices_of(method, lambda a, idle: a / variance**0.5, noise=1, replicates=3).iloc[0]
    assert found["seed_share"] == pytest.approx(0.5, abs=0.03)
    assert found["seed_share_high"] - found["seed_share_low"] < 0.06


def test_too_few_samples_for_sobol_are_told_and_never_give_a_sure_zero(caplog):
    ranges = {"weak": (0.0, 1.0), "strong": (0, 1)}
    found = pd.concat(
        indices_of(Sobol(ranges, 4, seed), lambda strong, weak: 9 * strong + weak)
        for seed in range(12)
    ).loc["strong"]
    missed = found[found["ST"] == 0]
    assert len(missed)
    assert missed[["S1_high", "ST_high"]].eq(1).all(axis=None)
    for samples in (64, 32):
        sensitivity({"reads": (1, 3)}, method="sobol", samples=samples, dry_run=True, **TINY)
        assert ("samples are too few" in caplog.text) == (samples < 64)
