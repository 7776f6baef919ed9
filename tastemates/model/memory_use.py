"""How much memory a run will take, so that one that cannot fit is refused beforehand."""

import numpy as np

from tastemates.errors import InputError
from tastemates.machine import available_memory
from tastemates.model.network.co_readers import MOST_CANDIDATES, MOST_USERS_FOR_ALL_PAIRS
from tastemates.model.network.nearby_search import neighbourhood_bound
from tastemates.model.population.traits import activity_at
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import Parameters

# Peak bytes per item, with the slack of growing arrays. benchmarks/speed.py checks the sum.
_PER_USER = 1800
_PER_DEPARTED_USER = 1000
_PER_LINK = 230
_PER_TRACKED_PAIR = 44
_PER_RATING = 44
_PER_BLOCK = 48
_PER_HELD_SCORE = 45
PER_LISTED_APPROVAL = 24
_PER_NEWS = 300
_PER_STEP = 800


def estimate(parameters: Parameters, inputs: Inputs, steps: int) -> int:
    """Peak bytes of a run of this many steps, assuming that every feed is full."""
    users = parameters.population
    links = users * parameters.leaders
    pairs = users * min(parameters.leaders * (parameters.leaders + 1), users - 1)
    if inputs.network:
        leaders, followers = inputs.network.links[np.argsort(inputs.network.links[:, 1])].T
        links = len(leaders)
        pairs = neighbourhood_bound(np.searchsorted(followers, np.arange(users + 1)), leaders)
    if parameters.rewiring not in ("local", "hybrid"):
        pairs = links

    visits, submission = visits_and_submission(parameters, inputs)
    has_all_pairs = parameters.rewiring == "global"
    if parameters.rewiring == "co_readers":
        has_all_pairs = users <= MOST_USERS_FOR_ALL_PAIRS
        pairs += int(min(visits * parameters.rewire_every, users) * min(MOST_CANDIDATES, users))
    news = steps * visits * submission
    ratings = min(steps * visits * parameters.reads + news, news * users)
    everyone = users * (1 + parameters.turnover * steps)
    held = min(ratings * links / users, news * users) * (parameters.recommender == "forwarding")
    return int(
        users * _PER_USER
        + users * parameters.turnover * steps * _PER_DEPARTED_USER
        + links * _PER_LINK
        + pairs * _PER_TRACKED_PAIR
        + users**2 * 8 * has_all_pairs
        + ratings * _PER_RATING
        + min(ratings, users * news / 64 + everyone) * _PER_BLOCK
        + ratings * approval_lists(parameters) * PER_LISTED_APPROVAL
        + held / 2 * _PER_HELD_SCORE
        + news * _PER_NEWS
        + steps * _PER_STEP
    )


def approval_lists(parameters: Parameters) -> int:
    """How many lists of all approvals the rules keep."""
    return 2 * (parameters.rewiring == "co_readers") + (parameters.recommender == "fresh")


def refuse_growth(
    before: Parameters | None, after: Parameters, inputs: Inputs, done: int, steps: int
) -> None:
    """Raise unless a model, built with `before` if at all, can make more steps with `after`."""
    in_use = estimate(before, inputs, done) if before else 0
    what = f"{after.population:,} users" + (f" for {steps:,} steps" if steps else "")
    refuse_if_too_large(estimate(after, inputs, done + steps) - in_use, what)


def refuse_if_too_large(needed: int, what: str, remedy: str = "") -> None:
    """Raise an InputError with the estimate unless that many bytes are free."""
    if needed > 20e6 and needed > (free := available_memory()):
        raise InputError(
            f"{what} would need about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB "
            f"are free. Use fewer steps, users, leaders or reads{remedy}."
        )


def visits_and_submission(parameters: Parameters, inputs: Inputs) -> tuple[float, float]:
    """Activations per step, and the chance that one of them yields a news."""
    activity, submission = np.array([parameters.activity]), parameters.submission
    if parameters.activity_distribution == "power_law":
        quantiles = (np.arange(1000) + 0.5) / 1000
        activity = activity_at(quantiles, parameters.activity_exponent, parameters.min_activity)
        if parameters.submission_follows_activity:
            submission = parameters.submission_ratio * (activity**2).sum() / activity.sum()
    means = {"activity": float(activity.mean()), "submission": submission}
    if inputs.table:
        for name in means.keys() & set(inputs.table.frame):
            excess = (inputs.table.frame[name] - means[name]).sum()
            means[name] += excess / parameters.population
    submission = means["submission"] + parameters.spammers * parameters.spam_submission
    return parameters.population * means["activity"], min(submission, 1)
