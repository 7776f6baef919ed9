"""A power law fitted to numbers of followers by maximum likelihood, against a lognormal.

The paper fits "the initial part" of the distribution, so both laws are normalised over a finite
range of whole numbers. There the exponent may be 1 or less, which the `powerlaw` package does not
allow; the tests compare with it where it applies.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

FIT_RANGE = (1, 50)
OTHER_RANGES = ((1, 20), (2, 50), (5, 100))


class PowerLawFit(NamedTuple):
    """`versus_lognormal` is Vuong's statistic: below −1.96, the lognormal fits better."""

    exponent: float
    versus_lognormal: float
    users_in_range: int


def fit_power_law(followers: np.ndarray, low: int, high: int) -> PowerLawFit:
    """Fit P(k) ~ k^−exponent to the values from `low` to `high`."""
    counts = np.bincount(followers, minlength=high + 1)[low : high + 1]
    total = int(counts.sum())
    if total < 20 or np.count_nonzero(counts) < 3:
        return PowerLawFit(math.nan, math.nan, total)
    logs = np.log(np.arange(low, high + 1))

    # A lognormal is a power law bent by a term in (log k)².
    def log_chances(exponent: float, bend: float = 0) -> np.ndarray:
        return special.log_softmax(-exponent * logs - bend * logs**2)

    straight = optimize.minimize_scalar(lambda x: -counts @ log_chances(x), bounds=(-10, 10))
    bent = optimize.minimize(
        lambda x: -counts @ log_chances(*x) / total,
        [straight.x, 0],
        bounds=[(None, None), (0, None)],
    )
    gain = log_chances(straight.x) - log_chances(*bent.x)
    mean = counts @ gain / total
    spread = math.sqrt(counts @ (gain - mean) ** 2 / total)
    vuong = mean * math.sqrt(total) / spread if bent.x[1] > 1e-6 else 0.0
    return PowerLawFit(float(straight.x), float(vuong), total)
