"""The strength of a link (Eq. 8), which serves both feeds and rewiring."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tastemates.errors import InputError
from tastemates.model.engine.storage import checked_pairs
from tastemates.model.rule import Rule, handed_to
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel
    from tastemates.model.strength.similarity import Similarity


class LinkStrengths:
    """m·s_ij + (1 − m)·r_j, for a follower i and a leader j. `model` is for the measure's hooks."""

    def __init__(self, world: World, measure: Similarity, model: NewsModel) -> None:
        self._world, self.measure, self._model = world, measure, model

    def __call__(self, followers: np.ndarray, leaders: np.ndarray) -> np.ndarray:
        """The strength of each pair of two int32 arrays."""
        return self._mix(self.similarities(followers, leaders), leaders)

    def of_any(self, followers: Any, leaders: Any) -> np.ndarray:
        """The same for numbers that come from outside the package."""
        return self(*checked_pairs(followers, leaders, len(self._world.population.users)))

    def similarities(self, followers: np.ndarray, leaders: np.ndarray) -> np.ndarray:
        """s_ij alone."""
        answer = self.measure.of_pairs(self._model, *handed_to(self.measure, followers, leaders))
        return checked_similarities(self.measure, answer, followers.shape)

    def to_everyone(self, first_user: int, last_user: int) -> np.ndarray:
        """A row for each follower in a half-open range of ranks, and a column per user present."""
        answer = self.measure.to_everyone(self._model, first_user, last_user)
        present = self._world.roster.present
        shape = (last_user - first_user, len(present))
        return self._mix(checked_similarities(self.measure, answer, shape), present)

    def _mix(self, similarities: np.ndarray, leaders: np.ndarray) -> np.ndarray:
        weight = self._world.parameters.similarity_weight
        if weight < 1:
            similarities *= weight
            similarities += (1 - weight) * self._world.catalogue.reputations(leaders)
        return similarities


def checked_similarities(measure: Rule, answer: Any, shape: tuple[int, ...]) -> np.ndarray:
    """A measure's answer as an array of our own, or an InputError that names the measure."""
    if measure.is_built_in:
        return answer
    values = np.asarray(answer)
    if values.shape != shape:
        problem = f"values of shape {values.shape} where {shape} was asked for"
    elif values.dtype.kind not in "fiub":
        problem = "something that is not a number"
    elif not (legal := np.isfinite(values) & (values >= 0)).all():
        problem = str(values[~legal][0])
    else:
        return np.array(values, np.float64, order="C")
    raise InputError(
        f"The similarity measure {measure.name} returned {problem}; "
        "a similarity is a finite number, 0 or more."
    )
