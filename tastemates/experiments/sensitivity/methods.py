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

    def _seed_share(self, outcomes: np.ndarray) -> dict[str, Any]:
        """The variance among a point's replicates, over that of single runs at all points."""
        replicates = outcomes.shape[1]
        within = outcomes.var(axis=1, ddof=1).reshape(self.samples, -1)
        means = outcomes.mean(axis=1).reshape(self.samples, -1)

        def share(blocks: Any) -> float:
            noise = within[blocks].mean()
            # The means still hold one replicate's worth of the noise.
            total = means[blocks].var() + noise * (1 - 1 / replicates)
            return min(1.0, noise / total) if noise else 0.0

        error = np.std([share(blocks) for blocks in self._resampled_blocks()], ddof=1)
        return self._interval("seed_share", share(slice(None)), error, most=1)


class Morris(Method):
    """Elementary effects, in the metric's units per whole range of the parameter."""

    name, noun, ranked_by = "morris", "trajectories", "mu_star"
    _extra_points, _is_grid = 1, True

    def _sample(self) -> np.ndarray:
        seed = self._salib_seed("design")
        return morris_sample.sample(self._problem(), self.samples, num_levels=_LEVELS, seed=seed)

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
        # An estimate of S1 can be negative, and its interval must hold it.
        return self._interval(
            "S1", found["S1"], _standard_error(found["S1_conf"]), least=-math.inf
        ) | self._interval("ST", found["ST"], _standard_error(found["ST_conf"]))

    def _noise_level(self, outcomes: np.ndarray) -> float:
        noise = outcomes.var(axis=1, ddof=1).mean() / outcomes.shape[1]
        return min(1.0, noise / outcomes.mean(axis=1).var())


METHODS: dict[str, type[Method]] = {each.name: each for each in (Morris, Sobol)}


def _standard_error(half_width: np.ndarray) -> np.ndarray:
    """SALib gives half of a normal 95% interval."""
    return half_width / stats.norm.ppf(0.975)
