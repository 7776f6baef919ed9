"""Drawing what sets users apart: tastes, activity, noise, quality and kind."""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tastemates.errors import InputError
from tastemates.model.engine.chance import stream
from tastemates.model.settings.parameters import SHARE_OF_KIND, Parameters


def draw_traits(parameters: Parameters, seed: int, given: pd.DataFrame) -> pd.DataFrame:
    """A row of traits per user. `given` holds those that a table fixes, indexed by user.

    Every trait is drawn for everyone from a stream of its own, so fixing one changes no other.
    """
    users = parameters.population
    traits = pd.DataFrame(index=range(users))

    def settle(name: str, drawn: np.ndarray) -> np.ndarray:
        if name in given:
            known = given[name].dropna()
            values = [int(bits, 2) for bits in known] if name == "tastes" else known.tolist()
            drawn[known.index.to_numpy()] = np.array(values, drawn.dtype)
        traits[name] = drawn
        return drawn

    fixed_kinds = settle("kind", np.full(users, "", object))
    traits["kind"] = kinds = _draw_kinds(parameters, seed, fixed_kinds)
    is_spammer = kinds == "spammer"

    settle("tastes", _draw_tastes(parameters, stream(seed, "tastes")))
    activity = settle("activity", _draw_activity(parameters, stream(seed, "activity")))
    submission = np.full(users, parameters.submission)
    if parameters.activity_distribution == "power_law" and parameters.submission_follows_activity:
        submission = parameters.submission_ratio * activity
    settle("submission", np.where(is_spammer, parameters.spam_submission, submission))
    settle("noise", parameters.max_noise * stream(seed, "noise sizes").random(users))
    settle("threshold", np.full(users, parameters.threshold))
    quality = np.ones(users)
    if parameters.quality == "user":
        quality = quality_at(stream(seed, "user quality").random(users), parameters.quality_spread)
    settle("quality", np.where(is_spammer, parameters.spam_quality, quality))
    return traits


def quality_at(quantile: np.ndarray | float, spread: float) -> np.ndarray:
    """Quantiles of Q: normal around 1, and drawn again outside [0, 2]."""
    if spread == 0:
        return np.ones_like(quantile)
    tail = ndtr(-1 / spread)
    return np.minimum(np.maximum(1 + spread * ndtri(tail + quantile * (1 - 2 * tail)), 0), 2)


def activity_at(quantile: np.ndarray, exponent: float, lowest: float) -> np.ndarray:
    """Quantiles of Eq. 4, P(p_A) ~ p_A^−γ on [η, 1]."""
    power, span = 1 - exponent, -math.log(lowest)
    if power == 0:
        return lowest ** (1 - quantile)
    if power > 0:
        activity = np.exp(np.log1p((1 - quantile) * math.expm1(-power * span)) / power)
    else:
        activity = lowest * np.exp(np.log1p(quantile * math.expm1(power * span)) / power)
    return np.clip(activity, lowest, 1)


def head_count(share: float, users: int) -> int:
    """A share of the users, rounded half up."""
    return math.floor(share * users + 0.5)


def recruitment_order(seed: int, users: int) -> np.ndarray:
    """Non-informative users come from the front of this order, and spammers from its back."""
    return stream(seed, "kinds").permutation(users)


def _draw_activity(parameters: Parameters, rng: np.random.Generator) -> np.ndarray:
    users = parameters.population
    if parameters.activity_distribution == "constant":
        return np.full(users, parameters.activity)
    return activity_at(rng.random(users), parameters.activity_exponent, parameters.min_activity)


def _draw_tastes(parameters: Parameters, rng: np.random.Generator) -> np.ndarray:
    possible = math.comb(parameters.dimensions, parameters.active_tastes)
    if parameters.users is None:
        ranks = np.arange(possible)
    else:
        rounds, rest = divmod(parameters.users, possible)
        ranks = rng.choice(possible, rest, replace=False)
        if rounds:
            ranks = rng.permutation(np.r_[np.tile(np.arange(possible), rounds), ranks])

    # The combinatorial number system turns a rank into a taste without listing them all.
    tastes, left = np.zeros(len(ranks), np.uint64), np.full(len(ranks), parameters.active_tastes)
    for bit in reversed(range(parameters.dimensions)):
        below = np.array([math.comb(bit, k) for k in range(parameters.active_tastes + 1)])[left]
        is_set = ranks >= below
        tastes |= is_set.astype(np.uint64) << np.uint64(bit)
        ranks, left = ranks - below * is_set, left - is_set
    return tastes


def _draw_kinds(parameters: Parameters, seed: int, fixed: np.ndarray) -> np.ndarray:
    kinds, order = fixed.copy(), recruitment_order(seed, len(fixed))
    is_all_drawn = (fixed == "").all()
    for kind, share in SHARE_OF_KIND.items():
        wanted = head_count(getattr(parameters, share), len(kinds)) - (kinds == kind).sum()
        free = order[kinds[order] == ""]
        # Shares that add up to 1 may round to a user or two more than there are.
        if wanted > len(free) and not is_all_drawn and (kinds == "honest").any():
            raise InputError(
                f"{share} asks for {wanted} more such users, but the users' table leaves the kind "
                f"of only {len(free)} open. Empty more cells of its kind column, or remove it."
            )
        kinds[(free[::-1] if kind == "spammer" else free)[: max(wanted, 0)]] = kind
    kinds[kinds == ""] = "honest"
    return kinds
