"""The points that each method needs, and the indices that it makes of their outcomes.

Points come in blocks: a trajectory of Morris, or a base point of Sobol with its variations. The
points of a block share their seeds, so that differences within it are paired. Each block has other
seeds, so that resampling the blocks gives intervals that cover the choice of seeds too.
"""

import math
import warnings
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from SALib.analyze import morris as morris_analysis
from SALib.analyze import sobol as sobol_analysis
from SALib.sample import morris as morris_sample
from SALib.sample import sobol as sobol_sample
from scipy import stats

from tastemates.errors import InputError
from tastemates.experiments.sweeps.design import PointTable
from tastemates.experiments.sweeps.ranges import Ranges, refuse_unless_power_of_two, scaled_rows
from tastemates.experiments.sweeps.settings import MAX_RUNS
from tastemates.model.engine.chance import stream

_RESAMPLES = 500
_ENOUGH_FOR_SOBOL = 64
_LEVELS = 4
_JUMP = _LEVELS / (2 * (_LEVELS - 1))


class Method(ABC):
    """A design over the ranges. With more samples, it begins with the same blocks.

    Attributes:
        block: Points per sample.
        ranked_by: The index that ranks the parameters.
    """

    name: str
    noun: str
    ranked_by: str
    _extra_points: int
    _is_grid = False

    def __init__(self, ranges: Ranges, samples: int, seed: int) -> None:
        self.ranges, self.samples, self._seed = ranges, samples, seed
        self.block = len(ranges) + self._extra_points
        if (points := samples * self.block) > MAX_RUNS:
            raise InputError(
                f"{samples:,} samples make {points:,} points; the limit is {MAX_RUNS:,} runs."
            )
        self._unit = self._sample()
        self.table = PointTable(
            scaled_rows(ranges, self._unit, self._is_grid),
            list(range(points)),
            recipe={"method": self.name, "ranges": list(ranges.items())},
            block=self.block,
        )

    @property
    def caution(self) -> str | None:
        """Why its indices cannot be trusted, if they cannot."""
        return None

    def indices(self, outcomes: np.ndarray) -> pd.DataFrame:
        """A row per parameter, the weightiest first, from outcomes by point and replicate."""
        columns = {"parameter": list(self.ranges), **self._indices(outcomes.mean(axis=1))}
        if outcomes.shape[1] > 1:
            columns |= self._seed_share(outcomes) | {"noise_level": self._noise_level(outcomes)}
        table = pd.DataFrame(columns)
        return table.sort_values(self.ranked_by, ascending=False, kind="stable", ignore_index=True)

    @abstractmethod
    def _sample(self) -> np.ndarray:
        """The points in the unit cube."""

    @abstractmethod
    def _indices(self, means: np.ndarray) -> dict[str, Any]:
        """The method's columns."""

    @abstractmethod
    def _noise_level(self, outcomes: np.ndarray) -> Any:
        """The ranking index of a parameter that did nothing but change the random numbers."""

    def _problem(self) -> dict[str, Any]:
        count = len(self.ranges)
        return {"num_vars": count, "names": list(self.ranges), "bounds": [[0.0, 1.0]] * count}

    def _salib_seed(self, purpose: str) -> int:
        return int(stream(self._seed, purpose).integers(1, 2**31))  # SALib takes 0 for no seed

    def _resampled_blocks(self) -> np.ndarray:
        return stream(self._seed, "resampling").integers(
            self.samples, size=(_RESAMPLES, self.samples)
        )

    def _interval(
        self, name: str, value: Any, error: Any, least: float = 0, most: float = math.inf
    ) -> dict[str, Any]:
        """95%, from a bootstrap's standard error, widened for few blocks as Student's t is."""
        count = self.samples
        half = stats.t.ppf(0.975, count - 1) * math.sqrt(count / (count - 1)) * error
        low, high = np.maximum(value - half, least), np.minimum(value + half, most)
        return {name: value, f"{name}_low": low, f"{name}_high": high}

    def _weights(self) -> np.ndarray:
        """How much of the ranges each point stands for."""
        return np.ones(len(self._unit))

    def _seed_share(self, outcomes: np.ndarray) -> dict[str, Any]:
        """The variance among a point's replicates, over that of single runs across the ranges."""
        replicates, weights = outcomes.shape[1], self._weights()
        means, within = outcomes.mean(axis=1) - outcomes.mean(), outcomes.var(axis=1, ddof=1)
        sums = np.array([weights * each for each in (1, means, means**2, within)])
        sums = sums.reshape(len(sums), self.samples, -1).sum(axis=2)

        def share(blocks: Any) -> float:
            weight, first, second, noises = sums[:, blocks]
            # From pairs of points in different blocks, since those of one block are alike.
            others, their_first = weight.sum() - weight, first.sum() - first
            spread = max(0, (second @ others - first @ their_first) / (weight @ others))
            noise = noises.sum() / weight.sum()
            # The means still hold one replicate's worth of the noise.
            return min(1.0, noise / (spread + noise * (1 - 1 / replicates))) if noise else 0.0

        error = np.std([share(blocks) for blocks in self._resampled_blocks()], ddof=1)
        return self._interval("seed_share", share(slice(None)), error, most=1)


