"""Ranges of parameters, and points that fill them evenly."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.stats import qmc

from tastemates.errors import InputError
from tastemates.experiments.sweeps.design import PointTable
from tastemates.experiments.sweeps.settings import DESIGN, SAMPLES, range_ends
from tastemates.model.engine.chance import stream

Ranges = dict[str, tuple]
"""Both ends by parameter: two ints for whole numbers, and otherwise two floats."""

_DIGITS = 6


def checked_ranges(ranges: Any, own: Mapping[str, Any]) -> Ranges:
    """At least one range. `own` are the arguments of the user's model class, with defaults."""
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError(
            "Give at least one range: --range leaders=2:10, or ranges={'leaders': (2, 10)}."
        )
    return {name: range_ends(name, ends, own) for name, ends in ranges.items()}


def sampled_points(ranges: Ranges, samples: Any, design: Any, seed: int) -> PointTable:
    """A Latin hypercube or a scrambled Sobol sequence. More of the latter begins with the same."""
    samples, design = SAMPLES.check(samples), DESIGN.check(design) or "lhs"
    if samples is None:
        raise InputError("Ranges need samples, the number of points to draw from them.")
    recipe = {"design": design, "ranges": list(ranges.items())}
    if design == "sobol":
        refuse_unless_power_of_two(samples)
    else:
        recipe["samples"] = samples
    engine = qmc.Sobol if design == "sobol" else qmc.LatinHypercube
    unit = engine(len(ranges), seed=stream(seed, "design")).random(samples)
    return PointTable(scaled_rows(ranges, unit), list(range(samples)), recipe=recipe)


def refuse_unless_power_of_two(samples: int) -> None:
    """A Sobol sequence is balanced at those lengths only."""
    if samples & (samples - 1):
        above = 1 << samples.bit_length()
        raise InputError(
            f"samples must be a power of 2 for sobol, such as {above // 2} or {above}, "
            f"not {samples}."
        )


def scaled_rows(ranges: Ranges, unit: np.ndarray, is_grid: bool = False) -> list[dict[str, Any]]:
    """Points of the unit cube as values of the parameters.

    Every whole number gets an equal share of [0, 1]. Levels of a grid go to the nearest instead.

    >>> scaled_rows({"leaders": (2, 5), "damping": (0.5, 1.0)}, np.array([[0.24, 0.2], [0.76, 1]]))
    [{'leaders': 2, 'damping': 0.6}, {'leaders': 5, 'damping': 1.0}]
    """

    def scaled(name: str, place: float) -> Any:
        low, high = ranges[name]
        width = high - low
        if isinstance(low, int):
            return low + min(width, round(place * width) if is_grid else int(place * (width + 1)))
        # Rounded, so that a person can type a point again.
        value = round(low + place * width, _DIGITS - math.floor(math.log10(width)))
        return min(max(value, low), high)

    return [
        {name: scaled(name, place) for name, place in zip(ranges, row, strict=True)}
        for row in unit.tolist()
    ]
