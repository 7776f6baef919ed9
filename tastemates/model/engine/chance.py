"""One random stream per purpose, so that two scenarios with one seed share all they can."""

import random
import secrets
import zlib
from typing import Any

import numpy as np

from tastemates.model.engine.compiled import kernel

# Agents draw one number at a time, which Python's generator does ten times faster than numpy's.
_ONE_AT_A_TIME = ("submission", "noise", "coin", "news_quality", "news_order", "newcomers", "drift")
_IN_BULK = ("activation", "rewiring", "activation of more users", "turnover", "new links")
_BY_LOT = ("random feeds", "lucky slots", "lucky news")


def draw_seed() -> int:
    """A fresh seed, short enough to survive a spreadsheet."""
    return secrets.randbelow(10**12)


def stream(seed: int, purpose: str) -> np.random.Generator:
    """The generator that a seed gives to one purpose."""
    key = zlib.crc32(purpose.encode())
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(key,)))


class Chance:
    """The streams that advance during a run. `noise()` and its like are uniform in [0, 1).

    Attributes:
        seed: What the streams were last seeded with.
    """

    def __init__(self, seed: int, mesa_random: random.Random, mesa_rng: np.random.Generator):
        self._python = {name: random.Random() for name in _ONE_AT_A_TIME}
        self._numpy = {name: np.random.default_rng(0) for name in _IN_BULK}
        # Mesa's versions seed these two differently, and users' own rules draw from them.
        self._python["model"], self._numpy["model"] = mesa_random, mesa_rng
        self.reseed(seed)
        self._name_streams()

    def reseed(self, seed: int) -> None:
        """Start every stream as a new model of this seed would."""
        for name, each in self._python.items():
            each.seed(f"{seed} {name}")
        for name, generator in self._numpy.items():
            generator.bit_generator.state = stream(seed, name).bit_generator.state
        self._take_seed(seed)

    def is_behind(self, mesa_random: random.Random, mesa_rng: np.random.Generator) -> bool:
        """Whether these are still the two generators that it saves for Mesa."""
        return mesa_random is self._python["model"] and mesa_rng is self._numpy["model"]

    def key(self, purpose: str, step: int) -> int:
        """A key for `lot`. Seed, purpose and step fix it, so asking for it changes nothing."""
        return lot(self._keys[purpose], step, 0)

    def _take_seed(self, seed: int) -> None:
        self.seed = seed
        self._keys = {name: int(stream(seed, name).integers(2**62)) for name in _BY_LOT}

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
        self.more_activation = self._numpy["activation of more users"]
        self.turnover = self._numpy["turnover"]
        self.new_links = self._numpy["new links"]
        self.newcomers = self._python["newcomers"]
        self.drift = self._python["drift"]

    def get_state(self) -> dict[str, Any]:
        """Where every stream stands, as plain data."""
        return {
            "seed": self.seed,
            "python": {name: each.getstate() for name, each in self._python.items()},
            "numpy": {name: each.bit_generator.state for name, each in self._numpy.items()},
        }

    def set_state(self, state: dict[str, Any]) -> None:
        """Put every stream where `get_state` found it. One that the state lacks is left alone."""
        if state["seed"] != self.seed:
            self._take_seed(state["seed"])
        for name, each in state["python"].items():
            self._python[name].setstate(each)
        for name, each in state["numpy"].items():
            self._numpy[name].bit_generator.state = each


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
