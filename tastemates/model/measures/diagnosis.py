"""Saying in plain words when feeds are mostly empty, and why."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from tastemates.model.measures.measurer import Measurer
from tastemates.model.world import World

_MOST = 0.5


class Run(Protocol):
    """What the diagnosis needs of a model's core."""

    world: World
    measurer: Measurer
    strengths: Any


def empty_feeds_warning(run: Run, called: Callable[[str], str] = str) -> str:
    """Two or three sentences if over half of the window's feed slots were empty, or nothing.

    `called` gives the word by which the reader knows a parameter.
    """
    world, fill = run.world, run.measurer.row["feed_fill"]
    if not fill < _MOST:
        return ""
    steps = min(world.parameters.approval_window, world.step)
    honest = (world.population.is_honest & world.population.is_present).nonzero()[0]
    log = world.ratings.log(sum(world.ratings.per_step[: world.step - steps + 1]))
    readers = log.users[log.users != world.catalogue.authors.values[log.news]]
    starved = len(np.setdiff1d(honest, readers))
    return (
        f"Feeds are mostly empty: in the last {steps:,} steps, {fill:.0%} of their slots held a "
        f"story, and {starved:,} of {len(honest):,} honest users read nothing. Approval counts "
        "only what was read. "
        f"The likely cause: {_cause(run, honest.astype(np.int32), steps, called)}"
    )


def _cause(run: Run, honest: np.ndarray, steps: int, called: Callable[[str], str]) -> str:
    world, parameters = run.world, run.world.parameters
    fresh = np.count_nonzero(world.catalogue.born.values > world.step - steps)
    wanted = run.measurer.tally.window.slots / max(len(honest), 1)
    if fresh < wanted * _MOST:
        return (
            f"there is too little to read. {fresh:,} stories were posted, and a user had room for "
            f"{wanted:,.0f}. Raise {called('submission')}, or lower {called('reads')}."
        )
    is_by_leaders = parameters.recommender == "fresh" and not parameters.crowd
    if parameters.recommender not in ("social", "forwarding") and not is_by_leaders:
        return f"the recommender {parameters.recommender} finds too few unrated stories to offer."
    followers, leaders = world.links.links_to(honest)
    if len(np.unique(followers)) < len(honest) * _MOST:
        return "most users follow nobody, and rewiring gives nobody more leaders."
    dead = np.mean(run.strengths(followers, leaders) == 0) if len(leaders) else 0
    if dead > _MOST:
        return (
            f"{dead:.0%} of the links have strength 0, and those pass no news on. Similarity is 0 "
            "with one story in common, or with no agreement. Rewiring replaces such links."
        )
    if world.step <= steps:
        return "the run is young, and stories have hardly begun to spread. Run it longer."
    if parameters.similarity_weight < 1 and run.measurer.row["follower_gini"] > _MOST:
        return (
            "reputation draws users to the same few leaders, who approve fewer stories than their "
            f"followers could read. Raise {called('similarity_weight')}."
        )
    return (
        "leaders approve fewer stories than their followers could read. "
        f"Raise {called('leaders')} or {called('serendipity')}, "
        f"or lower {called('threshold')} or {called('reads')}."
    )
