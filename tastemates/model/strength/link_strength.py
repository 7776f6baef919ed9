"""The strength of a link (Eq. 8), which serves both feeds and rewiring."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tastemates.errors import InputError

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


def link_strengths(model: NewsModel, followers: np.ndarray, leaders: np.ndarray) -> np.ndarray:
    """m·s_ij + (1 − m)·r_j for each pair of a follower i and a leader j, in int32 arrays."""
    similarities = model.similarity_measure.of_pairs(model, followers, leaders)
    return _mix(model, checked_similarities(model, similarities, followers.shape), leaders)


def strengths_to_everyone(model: NewsModel, first_user: int, last_user: int) -> np.ndarray:
    """A row for each follower in a half-open range of ranks, and a column per user present."""
    similarities = model.similarity_measure.to_everyone(model, first_user, last_user)
    present = model.world_state.roster.present
    shape = (last_user - first_user, len(present))
    return _mix(model, checked_similarities(model, similarities, shape), present)


def _mix(model: NewsModel, similarities: np.ndarray, leaders: np.ndarray) -> np.ndarray:
    weight = model.parameters.similarity_weight
    if weight < 1:
        similarities *= weight
        similarities += (1 - weight) * model.catalogue.reputations(leaders)
    return similarities


def checked_similarities(model: NewsModel, answer: Any, shape: tuple[int, ...]) -> np.ndarray:
    """A measure's answer as an array of our own, or an InputError that names the measure."""
    measure = model.similarity_measure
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
