"""Each criterion is fed a world in which the paper is right, and then ones in which it is wrong."""

import numpy as np
import pandas as pd
import pytest

from tastemates.experiments.paper.claims import CLAIMS
from tastemates.experiments.paper.run_statistics import STATISTICS
from tastemates.experiments.paper.studies import NON_INFORMATIVE, RULES, all_studies
from tastemates.experiments.paper.verdicts import Check, verdict_of

KINDS = [f"{preset}, {kind}" for preset in ("homogeneous", "quality") for kind in NON_INFORMATIVE]
LEVELS = (4.5, 3.5, 3.0, 2.5)


def times(*steps):
    return {f"steps to {level}": count for level, count in zip(LEVELS, steps, strict=True)}


def ending(halfway, last):
    return {"halfway differences": halfway, "differences": last}


IMPROVING = {"early approval": 0.55, "approval": 0.8, "first differences": 6.9}
AS_IN_THE_PAPER = {
    "global": IMPROVING | ending(2.2, 2.1) | times(200, 500, 900, 2500),
    "hybrid": IMPROVING | ending(2.3, 2.2) | times(240, 600, 1100, 3000),
    "local": IMPROVING | ending(2.8, 2.8) | times(230, 600, 1500, 20000),
    "random": IMPROVING | ending(2.4, 2.2) | times(1500, 3000, 5000, 9000),
    "rewiring every 2": times(200, 500, 1000, 2800),
    "share 0.9": times(700, 1200, 1700, 2500),
    "control": {"differences": 2.4, "largest hub": 40, "gini": 0.3},
    "X 0": ending(3.6, 3.5) | {"second peak": 2},
    "X 3": ending(4.6, 4.5)
    | {"very active": 0.1, "largest hub": 350, "gini": 0.8, "second peak": 2}
    | {"exponent": 1.5, "versus lognormal": 0, "active hubs": 1, "precise hubs": 0.95}
    | {"followers with activity": 0.5, "followers with noise": -0.4},
    "X 3, global": {"exponent": 2, "largest hub": 200},
    "X 3, constant p_S": {"differences": 4, "gini": 0.7},
    "quality": {"good readers": 200, "poor readers": 4, "saturation": 0.2},
    "quality, λ 0.99": {"good readers": 400},
    **{study: {"malicious links": 0.005, "own kind": 0.9} for study in KINDS},
    "spam, m 1": {"malicious followers": 4, "honest followers": 5, "spam readers": 5}
    | {"spam": 0.3, "malicious links": 0.08},
    "spam, m 0.7": {"spam": 0.05, "malicious links": 0.01},
    "m 1": {"good followers": 5, "poor followers": 5, "good readers": 200, "poor readers": 5}
    | {"approval": 0.5},
    "m 0.9": {"approval": 0.5},
    "m 0.8": {"approval": 0.5},
    "m 0.7": {"poor followers": 0.2, "good readers": 300, "poor readers": 1, "approval": 0.5},
    "m 0.5": {"poor followers": 0, "approval": 0.45},
    "m 0.2": {"approval": 0.4},
    "m 0": {"approval": 0.35},
}

