"""The paper's checkable statements, each with its criterion.

Where the paper says "almost", "about" or "few", the range here is our reading of that word. A
criterion is never changed to suit a result.
"""

from collections.abc import Callable, Sequence

from tastemates.experiments.paper.studies import EXTRA, NON_INFORMATIVE, RULES
from tastemates.experiments.paper.verdicts import Check, Claim, Measure

CLAIMS: list[Claim] = []
Checks = Callable[[Measure], Sequence[Check]]


def _claim(figure: object, text: str) -> Callable[[Checks], Checks]:
    def register(checks: Checks) -> Checks:
        CLAIMS.append(Claim(checks.__name__, str(figure), text, checks))
        return checks

    return register


def _value(of: Measure, quantity: str, study: str, name: str, **bounds: float) -> Check:
    return Check(quantity, of(study, name), **bounds)


def _ratio(of: Measure, name: str, first: str, second: str, **bounds: float) -> Check:
    return Check(f"{name}: {first} over {second}", of(first, name) / of(second, name), **bounds)


def _gap(of: Measure, name: str, first: str, second: str, **bounds: float) -> Check:
    return Check(f"{name}: {first} minus {second}", of(first, name) - of(second, name), **bounds)


def _late_fall(of: Measure, study: str, **bounds: float) -> Check:
    fall = of(study, "halfway differences") - of(study, "differences")
    return Check(f"fall of differences in the second half: {study}", fall, **bounds)


@_claim(1, "All four rewiring rules improve approval and differences.")
def all_rules_improve(of: Measure) -> list[Check]:
    return [
        Check(f"{what}: {rule}", of(rule, larger) - of(rule, smaller), above=0)
        for rule in RULES
        for what, larger, smaller in (
            ("rise of approval after step 100", "approval", "early approval"),
            ("fall of differences", "first differences", "differences"),
        )
    ]


@_claim(1, "Global, hybrid and random rewiring slowly approach the optimum of two differences.")
def three_rules_converge(of: Measure) -> list[Check]:
    rules = ("global", "hybrid", "random")
    near = [_value(of, f"differences: {rule}", rule, "differences", below=2.5) for rule in rules]
    return near + [_late_fall(of, rule, above=0) for rule in rules]


@_claim(1, "Local rewiring is trapped in a sub-optimal state.")
def local_is_trapped(of: Measure) -> list[Check]:
    return [
        _gap(of, "differences", "local", "hybrid", above=0.2),
        _late_fall(of, "local", below=0.05),
    ]


@_claim(1, "Global rewiring converges fastest and random rewiring slowest.")
def order_of_convergence(of: Measure) -> list[Check]:
    pairs = [("hybrid", "global"), ("local", "global"), ("random", "hybrid"), ("random", "local")]
    return [_ratio(of, "steps to 3.5", slow, fast, above=1) for slow, fast in pairs]


@_claim(1, "Hybrid rewiring converges almost as fast as global rewiring.")
def hybrid_is_nearly_global(of: Measure) -> list[Check]:
    return [_ratio(of, f"steps to {x}", "hybrid", "global", below=1.5) for x in (4.5, 3.5, 2.5)]


@_claim(1, "Rewiring more often would not make convergence much faster.")
def frequency_matters_little(of: Measure) -> list[Check]:
    return [
        _ratio(of, f"steps to {x}", "hybrid", "rewiring every 2", below=1.5) for x in (4.5, 3.0)
    ]


@_claim(2, "Local search speeds up the start; random search speeds up the end.")
def local_early_random_late(of: Measure) -> list[Check]:
    return [
        _ratio(of, "steps to 4.5", "share 0.9", "hybrid", above=1),
        _ratio(of, "steps to 2.5", "share 0.9", "hybrid", below=1),
    ]


@_claim(3, "With γ = 2 and η = 0.01, a tenth of the users have an activity above 0.1.")
def a_tenth_are_very_active(of: Measure) -> list[Check]:
    return [_value(of, "share with p_A > 0.1", "X 3", "very active", above=0.08, below=0.12)]


@_claim(3, "Heterogeneous users leave the network in a quasi-steady, sub-optimal state.")
def convergence_is_lost(of: Measure) -> list[Check]:
    studies = ("X 0", "X 3")
    worse = [_gap(of, "differences", study, "control", above=0.5) for study in studies]
    return worse + [_late_fall(of, study, below=0.25) for study in studies]


@_claim(3, "Heterogeneity makes the distribution of followers very broad.")
def followers_broaden(of: Measure) -> list[Check]:
    return [
        _ratio(of, "largest hub", "X 3", "control", above=2),
        _gap(of, "gini", "X 3", "control", above=0),
    ]


@_claim(3, "The start of that distribution is a power law with an exponent near 1.5.")
def exponent_of_hybrid(of: Measure) -> list[Check]:
    return [
        _value(of, "exponent, 1 to 50 followers", "X 3", "exponent", above=1.25, below=1.75),
        _value(of, "Vuong's statistic against a lognormal", "X 3", "versus lognormal", above=-1.96),
    ]


@_claim(3, "Two classes of users emerge, with many and with few followers.")
def two_classes(of: Measure) -> list[Check]:
    quantity = "second peak over the trough before it, in doubling bins"
    return [_value(of, f"{quantity}: {x}", x, "second peak", above=1.2) for x in ("X 0", "X 3")]


