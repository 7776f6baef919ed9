"""Section 2.1: how the four rewiring rules perform."""

from tastemates.experiments.paper.claims.checks import GAP_CLOSED, STALLED, quotient, ratio, value
from tastemates.experiments.paper.studies import RULES
from tastemates.experiments.paper.verdicts import Check, Claim, Term

# The two levels that the caption of Fig. 2 names, and the one halfway between.
_LEVELS = (4.5, 3.5, 2.5)


def _race(level: float, first: str, second: str, **bounds: float) -> Check:
    quantity = f"steps to {level} differences, {first} over {second} rewiring"
    return ratio(quantity, f"steps to {level} or all", first, second, **bounds)


def _against_random_search(level: float, **bounds: float) -> Check:
    return quotient(
        f"steps to {level} differences, with 90% over 10% of random search",
        Term("share 0.9", f"steps to {level}"),
        Term("hybrid", f"steps to {level} or all"),
        **bounds,
    )


# fmt: off
CLAIMS = (
    Claim(
        "all_rules_raise_approval", "1", "2.1", "All four rewiring rules improve approval.",
        [value(f"rise of approval after step 100, {rule} rewiring", "rise of approval", rule,
               above=0) for rule in RULES]),
    Claim(
        "all_rules_lower_differences", "1", "2.1",
        "All four rewiring rules lower the differences between users and their leaders.",
        [value(f"fall of differences, {rule} rewiring", "fall of differences", rule, above=0)
         for rule in RULES]),
    *(Claim(
        f"{rule}_converges", "1", "2.1",
        f"{rule.capitalize()} rewiring slowly approaches the optimum of two differences.",
        [value(GAP_CLOSED, "gap closed", rule, above=STALLED),
         value("differences at the end", "differences", rule, below=2.5)])
      for rule in ("global", "hybrid", "random")),
    Claim(
        "local_is_trapped", "1", "2.1", "Local rewiring is trapped in a sub-optimal state.",
        [value(GAP_CLOSED, "gap closed", "local", below=STALLED),
         value("differences at the end", "differences", "local", above=2.5)]),
    Claim(
        "global_is_fastest", "1", "2.1", "Global rewiring converges fastest.",
        [_race(level, rule, "global", above=1) for level in _LEVELS for rule in RULES[1:]]),
    Claim(
        "random_is_slowest", "1", "2.1", "Random rewiring converges slowest.",
        # By the paper's own account local rewiring never gets to the last level.
        [_race(level, "random", rule, above=1) for level in _LEVELS for rule in RULES[:3]
         if (level, rule) != (2.5, "local")]),
    Claim(
        "hybrid_is_nearly_global", "1", "2.1",
        "Hybrid rewiring converges almost as fast as global rewiring.",
        [_race(level, "hybrid", "global", below=1.5) for level in _LEVELS]),
    Claim(
        "frequency_matters_little", "1", "2.1",
        "Rewiring more often would not make convergence much faster.",
        [ratio(f"steps to {level} differences, rewiring every 10 over every 2 steps",
               f"steps to {level}", "hybrid", "rewiring every 2", below=1.5)
         for level in (4.5, 3.0)]),
    Claim(
        "local_search_starts_fast", "2", "2.1, Fig. 2", "Local search speeds up the start.",
        [_against_random_search(4.5, above=1)]),
    Claim(
        "random_search_ends_fast", "2", "2.1, Fig. 2", "Random search speeds up the end.",
        [_against_random_search(2.5, below=1)]),
)
# fmt: on
