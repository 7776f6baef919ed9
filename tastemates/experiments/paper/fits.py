"""The shape of a distribution of followers: is its start a power law, and has it two peaks?

The paper fits "the initial part" of the distribution, so laws are normalised over a finite range of
whole numbers. There the exponent may be 1 or less, which the `powerlaw` package does not allow; the
tests compare with it where it applies.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

OTHER_RANGES = ((1, 5), (1, 20), (1, 50), (2, 50), (5, 100))
_LEAST_EXPECTED = 5  # the usual condition for Pearson's test
_LEAST_IN_A_PEAK = 10


class PowerLawFit(NamedTuple):
    """A fit, and two tests of it.

    Attributes:
        misfit: Pearson's χ² less its degrees of freedom, per user. It estimates Cohen's w², which
            is 0 for a power law whatever the number of users.
        p_value: Of Pearson's test.
        bend: The signed root of the likelihood-ratio statistic against a law with a further term
            in (log k)², in which the power law is nested. It is standard normal for a power law,
            positive for a lognormal, and negative for a curve that bends upward.
    """

    exponent: float
    misfit: float
    p_value: float
    bend: float
    users_in_range: int


def initial_part(followers: np.ndarray) -> tuple[int, int]:
    """The range that claims are judged on: from one follower to the mean number, which is L."""
    return 1, round(float(followers.mean()))


def fit_power_law(followers: np.ndarray, low: int, high: int) -> PowerLawFit:
    """Fit P(k) ~ k^−exponent to the values from `low` to `high`, by maximum likelihood."""
    counts = np.bincount(followers, minlength=high + 1)[low : high + 1]
    total = int(counts.sum())
    if total < 20 or np.count_nonzero(counts) < 3:
        return PowerLawFit(math.nan, math.nan, math.nan, math.nan, total)
    logs = np.log(np.arange(low, high + 1))
    logs -= logs.mean()

    def log_chances(exponent: float, bend: float = 0) -> np.ndarray:
        return special.log_softmax(-exponent * logs - bend * logs**2)

    straight = optimize.minimize_scalar(lambda x: -counts @ log_chances(x), bounds=(-20, 20))
    bent = optimize.minimize(lambda x: -counts @ log_chances(*x) / total, [straight.x, 0])
    gain = max(straight.fun - bent.fun * total, 0)
    bend = math.copysign(math.sqrt(2 * gain), bent.x[1])
    chi_square, freedom = _pearson(counts, total * np.exp(log_chances(straight.x)))
    misfit = (chi_square - freedom) / total if freedom > 0 else math.nan
    p_value = float(stats.chi2.sf(chi_square, freedom))
    return PowerLawFit(float(straight.x), misfit, p_value, bend, total)


def _pearson(counts: np.ndarray, expected: np.ndarray) -> tuple[float, int]:
    """χ² and its degrees of freedom, with neighbouring values pooled until enough are expected."""
    starts, pooled = [0], 0.0
    for place, each in enumerate(expected):
        if pooled >= _LEAST_EXPECTED and expected[place:].sum() >= _LEAST_EXPECTED:
            starts.append(place)
            pooled = 0
        pooled += each
    counts, expected = np.add.reduceat(counts, starts), np.add.reduceat(expected, starts)
    return float(((counts - expected) ** 2 / expected).sum()), len(starts) - 2


def second_peak(followers: np.ndarray) -> float:
    """The lower of two peaks over the trough between them, in users per number of followers.

    It is about 1 or less if there is one peak. Bins double in width. The deepest trough of a
    sample is partly chance, so half of the users choose the three bins and the other half measure
    them, and then the halves change places.
    """
    edges = np.append(0, 2 ** np.arange(int(followers.max()).bit_length() + 1))
    shuffled = np.random.default_rng(0).permutation(followers)
    halves = [np.histogram(shuffled[start::2], edges - 0.5)[0] for start in (0, 1)]

    def height(counts: np.ndarray, bins: tuple[int, int, int]) -> float:
        first, trough, second = ((counts + 0.5) / np.diff(edges))[list(bins)]
        return min(first, second) / trough

    heights = []
    for choosing, measuring in (halves, halves[::-1]):
        candidates = [
            bins
            for bins in combinations(range(len(choosing)), 3)
            if min(choosing[bins[0]], choosing[bins[2]]) >= _LEAST_IN_A_PEAK
        ]
        if not candidates:
            return 1.0
        deepest = np.argmax([height(choosing, bins) for bins in candidates])
        heights.append(height(measuring, candidates[deepest]))
    return math.sqrt(heights[0] * heights[1])
