"""The counts that the metrics are made of."""

import math
import operator
from typing import Any, NamedTuple

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import count_bits
from tastemates.model.engine.ratings import Batch
from tastemates.model.world import World


class Counts(NamedTuple):
    """Of honest users: ratings, those that approve or are of spam, feed slots, differing bits."""

    ratings: float
    approvals: float
    spam: float
    slots: float
    differences: float


class LinkCounts(NamedTuple):
    """Links, the bits in which their ends differ, those of honest followers, and of malicious."""

    everyone: int
    differences: int
    of_honest: int
    malicious: int


class Tally:
    """Counts of the latest step, of the window that ends with it, and of the network.

    Attributes:
        followers: How many each of the users present has.
    """

    now: Counts
    window: Counts
    links: LinkCounts
    followers: np.ndarray

    def __init__(self, world: World) -> None:
        self.world = world
        self._open = np.zeros(len(Counts._fields), np.int64)
        self._totals: list[tuple[int, ...]] = []
        self._first_whole_step = 0
        self._versions = (-1, -1)

    def count(self, ratings: Batch, visitors: np.ndarray) -> None:
        """Add new ratings, and the visits that they came from, to the step that is open."""
        world, population = self.world, self.world.population
        _count_honest(
            *ratings, world.outbox.tastes_behind(ratings, population.tastes).view(np.int64),
            visitors, world.parameters.reads, world.catalogue.authors.values,
            world.catalogue.attributes.values.view(np.int64),
            population.is_honest, population.is_spammer, self._open,
        )  # fmt: skip

    def close_step(self) -> None:
        """Start counting for the next step."""
        totals, counts = self._totals, self._open.tolist()
        self._open.fill(0)
        totals.append(tuple(map(operator.add, totals[-1], counts) if totals else counts))
        self.now = Counts._make(counts)
        self._read_window()

    def has_network_changed(self) -> bool:
        """Bring `links` and `followers` up to date, and say if that was needed."""
        links, population = self.world.links, self.world.population
        if self._versions == (versions := (links.version, population.version)):
            return False
        self._versions = versions
        sums = _sum_over_links(
            links.followers, links.leaders, population.tastes.view(np.int64), population.is_honest
        )
        self.links = LinkCounts(len(links.leaders), *sums)
        self.followers = links.follower_counts.take(self.world.roster.present)
        return True

    def get_state(self) -> dict[str, Any]:
        """Running totals by step. Slots and differences are whole from `first_whole_step` on."""
        totals, first = np.array(self._totals), self._first_whole_step
        return {"totals": totals, "open": self._open, "first_whole_step": first}

    def set_state(self, state: dict[str, Any]) -> None:
        """Take back what `get_state` gave."""
        shape = (self.world.step + 1, len(self._open))
        self._totals = list(map(tuple, state["totals"].astype(np.int64).reshape(shape).tolist()))
        self._open[:], self._first_whole_step = state["open"], int(state["first_whole_step"])
        self._versions = (-1, -1)
        self._read_window()

    def _read_window(self) -> None:
        totals, step = self._totals, len(self._totals) - 1
        before = max(step - self.world.parameters.approval_window, 0)
        self.window = Counts._make(map(operator.sub, totals[step], totals[before]))
        if before + 1 < self._first_whole_step:
            self.window = self.window._replace(slots=math.nan, differences=math.nan)


@kernel
def _count_honest(
    users: np.ndarray,
    news: np.ndarray,
    approved: np.ndarray,
    tastes: np.ndarray,
    visitors: np.ndarray,
    reads: int,
    authors: np.ndarray,
    attributes: np.ndarray,
    is_honest: np.ndarray,
    is_spammer: np.ndarray,
    counts: np.ndarray,
) -> None:
    for rating in range(len(users)):
        author = authors[news[rating]]
        if is_honest[users[rating]] and users[rating] != author:
            counts[0] += 1
            counts[1] += approved[rating]
            counts[2] += is_spammer[author]
            counts[4] += count_bits(tastes[rating] ^ attributes[news[rating]])
    for user in visitors:
        counts[3] += reads * is_honest[user]


@kernel
def _sum_over_links(
    followers: np.ndarray, leaders: np.ndarray, tastes: np.ndarray, is_honest: np.ndarray
) -> tuple[int, int, int]:
    differences = honest_links = malicious_links = 0
    for link in range(len(leaders)):
        follower, leader = np.uint32(followers[link]), np.uint32(leaders[link])
        differences += count_bits(tastes[follower] ^ tastes[leader])
        honest_links += is_honest[follower]
        malicious_links += is_honest[follower] & ~is_honest[leader]
    return differences, honest_links, malicious_links