# For each claim, a change of one measurement per check, in the checks' order.
CONTRARY = {
    "all_rules_improve": [
        (rule, name, value)
        for rule in RULES
        for name, value in (("approval", 0.5), ("differences", 7))
    ],
    "three_rules_converge": [(rule, "differences", 2.6) for rule in ("global", "hybrid", "random")]
    + [(rule, "halfway differences", 2) for rule in ("global", "hybrid", "random")],
    "local_is_trapped": [("local", "differences", 2.3), ("local", "halfway differences", 3)],
    "order_of_convergence": [
        ("hybrid", "steps to 3.5", 400),
        ("local", "steps to 3.5", 400),
        ("hybrid", "steps to 3.5", 4000),
        ("local", "steps to 3.5", 4000),
    ],
    "hybrid_is_nearly_global": [("hybrid", f"steps to {x}", 9000) for x in (4.5, 3.5, 2.5)],
    "frequency_matters_little": [("rewiring every 2", f"steps to {x}", 100) for x in (4.5, 3.0)],
    "local_early_random_late": [
        ("share 0.9", "steps to 4.5", 200),
        ("share 0.9", "steps to 2.5", 5000),
    ],
    "a_tenth_are_very_active": [("X 3", "very active", 0.2)],
    "convergence_is_lost": [(x, "differences", 2.5) for x in ("X 0", "X 3")]
    + [(x, "halfway differences", 6) for x in ("X 0", "X 3")],
    "followers_broaden": [("X 3", "largest hub", 50), ("X 3", "gini", 0.2)],
    "exponent_of_hybrid": [("X 3", "exponent", 2), ("X 3", "versus lognormal", -5)],
    "two_classes": [(x, "second peak", 1) for x in ("X 0", "X 3")],
    "exponent_of_global": [("X 3, global", "exponent", 1.5), ("X 3, global", "largest hub", 500)],
    "constant_submission_helps": [
        ("X 3, constant p_S", "differences", 5),
        ("X 3, constant p_S", "gini", 0.9),
    ],
    "active_and_precise_lead": [
        ("X 3", "followers with activity", -0.1),
        ("X 3", "followers with noise", 0.1),
    ],
    "hubs_need_both": [("X 3", "active hubs", 0.5), ("X 3", "precise hubs", 0.5)],
    "quality_is_filtered": [("quality", "good readers", 8), ("quality", "poor readers", 20)],
    "readers_saturate": [("quality", "saturation", 1), ("quality, λ 0.99", "good readers", 200)],
    "isolated_when_homogeneous": [(study, "malicious links", 0.1) for study in KINDS[:3]],
    "isolated_with_quality": [(study, "malicious links", 0.1) for study in KINDS[3:]],
    "own_communities": [(study, "own kind", 0.1) for study in KINDS if "random" not in study],
    "spammers_mask_themselves": [
        ("spam, m 1", "spam readers", 50),
        ("spam, m 1", "malicious followers", 0.5),
    ],
    "reputation_curbs_spam": [("spam, m 0.7", name, 0.4) for name in ("spam", "malicious links")],
    "followers_ignore_quality": [("m 1", "poor followers", 3)],
    "poor_sources_are_abandoned": [(m, "poor followers", 3) for m in ("m 0.7", "m 0.5")],
    "reputation_sharpens_the_filter": [
        ("m 0.7", "good readers", 150),
        ("m 0.7", "poor readers", 6),
    ],
    "small_m_lowers_approval": [(m, "approval", 0.55) for m in ("m 0", "m 0.2")],
    "plateau": [
        ("m 0.5", "approval", 0.55),
        *((f"m {m}", "approval", 0.6) for m in (0.7, 0.8, 0.9)),
    ],
}
each_claim = pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.key)


def world(*change):
    def measure(study, name):
        value = change[2] if (study, name) == change[:2] else AS_IN_THE_PAPER[study][name]
        return pd.Series(value * np.array([0.999, 1, 1.001]))

    return measure


@each_claim
def test_a_claim_is_reproduced_where_the_paper_is_right(claim):
    assert claim.judge(world())["verdict"] == "reproduced"


@each_claim
def test_every_check_fails_on_contrary_data(claim):
    changes = CONTRARY[claim.key]
    assert len(changes) == len(claim.checks(world()))
    for place, change in enumerate(changes):
        judged = claim.judge(world(*change))
        assert judged["measured"][place]["outcome"] == "fails", change
        assert judged["verdict"] in ("partly", "not reproduced")


@each_claim
def test_a_claim_without_measurements_is_inconclusive(claim):
    assert claim.judge(lambda *_: pd.Series([np.nan] * 3))["verdict"] == "inconclusive"


@each_claim
def test_a_claim_needs_only_the_studies_of_its_figure(claim):
    studies, asked = all_studies(quick=True), []
    claim.checks(lambda *question: asked.append(question) or pd.Series([1.0]))
    for study, name in asked:
        assert claim.figure in studies[study].figures
        assert name in STATISTICS


@pytest.mark.parametrize(
    ("values", "outcome"),
    [
        ([1.4, 1.5, 1.6], "holds"),
        ([1.1, 1.5, 1.9], "unclear"),
        ([1.5], "unclear"),
        ([2.4, 2.5, 2.6], "fails"),
        ([0.4, 0.5, 0.6], "fails"),
        ([2, 2, 2], "fails"),
    ],
)
def test_a_check_goes_by_the_interval_and_not_the_mean(values, outcome):
    assert Check("x", pd.Series(values, dtype=float), 1, 2).measured()["outcome"] == outcome


def test_the_interval_is_students():
    measured = Check("x", pd.Series([1.0, 2, 3]), above=0).measured()
    assert measured["high"] - measured["value"] == pytest.approx(4.302653 / 3**0.5, rel=1e-5)


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        (["holds", "holds"], "reproduced"),
        (["holds", "fails"], "partly"),
        (["unclear", "fails"], "not reproduced"),
        (["holds", "unclear"], "inconclusive"),
    ],
)
def test_verdicts(outcomes, verdict):
    assert verdict_of(outcomes) == verdict
