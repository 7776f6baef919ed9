"""The rule that turns replicates into verdicts, on samples with a known mean."""

import math

import numpy as np
import pytest
from scipy import stats

from tastemates.experiments.paper.evidence import judged
from tastemates.experiments.paper.studies import all_studies
from tastemates.experiments.paper.verdicts import (
    LOOKS,
    QUICK_LOOKS,
    Check,
    Claim,
    Term,
    verdict_of,
)

STUDIES = all_studies(quick=False)


def check(study="quality", **bounds):
    return Check("x", (Term(study, "x"),), np.asarray, **bounds)


def having(values):
    return lambda term, count: np.array(values[:count], float) if count <= len(values) else None


def share_decided(looks):
    """With the true mean on the bound, every decision is a false one."""
    samples = np.random.default_rng(0).normal(size=(1500, 128))
    outcomes = [check(above=0).follow(having(each), looks).outcome for each in samples]
    return np.mean([outcome != "unclear" for outcome in outcomes])


@pytest.mark.parametrize("looks", [LOOKS, QUICK_LOOKS])
def test_the_looks_share_five_percent(looks):
    assert math.fsum(looks.values()) == pytest.approx(0.05)


def test_looking_again_keeps_the_error_rate_where_plain_intervals_do_not():
    assert 0.02 < share_decided(LOOKS) <= 0.06
    assert share_decided(dict.fromkeys(LOOKS, 0.05)) > 0.15


def test_many_checks_do_not_refute_a_claim_more_often():
    claim = Claim("", "", "", "", [check(str(study), above=0) for study in range(9)])
    rng = np.random.default_rng(0)
    verdicts = [
        verdict_of(claim.follow(lambda term, count: rng.normal(size=count), {4: 0.05}))
        for _ in range(600)
    ]
    assert 0 < verdicts.count("not reproduced") / 600 < 0.05  # 0.2 without the correction


def test_the_interval_is_students_at_the_level_of_the_look():
    values = [1.0, 1.2, 0.9, 1.1]
    result = check(above=0).follow(having(values), LOOKS)
    assert (result.low, result.high) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval(0.98)
    )


@pytest.mark.parametrize(
    ("bounds", "outcome"),
    [
        ({"above": 0}, "holds"),
        ({"above": 0, "below": 2}, "holds"),
        ({"above": 2}, "fails"),
        ({"above": -1, "below": 0}, "fails"),
        ({"below": 1.1}, "unclear"),
    ],
)
def test_an_interval_inside_outside_or_across(bounds, outcome):
    assert check(**bounds).follow(having([1.0, 1.2, 0.9, 1.1]), LOOKS).outcome == outcome


def test_a_decision_stands_whatever_later_runs_show():
    result = check(above=0).follow(having([1, 1.1, 0.9, 1, -9, -9, -9, -9]), LOOKS)
    assert (result.outcome, result.replicates, result.next_look) == ("holds", 4, None)


def test_runs_between_two_looks_are_not_looked_at():
    result = check(above=0).follow(having([3, -1, 3, -1, 2, 2, 2]), LOOKS)
    assert (result.outcome, result.replicates, result.next_look) == ("unclear", 4, 8)


def test_a_run_without_a_value_is_not_left_out():
    result = check(above=0).follow(having([1, 1, 1, math.nan] * 2), LOOKS)
    assert (result.outcome, result.next_look) == ("undefined", None)
    assert verdict_of([result]) == "inconclusive"


def test_ratios_are_averaged_as_logarithms():
    result = check(above=1, is_ratio=True).follow(having([4, 0.25, 4, 0.25]), LOOKS)
    assert result.value == pytest.approx(1)
    assert result.low * result.high == pytest.approx(1)


def test_the_runs_foreseen_are_those_that_such_results_then_need():
    values = [1.5, -0.5] * 64
    early = check(above=0).follow(having(values[:16]), LOOKS)
    late = check(above=0).follow(having(values), LOOKS)
    assert (early.replicates_needed, late.outcome, late.replicates) == (64, "holds", 64)
    hours = round(48 * STUDIES["quality"].seconds / 3600, 2)
    assert judged([early], STUDIES)["would_take"] == {
        "replicates": 64,
        "further_runs": 48,
        "further_hours": hours,
    }


def test_one_likely_failure_decides_sooner_than_a_check_on_its_bound():
    on_bound = check(above=0).follow(having([1, -1] * 2), LOOKS)
    failing = check(above=0).follow(having([-2, 0] * 2), LOOKS)
    assert judged([on_bound], STUDIES)["would_take"] is None
    assert judged([on_bound, failing], STUDIES)["would_take"]["replicates"] == 16
