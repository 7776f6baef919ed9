"""Section 4: quality, malicious users and reputation."""

from functools import partial

import numpy as np

from tastemates.experiments.paper.claims.checks import gap, quotient, ratio, value
from tastemates.experiments.paper.studies import EXTRA, NON_INFORMATIVE
from tastemates.experiments.paper.verdicts import Check, Claim, Term

_crossed = partial(Claim, is_crossed=True)
_KINDS = dict(
    zip(NON_INFORMATIVE, ("random raters", "always-likers", "always-dislikers"), strict=True)
)
_PLATEAU = (0.7, 0.8, 0.9)
_WITH_REPUTATION = "m = 0.7 minus m = 1"


def _disconnected(preset: str, kind: str) -> Check:
    quantity = f"honest users' links to {_KINDS[kind]}, over what chance would give"
    return value(quantity, f"pull of {kind}", f"{preset}, non-informative", below=0.25)


def _approval_gap(first: float, second: float, **bounds: float) -> Check:
    quantity = f"approval at m = {first} minus that at m = {second}"
    return gap(quantity, "approval", f"m {first}", f"m {second}", **bounds)


def _smaller_jump(*approvals: np.ndarray) -> np.ndarray:
    with_below, with_above, without_below, without_above = approvals
    return abs(with_above - with_below) - abs(without_above - without_below)


# fmt: off
CLAIMS = (
    _crossed(
        "good_news_spread", "5", "4", "Good news spread to many users.",
        [value("readers of a good news over those of a poor one", "contrast of readers", "quality",
               above=5, is_ratio=True)]),
    _crossed(
        "poor_news_perish", "5", "4", "Poor news perish quickly.",
        [value("readers of a poor news", "poor readers", "quality", below=10)]),
    _crossed(
        "readers_saturate", "5", "4", "The number of readers saturates at high quality.",
        [value("slope of readers near Q = 1.7 over that near Q = 1.1", "saturation", "quality",
               below=0.5)]),
    _crossed(
        "damping_limits_readers", "5", "4", "Damping is what mainly limits good news's readers.",
        [ratio("readers of a good news, at λ = 0.99 over λ = 0.9", "good readers",
               "quality, λ 0.99", "quality", above=1.25)]),
    _crossed(
        "quality_smooths", "5", "4, footnote 1",
        "Quality makes the dependence on the approval threshold smoother.",
        [Check("jump of approval from Δ = 2 to Δ = 2.1, with quality minus without",
               tuple(Term(f"Q {quality}, Δ {x}", "approval")
                     for quality in ("news", "none") for x in (2, 2.1)),
               _smaller_jump, below=0)]),
    *(_crossed(
        f"{kind}s_are_disconnected", EXTRA, "4", f"{words.capitalize()} are disconnected.",
        [_disconnected("quality", kind)])
      for kind, words in _KINDS.items()),
    Claim(
        "disconnected_when_homogeneous", EXTRA, "4",
        "Non-informative users are disconnected in the setting of Fig. 1.",
        [_disconnected("homogeneous", kind) for kind in _KINDS]),
    *(_crossed(
        f"{kind}s_keep_apart", EXTRA, "4",
        f"{_KINDS[kind].capitalize()} form a separate community.",
        [value(f"share of their {others} who are of their own kind", f"own {others} of {kind}",
               "quality, non-informative", above=0.5) for others in ("leaders", "followers")])
      for kind in NON_INFORMATIVE[1:]),
    _crossed(
        "one_spam_reaches_few", EXTRA, "4", "A single spam reaches few users.",
        [value("readers of a spam, without reputation", "spam readers", "spam, m 1", below=10)]),
    _crossed(
        "spammers_keep_followers", EXTRA, "4", "Spammers who rate honestly keep their followers.",
        # Not as logarithms: spammers may have no followers at all.
        [Check("followers of a spammer over those of an honest user, without reputation",
               (Term("spam, m 1", "spammer followers"), Term("spam, m 1", "honest followers")),
               np.divide, above=0.5)]),
    _crossed(
        "reputation_curbs_spam", EXTRA, "5", "Reputation lowers the power of spammers.",
        [gap(f"{words}, {_WITH_REPUTATION}", statistic, "spam, m 0.7", "spam, m 1", below=0)
         for statistic, words in (("spam", "share of spam in what honest users read"),
                                  ("malicious links", "spammers' share of honest users' links"))]),
    _crossed(
        "all_users_discriminate", "6", "4, footnote 2",
        "Reputation tells users' quality better if counted over all users than over raters.",
        [Check("rank correlation of reputation with quality, over all users minus over raters",
               (Term("two reputations", "reputation with quality"),
                Term("two reputations", "raters' reputation with quality")),
               np.subtract, above=0)]),
    _crossed(
        "followers_ignore_quality", "6", "4",
        "Without reputation, the number of followers does not depend on a user's quality.",
        [quotient("followers of a good source over those of a poor one",
                  Term("m 1", "good followers"), Term("m 1", "poor followers"),
                  above=0.8, below=1.25)]),
    _crossed(
        "poor_sources_are_abandoned", "6", "4",
        "At m ≤ 0.7 poor sources are left with next to no followers.",
        [value(f"followers of a poor source at m = {m}", "poor followers", f"m {m}", below=1)
         for m in (0.7, 0.5)]),
    _crossed(
        "cascades_are_magnified", "6", "4", "Reputation magnifies the relative size of cascades.",
        [ratio("readers of a good news per reader of a poor one, at m = 0.7 over m = 1",
               "contrast of readers", "m 0.7", "m 1", above=1)]),
    _crossed(
        "good_news_spread_further", "6", "5", "Reputation enhances the diffusion of good news.",
        [ratio("readers of a good news, at m = 0.7 over m = 1", "good readers", "m 0.7", "m 1",
               above=1)]),
    _crossed(
        "small_m_lowers_approval", "7", "4",
        "With a small m, approval is lower than without reputation.",
        [_approval_gap(m, 1, below=0) for m in (0, 0.2)]),
    _crossed(
        "approval_grows", "7", "4", "Approval grows with m up to about 0.7.",
        [_approval_gap(0.7, 0.5, above=0)]),
    _crossed(
        "plateau", "7", "4", "Approval is practically constant from m = 0.7 to 1.",
        [_approval_gap(m, 1, above=-0.03, below=0.03) for m in _PLATEAU]),
    *(_crossed(
        f"plateau_of_{statistic.replace(' ', '_')}", "7", "ours",
        f"All m from 0.7 to 1 are equally good in {statistic}.",
        [ratio(f"{statistic}, at m = {m} over m = 1", statistic, f"m {m}", "m 1",
               above=0.9, below=1.1) for m in _PLATEAU],
        is_ours=True)
      for statistic in ("feed fill", "approvals per visit")),
)
# fmt: on
