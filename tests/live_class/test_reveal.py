"""The reveal on raw counts with a known answer, and on whole mock classes."""

import numpy as np
import pytest
from mock_class import mock_reveal
from scipy import stats

from tastemates.experiments.live_class.reveal import Tally, reveal


def classes(count, students, gain, seed, spread=0.0):
    """Students differ in how much they like, how many cards they rate, and what they gain."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        led, blind = rng.integers(3, 60, students), rng.integers(3, 30, students)
        usual = rng.uniform(0.25, 0.6, students)
        gains = gain + spread * rng.choice([-1, 1], students)
        liked = rng.binomial(led, usual + gains), rng.binomial(blind, usual)
        yield reveal(map(Tally, liked[0], led, liked[1], blind))


def test_the_interval_is_the_paired_one_of_scipy():
    led, blind = np.array([38, 10, 30, 22, 35, 12]), np.array([2, 12, 5, 14, 6, 3])
    result = reveal(Tally(a, 40, b, 20) for a, b in zip(led, blind, strict=True))
    wanted = stats.ttest_rel(led / 40, blind / 20).confidence_interval()
    assert (result.low, result.high) == pytest.approx(wanted)
    assert (result.leaders_share, result.random_share) == pytest.approx((147 / 240, 42 / 120))


@pytest.mark.parametrize("students", [5, 12, 30])
@pytest.mark.parametrize("spread", [0, 0.2])
def test_no_gain_is_claimed_as_one_in_under_5_percent_of_classes(students, spread):
    """With a spread, an interval that took cards as the units would fail this."""
    verdicts = [each.verdict for each in classes(500, students, 0, 1, spread)]
    assert verdicts.count("gain") < 0.05 * 500


def test_the_interval_covers_a_true_gain_and_finds_it():
    results = list(classes(500, 30, 0.15, 2, spread=0.1))
    assert 0.93 < np.mean([each.low < 0.15 < each.high for each in results]) < 0.98
    assert np.mean([each.verdict == "gain" for each in results]) > 0.9


def test_one_busy_student_does_not_outweigh_the_class():
    result = reveal([Tally(200, 200, 0, 100), *[Tally(5, 10, 3, 6)] * 9])
    assert result.gain == pytest.approx(0.1)
    assert result.verdict == "too small"


def test_equal_gains_by_luck_are_no_proof():
    assert reveal([Tally(2, 3, 1, 3)] * 5).verdict == "too small"


@pytest.mark.parametrize(
    ("tallies", "verdict", "words"),
    [
        ([], "too small", "this class had none"),
        ([Tally(50, 50, 0, 25)] * 4 + [Tally(9, 9, 0, 2)], "too small", "this class had 4"),
        ([Tally(6, 12, 3, 6)] * 8 + [Tally(0, 0, 0, 0)], "too small", "Left out: 1"),
        ([Tally(10, 40, 15, 20)] * 8, "loss", "25% of their leaders' cards and 75%"),
        ([Tally(100, 200, 50, 100)] * 60, "no difference", "between −2 and +2"),
    ],
)
def test_the_verdict_is_said_plainly(tallies, verdict, words):
    result = reveal(tallies)
    assert result.verdict == verdict
    assert words in result.explanation
    assert ("too small to tell" in result.headline) == (verdict == "too small")


@pytest.mark.slow
def test_planted_tastes_are_found_and_coins_are_not():
    """benchmarks/class_reveal.py gives the rates over hundreds of classes."""
    planted = [mock_reveal(seed, keen=0.9).verdict for seed in range(500, 505)]
    coins = [mock_reveal(seed, students=12, keen=0.5).verdict for seed in range(500, 520)]
    assert planted == ["gain"] * 5
    assert coins.count("gain") <= 2
