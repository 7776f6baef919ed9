"""Beyond the paper: the traits of users who join, and tastes that drift."""

import random
from collections.abc import Mapping
from typing import Any

import numpy as np

from tastemates.model.population.population import Traits
from tastemates.model.population.traits import activity_at, quality_at
from tastemates.model.settings.parameters import SHARE_OF_KIND, Parameters


def draw_newcomer(
    parameters: Parameters, given: Mapping[str, Any], rng: random.Random
) -> tuple[Traits, float]:
    """A user's traits and activity. All are drawn, so that giving one changes no other."""
    tastes = sum(
        1 << bit for bit in rng.sample(range(parameters.dimensions), parameters.active_tastes)
    )
    for_kind, for_activity, for_noise, for_quality = (rng.random() for _ in range(4))

    activity = parameters.activity
    if parameters.activity_distribution == "power_law":
        shape = parameters.activity_exponent, parameters.min_activity
        activity = float(activity_at(np.array(for_activity), *shape))
    activity = given.get("activity", activity)
    kind = given.get("kind") or _kind_at(for_kind, parameters)
    submission, quality = usual_output(parameters, kind, activity, for_quality)
    traits = Traits(
        kind,
        int(given["tastes"], 2) if "tastes" in given else tastes,
        given.get("submission", submission),
        given.get("noise", parameters.max_noise * for_noise),
        given.get("threshold", parameters.threshold),
        given.get("quality", quality),
    )
    return traits, activity


def usual_output(
    parameters: Parameters, kind: str, activity: float, quantile: float
) -> tuple[float, float]:
    """p_S and Q of a user of this kind and activity."""
    if kind == "spammer":
        return parameters.spam_submission, parameters.spam_quality
    submission, quality = parameters.submission, 1.0
    if parameters.activity_distribution == "power_law" and parameters.submission_follows_activity:
        submission = parameters.submission_ratio * activity
    if parameters.quality == "user":
        quality = float(quality_at(quantile, parameters.quality_spread))
    return submission, quality


def drifted(tastes: int, dimensions: int, rng: random.Random) -> int:
    """The tastes with one topic traded for one that they lack, if there are both."""
    liked = [bit for bit in range(dimensions) if tastes >> bit & 1]
    lacking = [bit for bit in range(dimensions) if not tastes >> bit & 1]
    if not liked or not lacking:
        return tastes
    return tastes ^ 1 << rng.choice(liked) ^ 1 << rng.choice(lacking)


def _kind_at(quantile: float, parameters: Parameters) -> str:
    for kind, share in SHARE_OF_KIND.items():
        quantile -= getattr(parameters, share)
        if quantile < 0:
            return kind
    return "honest"
