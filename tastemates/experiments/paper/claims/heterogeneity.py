"""Section 3: what unequal activity and noise do to the network."""

from tastemates.experiments.paper.claims.checks import GAP_CLOSED, STALLED, gap, ratio, value
from tastemates.experiments.paper.studies import EXTRA
from tastemates.experiments.paper.verdicts import Claim

_NOISES = {"X 0": "without noise", "X 3": "with noise"}
_EXPONENT = "exponent from 1 to 10 followers"
_GINI = "Gini coefficient of followers"

# fmt: off
CLAIMS = (
    Claim(
        "convergence_is_lost", "3", "3",
        "With heterogeneous users the network stays far from the optimum.",
        [gap(f"differences, heterogeneous users {words} minus homogeneous ones", "differences",
             study, "control", above=0.5) for study, words in _NOISES.items()]),
    Claim(
        "state_is_quasi_steady", "3", "3", "That network changes so slowly as to be quasi-steady.",
        [value(f"{GAP_CLOSED}, {words}", "gap closed", study, below=STALLED)
         for study, words in _NOISES.items()]),
    Claim(
        "followers_broaden", "3", "3",
        "Heterogeneity makes the distribution of followers very broad.",
        [ratio("largest hub, heterogeneous over homogeneous users", "largest hub", "X 3",
               "control", above=2),
         gap(f"{_GINI}, heterogeneous minus homogeneous users", "gini", "X 3", "control",
             above=0)]),
    Claim(
        "start_is_a_power_law", "3", "3", "The start of that distribution fits a power law.",
        # 0.01 is the square of what Cohen calls a small effect.
        [value("misfit from 1 to 10 followers", "misfit", "X 3", below=0.01),
         value("bend from 1 to 10 followers, in standard errors of one run", "bend", "X 3",
               above=-1.96, below=1.96)]),
    Claim(
        "exponent_of_hybrid", "3", "3", "The exponent of that power law is near 1.5.",
        [value(_EXPONENT, "exponent", "X 3", above=1.25, below=1.75)]),
    Claim(
        "two_classes", "3", "3, Fig. 3",
        "Two classes of users emerge, with many and with few followers.",
        [value(f"second peak of the distribution over the trough before it, {words}",
               "second peak", study, above=1.2, is_ratio=True)
         for study, words in _NOISES.items()]),
    Claim(
        "global_is_narrower", EXTRA, "3", "Under global rewiring the distribution is narrower.",
        [ratio("largest hub, global over hybrid rewiring", "largest hub", "X 3, global", "X 3",
               below=1)]),
    Claim(
        "exponent_of_global", EXTRA, "3", "Under global rewiring the exponent is near 2.0.",
        [value(_EXPONENT, "exponent", "X 3, global", above=1.75, below=2.25)]),
    Claim(
        "constant_submission_converges", EXTRA, "3",
        "An equal chance of submitting improves convergence.",
        [gap("differences, with an equal chance minus with one that follows activity",
             "differences", "X 3, constant p_S", "X 3", below=0)]),
    Claim(
        "constant_submission_narrows", EXTRA, "3",
        "An equal chance of submitting narrows the distribution.",
        [gap(f"{_GINI}, with an equal chance minus with one that follows activity", "gini",
             "X 3, constant p_S", "X 3", below=0)]),
    Claim(
        "active_users_lead", "4", "3", "Active users have more followers.",
        [value("rank correlation of followers with activity", "followers with activity", "X 3",
               above=0)]),
    Claim(
        "precise_users_lead", "4", "3", "Precise users have more followers.",
        [value("rank correlation of followers with noise", "followers with noise", "X 3",
               below=0)]),
    *(Claim(
        f"hubs_are_{trait}", "4", "3", f"{lacking} users cannot be popular leaders.",
        [value(f"share of the most followed 2% who are in the more {trait} half", f"{trait} hubs",
               "X 3", above=0.8)])
      for trait, lacking in (("precise", "Imprecise"), ("active", "Lazy"))),
)
# fmt: on
