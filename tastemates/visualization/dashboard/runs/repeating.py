"""Having a model once more, as a copy or made again, and telling whether it is the same."""

import contextlib
import copy
import hashlib
from typing import NamedTuple, Self

import numpy as np

from tastemates.errors import InputError
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.changes import Change


class Check(NamedTuple):
    """A digest of a checkpoint's metrics, which tells whether a rebuilt run is the same."""

    step: int
    digest: str

    @classmethod
    def of(cls, model: NewsModel, step: int) -> Self:
        """The digest of a model's past up to this step."""
        history = model.datacollector.model_vars
        rows = np.array([history[name][: step + 1] for name in ("ratings", "approvals", "news")])
        return cls(step, hashlib.sha256(rows.astype("<i8").tobytes()).hexdigest()[:8])


def refuse_unless_repeated(model: NewsModel, expected: Check) -> None:
    if Check.of(model, expected.step) != expected:
        raise InputError(
            f"Made again, the run differs at step {expected.step:,}. Your code must draw from "
            "model.random or model.rng, and keep nothing outside the model. What Python did to "
            "the model from outside is not made again."
        )


def copy_of(model: NewsModel) -> NewsModel:
    """A copy that goes its own way. News never change, and copying them would take longest.

    It is not for a model with the user's code, where a lambda's `self` would stay the original.
    """
    return copy.deepcopy(model, {id(news): news for news in model.news})


def changes_from_outside(saved: NewsModel, alone: NewsModel) -> list[Change]:
    """A checkpoint's changes, without those that its class makes again by itself.

    It does not say who made them. So `alone`, the same model at step 0, is run without any.
    """
    if type(alone).step is not NewsModel.step:
        with contextlib.suppress(Exception):  # it may need them, and the checkpoint must still open
            alone.run(min(saved.changes[-1]["step"] + 1, saved.steps))
    rest = list(saved.changes)
    for change in [*alone.changes, *alone.planned_changes]:
        if change in rest and change not in saved.planned_changes:
            rest.remove(change)
    return rest
