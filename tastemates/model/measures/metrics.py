"""What is measured at every step."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np

from tastemates.errors import InputError
from tastemates.model.engine.compiled import count_bits, kernel
from tastemates.model.settings.parameters import DECLARATIONS

if TYPE_CHECKING:
    from tastemates.model.engine.ratings import Batch
    from tastemates.model.news_model import NewsModel

METRICS = {
    "step": "The step's number; 0 is the start.",
    "ratings": "This step's ratings by honest users, their own submissions excluded.",
    "approvals": "Those of them that approve.",
    "spam_ratings": "Those of them that are of a spammer's news.",
    "approval_fraction": "Approvals over ratings within the window; empty with no ratings.",
    "spam_fraction": "Spam ratings over ratings within the window; empty with no ratings.",
    "average_differences": "Mean number of bits in which the two ends of a link differ.",
    "news": "News submitted so far.",
    "max_followers": "Followers of the largest hub.",
    "follower_gini": "Gini coefficient of the numbers of followers: 0 if equal, near 1 if not.",
    "malicious_links": "Share of honest users' leaders who are not honest.",
    "seed": "The seed of the run.",
}
_COUNTS = ("ratings", "approvals", "spam_ratings")
Reporters = Mapping[str, Any] | None


class Metrics:
    """Computes each step's row and hands it to the Mesa DataCollector."""

    def __init__(self, model_reporters: Reporters, agent_reporters: Reporters) -> None:
        own = _checked_reporters(model_reporters, "model_reporters")
        self.row: dict[str, Any] = {}
        self.collector = mesa.DataCollector(
            {name: partial(_read, self.row, name) for name in METRICS} | own,
            _checked_reporters(agent_reporters, "agent_reporters"),
        )
        self._step_counts = np.zeros(3, np.int64)
        self._window_counts = [0, 0, 0]
        self._versions = (-1, -1)

    def count(self, model: NewsModel, ratings: Batch) -> None:
        """Add new ratings to this step's counts."""
        population = model.population
        _count_honest(
            *ratings, model.catalogue.authors.values, population.is_honest, population.is_spammer,
            self._step_counts,
        )  # fmt: skip

    def collect(self, model: NewsModel) -> None:
        """Record the row of the step that has just ended."""
        row, history = self.row, self.collector.model_vars
        leaving = model.steps - model.parameters.approval_window
        for place, count in enumerate(self._step_counts.tolist()):
            row[_COUNTS[place]] = count
            left = history[_COUNTS[place]][leaving] if leaving >= 0 else 0
            self._window_counts[place] += count - left
        self._step_counts[:] = 0
        ratings, approvals, spam = self._window_counts
        row["approval_fraction"] = _ratio(approvals, ratings)
        row["spam_fraction"] = _ratio(spam, ratings)
        row.update(step=model.steps, news=len(model.news), seed=model.seed)
        if self._versions != (versions := (model.links.version, model.population.version)):
            self._versions = versions
            row.update(_of_network(model))
        self.collector.collect(model)

    def restore(self, model: NewsModel, history: Mapping[str, list]) -> None:
        """Continue from the rows of a checkpoint."""
        self.collector.model_vars.update(history)
        if hasattr(self.collector, "_collection_steps"):  # Mesa 3.5 labels rows with these
            self.collector._collection_steps = [float(step) for step in history["step"]]
        window = model.parameters.approval_window
        self._window_counts = [sum(history[name][-window:]) for name in _COUNTS]
        self._step_counts[:] = 0
        self._versions = (-1, -1)


def gini(counts: np.ndarray) -> float:
    """The Gini coefficient of non-negative integers.

    >>> gini(np.array([0, 0, 0, 4]))
    0.75
    """
    size, total = len(counts), int(counts.sum())
    return _ratio(int(np.sort(counts) @ np.arange(1 - size, size, 2)), size * total)


def _of_network(model: NewsModel) -> dict[str, Any]:
    links, population = model.links, model.population
    differences, honest_links, malicious_links = _sum_over_links(
        links.followers, links.leaders, population.tastes.view(np.int64), population.is_honest
    )
    return {
        "average_differences": _ratio(differences, len(links.leaders)),
        "max_followers": int(links.follower_counts.max()),
        "follower_gini": gini(links.follower_counts),
        "malicious_links": _ratio(malicious_links, honest_links),
    }


def _checked_reporters(reporters: Reporters, argument: str) -> dict[str, Callable | str]:
    if reporters is None:
        return {}
    if not isinstance(reporters, Mapping):
        raise InputError(
            f"{argument} must be a dict of names and functions, not {reporters!r:.60}. "
            "For mesa.batch_run, put the dict in a list."
        )
    checked: dict[str, Callable | str] = {}
    for name, reporter in reporters.items():
        if argument == "model_reporters" and (name in METRICS or name in DECLARATIONS):
            raise InputError(f"The reporter {name!r} has the name of a metric or parameter.")
        if not (callable(reporter) or isinstance(reporter, str)):
            raise InputError(f"The reporter {name!r} must be a function or an attribute's name.")
        # Mesa calls some kinds of callable without the model; wrapped, all are called alike.
        checked[name] = reporter if isinstance(reporter, str) else _calling(reporter)
    return checked


def _calling(reporter: Callable) -> Callable:
    return lambda subject: reporter(subject)


def _read(row: dict[str, Any], name: str, model: NewsModel) -> Any:
    return row[name]


def _ratio(part: int, whole: int) -> float:
    return part / whole if whole else math.nan


@kernel
def _count_honest(
    users: np.ndarray,
    news: np.ndarray,
    approved: np.ndarray,
    authors: np.ndarray,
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
