"""About how long a run takes, so that a replay can leave out what would take hours."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from tastemates.experiments.replay.log import Log
from tastemates.experiments.replay.methods import Method
from tastemates.model.network.co_readers import MOST_CANDIDATES
from tastemates.model.settings.parameters import MAX_LINKS, MAX_USERS_GLOBAL

_SLOW_FOR_GLOBAL = 3000
# With trials and five replicates, a few methods whose runs are longer take hours.
_LONGEST_RUN = 180
# Seconds, rounded from runs on real logs. They are fixed, so that a replay resumes anywhere.
_PER_RATING, _PER_PAIR, _PER_PAIR_OF_ALL, _PER_APPROVAL_READ = 1e-5, 1.5e-8, 6e-9, 1e-9


def fit_global(wished: dict[str, dict], log: Log, was_asked_for: bool, tunes: bool) -> list[str]:
    """Take `global` out of the usual methods if it has too many users. Returns notes on it."""
    users = len(log.user_names)
    if "global" not in wished or was_asked_for or users <= _SLOW_FOR_GLOBAL:
        return []
    if users <= MAX_USERS_GLOBAL:
        note = f"global compares all pairs of {users:,} users in every step, which takes minutes."
        return [] if tunes else [f"{note} --methods can leave it out."]
    del wished["global"]
    return [f"global is left out: it allows {MAX_USERS_GLOBAL:,} users, and there are {users:,}."]


def affordable(
    methods: list[Method], log: Log, usual: Collection[str]
) -> tuple[list[Method], list[str]]:
    """The methods without the trials that would take hours, and notes on what was left out.

    A whole method goes only if it is one of the `usual`, which nobody asked for, and no cheap one.
    """
    kept, notes, users = [], [], len(log.user_names)
    for method in methods:
        if (tried := method.choices.get("leaders")) is not None:
            reason = ""
            if users * tried[-1] > MAX_LINKS:
                reason = f"they make more than {MAX_LINKS:,} links"
            elif (needed := seconds(method.having("leaders", tried[-1]), log)) > _LONGEST_RUN:
                flags = f"--methods {method.name} " * (method.name in usual) + "--leaders"
                reason = f"{_in_words(needed)}. {flags} {tried[-1]} runs it all the same"
            if reason:
                notes.append(f"{method.name} is not tried with {tried[-1]} leaders: {reason}.")
                others = {n: values for n, values in method.choices.items() if n != "leaders"}
                method = replace(method, choices=others)
        needed = seconds(method, log)
        if needed <= _LONGEST_RUN or not (method.adapts or method.recommender == "item_knn"):
            kept.append(method)
        elif method.name not in usual:
            kept.append(method)
            notes.append(f"{method.name} is slow on this log: {_in_words(needed)}.")
        else:
            notes = [note for note in notes if not note.startswith(f"{method.name} ")]
            notes.append(f"{method.name} is left out: {_in_words(needed)}. --methods can add it.")
    return kept, notes


def seconds(method: Method, log: Log) -> float:
    """A rough estimate of one run over the whole log."""
    parameters, users, ratings = method.parameters, len(log.user_names), len(log.users)
    leaders, rounds = parameters.leaders, log.steps // parameters.rewire_every
    total = ratings * _PER_RATING
    if method.recommender == "item_knn":
        # Each visit reads the approvers of the user's items, and at worst all approvals so far.
        approvals = np.count_nonzero(log.approved)
        return total + min(ratings, users * log.steps) * approvals / 2 * _PER_APPROVAL_READ
    if parameters.rewiring == "global":
        return total + rounds * users**2 * _PER_PAIR_OF_ALL
    pairs = users * leaders * method.adapts
    if parameters.rewiring in ("hybrid", "local"):
        pairs = users * min(leaders * (leaders + 1), users)
    elif parameters.rewiring == "co_readers":
        pairs += min(users, ratings // max(rounds, 1)) * MOST_CANDIDATES
    return total + rounds * pairs * _PER_PAIR


def _in_words(needed: float) -> str:
    return f"each run would take about {needed / 60:,.0f} minutes"
