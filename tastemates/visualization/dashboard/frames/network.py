"""The part of a frame that draws the network.

Arrays of users are ordered by place, not by user number. Only users who are present have a place,
and a newcomer takes that of someone who left, so that the picture of the others stays.
"""

from typing import Any

import numpy as np

from tastemates.agents.malicious import CLASS_OF_KIND
from tastemates.experiments.binning import follower_distribution
from tastemates.model.news_model import NewsModel
from tastemates.visualization.dashboard.own.numbers import attribute_arrays
from tastemates.visualization.tastes import TasteGroups

Arrays = dict[str, np.ndarray]
KINDS = [kind.replace("_", " ") for kind in CLASS_OF_KIND]


class NetworkFrames:
    """Adds users and links to the frames of one run. `add_users` comes first.

    Attributes:
        numbers: The user at each place.
    """

    def __init__(self) -> None:
        self.numbers = np.zeros(0, int)
        self._groups: TasteGroups | None = None
        self._attributes: list[str] = []

    def add_users(self, model: NewsModel, state: dict[str, Any], arrays: Arrays) -> None:
        """Who is present, and their tastes."""
        population, parameters = model._core.world.population, model.parameters
        self.numbers = numbers = _seated(self.numbers, population.is_present)
        tastes = population.tastes[numbers]
        if not (self._groups and self._groups.fit(tastes)):
            self._groups = TasteGroups(tastes, parameters.dimensions, parameters.active_tastes)
        state["tasteLabels"] = self._groups.labels
        state["names"] = [model.names[n] for n in numbers.tolist()] if model.names else None
        arrays |= {"numbers": numbers, "taste": self._groups.of(tastes)}

    def add_traits(self, model: NewsModel, state: dict[str, Any], arrays: Arrays) -> None:
        """What else colours the users, their own attributes included."""
        users, kinds = [model.users[n] for n in self.numbers.tolist()], list(CLASS_OF_KIND)
        # An attribute stays on offer at the steps where nobody has it.
        own = {name: np.full(len(users), np.nan) for name in self._attributes}
        own |= attribute_arrays(users)
        state["attributes"] = self._attributes = list(own)
        arrays |= {f"own {name}": values for name, values in own.items()} | {
            "activity": model._core.world.schedule.activity[self.numbers],
            "noise": np.array([user.noise for user in users], float),
            "quality": np.array([user.quality for user in users], float),
            "kind": np.array([kinds.index(user.kind) for user in users]),
        }

    def add_links(self, model: NewsModel, state: dict[str, Any], arrays: Arrays) -> None:
        """Who follows whom, by place."""
        world, count = model._core.world, len(self.numbers)
        links, tastes = world.links, world.population.tastes
        place = np.zeros(len(model.users), np.int32)
        place[self.numbers] = np.arange(count)
        arrays["leaders"], arrays["followers"] = place[links.leaders], place[links.followers]
        bits = np.bitwise_count(tastes[links.leaders] ^ tastes[links.followers])
        total, leaders = (np.bincount(arrays["followers"], each, count) for each in (bits, None))
        arrays["distance"] = total / np.where(leaders, leaders, np.nan)
        followers = np.bincount(arrays["leaders"], minlength=max(count, 1))
        shares = follower_distribution(followers).to_numpy()
        state["distribution"] = shares[shares[:, 1] > 0].tolist()


def _seated(numbers: np.ndarray, is_present: np.ndarray) -> np.ndarray:
    """The users present, each at the place that they had if that is possible.

    >>> _seated(np.array([0, 1, 2]), np.array([True, False, True, True, True])).tolist()
    [0, 3, 2, 4]
    """
    present = is_present.nonzero()[0]
    free = np.isin(numbers, present, invert=True).nonzero()[0]
    newcomers = np.setdiff1d(present, numbers)
    numbers = numbers.copy()
    numbers[free[: len(newcomers)]] = newcomers[: len(free)]
    return np.append(np.delete(numbers, free[len(newcomers) :]), newcomers[len(free) :])