class Morris(Method):
    """Elementary effects, in the metric's units per whole range of the parameter."""

    name, noun, ranked_by = "morris", "trajectories", "mu_star"
    _extra_points, _is_grid = 1, True

    def _sample(self) -> np.ndarray:
        seed = self._salib_seed("design")
        return morris_sample.sample(self._problem(), self.samples, num_levels=_LEVELS, seed=seed)

    def _weights(self) -> np.ndarray:
        """The four levels spread more widely than a range does, so its ends count for less."""
        ends = np.array([_weight_of_an_end(high - low) for low, high in self.ranges.values()])
        is_end = np.isin(self._unit.round(9), (0, 1))
        return (_LEVELS * np.where(is_end, ends, 0.5 - ends)).prod(axis=1)

    def _jumps(self) -> np.ndarray:
        """The share of its range that each parameter moves by. Whole numbers are rounded."""
        widths = (high - low for low, high in self.ranges.values())
        return np.array([round(w * _JUMP) / w if isinstance(w, int) else _JUMP for w in widths])

    def _indices(self, means: np.ndarray) -> dict[str, Any]:
        found = morris_analysis.analyze(
            self._problem(), self._unit, means, num_resamples=_RESAMPLES, num_levels=_LEVELS,
            seed=self._salib_seed("resampling"),
        )  # fmt: skip
        jumps = self._jumps()
        mu, mu_star, sigma, half = (
            np.asarray(found[name]) * _JUMP / jumps
            for name in ("mu", "mu_star", "sigma", "mu_star_conf")
        )
        # SALib has no interval for sigma, nor does it hand out the effects.
        moves = np.diff(self._unit.reshape(self.samples, self.block, -1), axis=1)
        changes = np.diff(means.reshape(self.samples, -1), axis=1)
        effects = np.einsum("ts,tsp->tp", changes, np.sign(moves.round(9))) / jumps
        sigmas = [effects[blocks].std(axis=0, ddof=1) for blocks in self._resampled_blocks()]
        return {
            **self._interval("mu_star", mu_star, _standard_error(half)),
            **self._interval("sigma", sigma, np.std(sigmas, axis=0, ddof=1)),
            "mu": mu,
        }

    def _noise_level(self, outcomes: np.ndarray) -> np.ndarray:
        between_replicates = np.abs(np.diff(outcomes, axis=1)).mean()
        return between_replicates / math.sqrt(outcomes.shape[1]) / self._jumps()


class Sobol(Method):
    """Shares of the variance: S1 of a parameter alone, and ST with its interactions."""

    name, noun, ranked_by = "sobol", "base points", "ST"
    _extra_points = 2

    @property
    def caution(self) -> str | None:
        if self.samples >= _ENOUGH_FOR_SOBOL:
            return None
        return (
            f"{self.samples} samples are too few for Sobol's indices: even their order may be "
            f"wrong. Use at least {_ENOUGH_FOR_SOBOL}, or the method morris."
        )

    def _sample(self) -> np.ndarray:
        refuse_unless_power_of_two(self.samples)
        return sobol_sample.sample(
            self._problem(), self.samples, calc_second_order=False, seed=self._salib_seed("design")
        )

    def _indices(self, means: np.ndarray) -> dict[str, Any]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Constant values")  # within one resample
            found = sobol_analysis.analyze(
                self._problem(), means, calc_second_order=False, num_resamples=_RESAMPLES,
                seed=self._salib_seed("resampling"),
            )  # fmt: skip
        columns: dict[str, Any] = {}
        # An estimate of S1 can be negative, and its interval must hold it.
        for name, least in (("S1", -math.inf), ("ST", 0)):
            value, error = found[name], _standard_error(found[f"{name}_conf"])
            columns |= self._interval(name, value, error, least)
            if self.caution:  # so few samples may all have missed a parameter's effect
                unseen = ~(error > 0)
                columns[f"{name}_low"][unseen] = np.minimum(value[unseen], 0)
                columns[f"{name}_high"][unseen] = np.maximum(value[unseen], 1)
        return columns

    def _noise_level(self, outcomes: np.ndarray) -> float:
        noise = outcomes.var(axis=1, ddof=1).mean() / outcomes.shape[1]
        return min(1.0, noise / outcomes.mean(axis=1).var())


METHODS: dict[str, type[Method]] = {each.name: each for each in (Morris, Sobol)}


def _weight_of_an_end(width: float) -> float:
    """So that the levels have the range's variance. For real numbers it is Simpson's 3/8 rule.

    >>> [round(_weight_of_an_end(width), 3) for width in (1.0, 1, 2, 3)]
    [0.125, 0.25, 0.333, 0.25]
    """
    if not isinstance(width, int):
        return 1 / 8
    outer, inner = (width / 2) ** 2, (width / 2 - round(width / 3)) ** 2
    wanted = ((width + 1) ** 2 - 1) / 12
    return 1 / 4 if outer == inner else (wanted - inner) / (outer - inner) / 2


def _standard_error(half_width: np.ndarray) -> np.ndarray:
    """SALib gives half of a normal 95% interval."""
    return half_width / stats.norm.ppf(0.975)
