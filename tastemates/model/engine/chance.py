"""One random stream per purpose, so that two scenarios with one seed share all they can."""

import random
import secrets
import zlib
from typing import Any

import numpy as np

from tastemates.model.engine.compiled import kernel

# Agents draw one number at a time, which Python's generator does ten times faster than numpy's.
_ONE_AT_A_TIME = ("submission", "noise", "coin", "news_quality", "news_order")
_IN_BULK = ("activation", "rewiring")


def draw_seed() -> int:
    """A fresh seed, short enough to survive a spreadsheet."""
    return secrets.randbelow(10**12)


def stream(seed: int, purpose: str) -> np.random.Generator:
    """The generator that a seed gives to one purpose."""
    key = zlib.crc32(purpose.encode())
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(key,)))


class Chance:
    """The streams that advance during a run. `noise()` and its like are uniform in [0, 1)."""

    def __init__(self, seed: int, mesa_random: random.Random, mesa_rng: np.random.Generator):
        self._python = {name: random.Random(f"{seed} {name}") for name in _ONE_AT_A_TIME}
        self._numpy = {name: stream(seed, name) for name in _IN_BULK}
        self._python["model"] = mesa_random
        self._numpy["model"] = mesa_rng
        # Mesa's versions seed these two differently, and users' own rules draw from them.
        mesa_random.seed(f"{seed} model")
        mesa_rng.bit_generator.state = stream(seed, "model").bit_generator.state
        self._name_streams()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._name_streams()  # `deepcopy` leaves built-in methods bound to the original's streams

    def _name_streams(self) -> None:
        self.submission = self._python["submission"].random
        self.noise = self._python["noise"].random
        self.coin = self._python["coin"].random
        self.news_quality = self._python["news_quality"].random
        self.shuffle_news = self._python["news_order"].shuffle
        self.activation = self._numpy["activation"]
        self.rewiring = self._numpy["rewiring"]

    def get_state(self) -> dict[str, Any]:
        """Where every stream stands, as plain data."""
        return {
            "python": {name: each.getstate() for name, each in self._python.items()},
            "numpy": {name: each.bit_generator.state for name, each in self._numpy.items()},
        }

    def set_state(self, state: dict[str, Any]) -> None:
        """Put every stream where `get_state` found it."""
        for name, each in self._python.items():
            each.setstate(state["python"][name])
        for name, generator in self._numpy.items():
            generator.bit_generator.state = state["numpy"][name]


@kernel
def lot(key: int, first: int, second: int) -> int:
    """A random non-negative integer fixed by its arguments (two rounds of SplitMix64's mixer).

    Kernels break ties with it, so the outcome does not depend on the order they look in.
    """
    mixed = np.uint64(key)
    for part in (np.uint64(first), np.uint64(second)):
        mixed += (part + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        mixed ^= mixed >> np.uint64(31)
    return np.int64(mixed >> np.uint64(2))  # type: ignore[return-value]
