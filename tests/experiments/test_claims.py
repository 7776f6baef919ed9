"""Each claim judges raw runs from a world in which the paper is right, then where it is not."""

import pytest
from paper_world import World

from tastemates.experiments.paper.claims import CLAIMS
from tastemates.experiments.paper.evidence import Evidence
from tastemates.experiments.paper.studies import NON_INFORMATIVE, RULES, all_studies
from tastemates.experiments.paper.verdicts import LOOKS, verdict_of

STUDIES = all_studies(quick=False)
BY_KEY = {claim.key: claim for claim in CLAIMS}
MIXED = "quality, non-informative"
PLATEAU = ("m 0.7", "m 0.8", "m 0.9")
NOISES = ("X 0", "X 3")


def each(studies, **changes):
    return [(study, changes) for study in studies]


def one(study, **changes):
    return [(study, changes)]


def followed_by_honest_users(study, kind):
    return one(study, strays=((kind, "honest", 600),))


# For each claim, a change to one study per check, in the checks' order.
CONTRARY = {
    "all_rules_raise_approval": each(RULES, approval=0.2),
    "all_rules_lower_differences": each(RULES, floor=7),
    **{
        f"{rule}_converges": one(rule, floor=2.44, pace=20) + one(rule, pace=5000)
        for rule in ("global", "hybrid", "random")
    },
    "local_is_trapped": one("local", floor=2, pace=5000) + one("local", floor=2.3, pace=20),
    "global_is_fastest": each(RULES[1:], floor=2, pace=100) * 3,
    "random_is_slowest": (each(RULES[:3], pace=2500) * 3)[:-1],
    "hybrid_is_nearly_global": one("hybrid", pace=400) * 3,
    "frequency_matters_little": one("rewiring every 2", pace=100) * 2,
    "local_search_starts_fast": one("share 0.9", pace=100),
    "random_search_ends_fast": one("share 0.9", sharpness=1),
    "convergence_is_lost": each(NOISES, floor=2.2),
    "state_is_quasi_steady": each(NOISES, floor=3, pace=3000),
    "followers_broaden": one("X 3", hubs=0.9) + one("control", exponent=1.5, hubs=0.02),
    # A zigzag has no bend, so only the test of fit sees it.
    "start_is_a_power_law": one("X 3", zigzag=0.3) + one("X 3", exponent=2.5, bend=-0.4),
    "exponent_of_hybrid": one("X 3", exponent=2),
    "two_classes": each(NOISES, has_two_classes=False),
    "global_is_narrower": one("X 3, global", hubs=0.03),
    "exponent_of_global": one("X 3, global", exponent=1.05),
    "constant_submission_converges": one("X 3, constant p_S", floor=5),
    "constant_submission_narrows": one("X 3, constant p_S", hubs=0.03),
    "active_users_lead": one("X 3", activity_helps=-1),
    "precise_users_lead": one("X 3", precision_helps=-1),
    "hubs_are_precise": one("X 3", precision_helps=0),
    "hubs_are_active": one("X 3", activity_helps=0),
    "good_news_spread": one("quality", good_readers=15),
    "poor_news_perish": one("quality", poor_readers=30),
    "readers_saturate": one("quality", knee=2),
    "damping_limits_readers": one("quality, λ 0.99", good_readers=200),
    "quality_smooths": one("Q news, Δ 2.1", approval=0.3),
    **{f"{k}s_are_disconnected": followed_by_honest_users(MIXED, k) for k in NON_INFORMATIVE},
    "disconnected_when_homogeneous": [
        followed_by_honest_users("homogeneous, non-informative", k)[0] for k in NON_INFORMATIVE
    ],
    **{
        f"{kind}s_keep_apart": one(MIXED, strays=((other, kind, 600),))
        + followed_by_honest_users(MIXED, kind)
        for kind, other in (NON_INFORMATIVE[1:], NON_INFORMATIVE[:0:-1])
    },
    "one_spam_reaches_few": one("spam, m 1", spam_readers=30),
    "spammers_keep_followers": one("spam, m 1", spammer_followers=0),
    "reputation_curbs_spam": one("spam, m 0.7", spam=0.3) + one("spam, m 0.7", spam_links=0.1),
    "all_users_discriminate": one("two reputations", reputation_error=1),
    "followers_ignore_quality": one("m 1", good_followers=8),
    "poor_sources_are_abandoned": each(("m 0.7", "m 0.5"), poor_followers=3),
    # More readers for every news are no sharper a filter.
    "cascades_are_magnified": one("m 0.7", poor_readers=20, good_readers=400),
    "good_news_spread_further": one("m 0.7", good_readers=150),
    "small_m_lowers_approval": each(("m 0", "m 0.2"), approval=0.9),
    "approval_grows": one("m 0.5", approval=0.85),
    "plateau": each(PLATEAU, approval=0.7),
    "plateau_of_feed_fill": each(PLATEAU, fill=0.5),
    "plateau_of_approvals_per_visit": each(PLATEAU, approval=0.6),
}


def results(claim, changes=None):
    return Evidence(World(changes), 1, lambda job: True).follow(claim, STUDIES, LOOKS)


@pytest.mark.parametrize("key", BY_KEY)
def test_a_true_claim_is_reproduced(key):
    assert verdict_of(results(BY_KEY[key])) == "reproduced"


@pytest.mark.parametrize("key", BY_KEY)
def test_each_check_can_refute_its_claim(key):
    claim = BY_KEY[key]
    for place, (_, (study, changes)) in enumerate(zip(claim.checks, CONTRARY[key], strict=True)):
        found = results(claim, {study: changes})
        assert found[place].outcome == "fails", found[place]
        assert verdict_of(found) == "not reproduced"


def test_cascades_are_magnified_in_proportion_even_if_all_news_lose_readers():
    fewer = {"m 0.7": {"good_readers": 150}}
    assert verdict_of(results(BY_KEY["cascades_are_magnified"], fewer)) == "reproduced"


def test_a_stall_near_the_optimum_counts_as_trapped():
    stalled = {rule: {"floor": 2.6, "pace": 20} for rule in ("global", "local")}
    assert results(BY_KEY["local_is_trapped"], stalled)[0].outcome == "holds"
    assert results(BY_KEY["global_converges"], stalled)[0].outcome == "fails"


def test_checks_are_in_words_and_claims_cite_a_section():
    assert len(BY_KEY) == len(CLAIMS)
    coded = [name for name in STUDIES if any(map(str.isdigit, name)) and "every" not in name]
    for claim in CLAIMS:
        assert claim.source[0].isdigit() != claim.is_ours
        words = " ".join(f" {check.quantity}" for check in claim.checks)
        assert not [name for name in coded if f" {name}" in words]