@_claim(EXTRA, "Under global rewiring the distribution is narrower, with an exponent near 2.0.")
def exponent_of_global(of: Measure) -> list[Check]:
    return [
        _value(
            of, "exponent, 1 to 50 followers", "X 3, global", "exponent", above=1.75, below=2.25
        ),
        _ratio(of, "largest hub", "X 3, global", "X 3", below=1),
    ]


@_claim(EXTRA, "A constant p_S improves convergence and narrows the distribution.")
def constant_submission_helps(of: Measure) -> list[Check]:
    return [_gap(of, name, "X 3, constant p_S", "X 3", below=0) for name in ("differences", "gini")]


@_claim(4, "Active users and precise users have more followers.")
def active_and_precise_lead(of: Measure) -> list[Check]:
    return [
        _value(of, "rank correlation with activity", "X 3", "followers with activity", above=0),
        _value(of, "rank correlation with noise", "X 3", "followers with noise", below=0),
    ]


@_claim(4, "Only users who are both active and precise become hubs.")
def hubs_need_both(of: Measure) -> list[Check]:
    return [
        _value(of, f"share of the top 2% in the more {x} half", "X 3", f"{x} hubs", above=0.8)
        for x in ("active", "precise")
    ]


@_claim(5, "Good news spread to many users, and poor news perish quickly.")
def quality_is_filtered(of: Measure) -> list[Check]:
    contrast = of("quality", "good readers") / of("quality", "poor readers")
    return [
        Check("readers at Q > 1.5 over readers at Q < 0.5", contrast, above=5),
        _value(of, "readers at Q < 0.5", "quality", "poor readers", below=10),
    ]


@_claim(5, "The number of readers saturates at high quality, mainly because of damping.")
def readers_saturate(of: Measure) -> list[Check]:
    slope = "slope of readers near Q = 1.7 over that near 1.1"
    return [
        _value(of, slope, "quality", "saturation", below=0.5),
        _ratio(of, "good readers", "quality, λ 0.99", "quality", above=1.25),
    ]


def _isolation(of: Measure, preset: str) -> list[Check]:
    quantity = "share of honest users' links held by the 10%"
    return [
        _value(of, f"{quantity} {kind}", f"{preset}, {kind}", "malicious links", below=0.025)
        for kind in NON_INFORMATIVE
    ]


@_claim(EXTRA, "Non-informative users are disconnected (homogeneous setting).")
def isolated_when_homogeneous(of: Measure) -> list[Check]:
    return _isolation(of, "homogeneous")


@_claim(EXTRA, "Non-informative users are disconnected (setting of Fig. 5).")
def isolated_with_quality(of: Measure) -> list[Check]:
    return _isolation(of, "quality")


@_claim(EXTRA, "Always-likers and always-dislikers form communities of their own.")
def own_communities(of: Measure) -> list[Check]:
    studies = [f"{p}, {kind}" for p in ("homogeneous", "quality") for kind in NON_INFORMATIVE[1:]]
    quantity = "share of their leaders of their own kind"
    return [_value(of, f"{quantity}: {study}", study, "own kind", above=0.5) for study in studies]


@_claim(EXTRA, "A single spam reaches few users, but spammers who rate well keep their followers.")
def spammers_mask_themselves(of: Measure) -> list[Check]:
    kept = of("spam, m 1", "malicious followers") / of("spam, m 1", "honest followers")
    return [
        _value(of, "readers of a spam at m = 1", "spam, m 1", "spam readers", below=10),
        Check("followers of a spammer over those of an honest user", kept, above=0.5),
    ]


@_claim(EXTRA, "Reputation lowers the power of spammers.")
def reputation_curbs_spam(of: Measure) -> list[Check]:
    return [
        _gap(of, name, "spam, m 0.7", "spam, m 1", below=0) for name in ("spam", "malicious links")
    ]


@_claim(6, "At m = 1 the number of followers does not depend on a user's quality.")
def followers_ignore_quality(of: Measure) -> list[Check]:
    contrast = of("m 1", "good followers") / of("m 1", "poor followers")
    return [Check("followers at Q > 1.5 over followers at Q < 0.5", contrast, 0.8, 1.25)]


@_claim(6, "At m ≤ 0.7 poor sources are left with next to no followers.")
def poor_sources_are_abandoned(of: Measure) -> list[Check]:
    studies = ("m 0.7", "m 0.5")
    return [_value(of, f"followers at Q < 0.5: {m}", m, "poor followers", below=1) for m in studies]


@_claim(6, "Reputation sharpens the filter: good news reach more users and poor news fewer.")
def reputation_sharpens_the_filter(of: Measure) -> list[Check]:
    return [
        _ratio(of, "good readers", "m 0.7", "m 1", above=1),
        _ratio(of, "poor readers", "m 0.7", "m 1", below=1),
    ]


@_claim(7, "With a small m, approval is lower than without reputation.")
def small_m_lowers_approval(of: Measure) -> list[Check]:
    return [_gap(of, "approval", study, "m 1", below=0) for study in ("m 0", "m 0.2")]


@_claim(7, "Approval grows with m up to about 0.7, and is practically constant from there to 1.")
def plateau(of: Measure) -> list[Check]:
    flat = [_gap(of, "approval", f"m {m}", "m 1", above=-0.03, below=0.03) for m in (0.7, 0.8, 0.9)]
    return [_gap(of, "approval", "m 0.7", "m 0.5", above=0), *flat]
