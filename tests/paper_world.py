"""Made-up runs with the raw tables of real ones, from a world in which the paper is right."""

import zlib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tastemates.experiments.paper.studies import NON_INFORMATIVE

START = 6.86


@dataclass(frozen=True)
class Truth:
    """What a study's runs are drawn from."""

    # Differences fall from START to `floor`, and are halfway there at step `pace`.
    floor: float = 2
    pace: float = 240
    sharpness: float = 1
    approval: float = 0.8
    approval_spread: float = 0.002
    fill: float = 0.8
    spam: float = 0.2
    spam_links: float = 0.08
    # Followers: a power law from 1 to 10 and a class of hubs, or else by quality.
    exponent: float | None = None
    bend: float = 0
    zigzag: float = 0
    hubs: float = 0.06
    has_two_classes: bool = True
    activity_helps: int = 1
    precision_helps: int = 1
    poor_followers: float = 5
    good_followers: float = 5
    spammer_followers: float | None = None
    reputation_error: float = 0.1
    # Readers rise with quality from 0.5 to `knee`.
    poor_readers: float = 5
    good_readers: float = 200
    knee: float = 1.4
    spam_readers: float = 4
    # Links from leaders of one kind to followers of another, beside those within each kind.
    strays: tuple[tuple[str, str, int], ...] = ()


_HETEROGENEOUS = Truth(floor=4.5, exponent=1.5)
AS_IN_THE_PAPER = {
    "global": Truth(pace=200),
    "local": Truth(floor=2.9, pace=200),
    "random": Truth(pace=1500),
    "share 0.9": Truth(pace=600, sharpness=3),
    "rewiring every 2": Truth(pace=200),
    "X 0": _HETEROGENEOUS,
    "X 3": _HETEROGENEOUS,
    "X 3, global": replace(_HETEROGENEOUS, exponent=2, hubs=0.12),
    "X 3, constant p_S": replace(_HETEROGENEOUS, floor=4, hubs=0.12),
    "quality, λ 0.99": Truth(good_readers=400),
    "Q none, Δ 2.1": Truth(approval=0.4),
    "Q news, Δ 2.1": Truth(approval=0.78),
    "spam, m 1": Truth(spammer_followers=4),
    "spam, m 0.7": Truth(spammer_followers=1, spam=0.05, spam_links=0.02),
    "m 0.7": Truth(poor_followers=0.2, poor_readers=1, good_readers=300),
    "m 0.5": Truth(poor_followers=0.1, approval=0.7),
    "m 0.2": Truth(approval=0.6),
    "m 0": Truth(approval=0.5),
}


class World:
    """Stands in for a `RunStore`. `changes` are by study, or by "study [reading]"."""

    def __init__(self, changes=None):
        self._changes = changes or {}

    def get(self, job):
        label = job.label.rpartition(", replicate")[0]
        study = label.partition(" [")[0]
        changes = self._changes.get(study, {}) | self._changes.get(label, {})
        rng = np.random.default_rng([job.arguments["seed"], zlib.crc32(study.encode())])
        return made_up_run(replace(AS_IN_THE_PAPER.get(study, Truth()), **changes), rng, job.steps)


def made_up_run(truth, rng, steps):
    users = _users(truth, rng)
    ratings = truth.fill * 10 * users["activity"][users["kind"] == "honest"].sum()
    ratings *= rng.normal(1, 0.005)
    approval = rng.normal(truth.approval, truth.approval_spread)
    step = np.arange(0, steps + 1, 10)
    way_left = 1 / (1 + (step / (truth.pace * rng.normal(1, 0.01))) ** truth.sharpness)
    followers = np.sort(users["followers"])
    metrics = {
        "step": step,
        "average_differences": truth.floor + (START - truth.floor) * way_left,
        "approval_fraction": np.where(step <= 100, 0.3, approval),
        "max_followers": followers[-1],
        "follower_gini": 1 - 2 * np.mean(np.cumsum(followers) / followers.sum()),
        "spam_fraction": rng.normal(truth.spam, 0.005, len(step)),
        "malicious_links": rng.normal(truth.spam_links, 0.005, len(step)),
    }
    quality, is_spam = rng.uniform(0, 2, 2000), rng.random(2000) < 0.05
    readers = np.interp(quality, [0.5, truth.knee], [truth.poor_readers, truth.good_readers])
    if truth.spammer_followers is None:
        is_spam[:] = False
    readers = rng.poisson(np.where(is_spam, truth.spam_readers, readers))
    links = [("honest", "honest", 4000), *((k, k, 250) for k in NON_INFORMATIVE), *truth.strays]
    return {
        "metrics": pd.DataFrame(metrics),
        "users": users,
        "news": pd.DataFrame({"quality": quality, "readers": readers, "is_spam": is_spam}),
        "links": pd.DataFrame(links, columns=["leader", "follower", "links"]),
        "reading": pd.DataFrame({"ratings": [ratings], "approvals": [ratings * approval]}),
    }


def _users(truth, rng):
    size = 1000 if truth.exponent is None else 3000
    quality, kind = rng.uniform(0, 2, size), np.full(size, "honest", object)
    if truth.exponent is None:
        expected = np.where(quality > 1, truth.good_followers, truth.poor_followers).astype(float)
        kind[:150] = np.repeat(NON_INFORMATIVE, 50)
        if truth.spammer_followers is not None:
            kind[150:250], expected[150:250] = "spammer", truth.spammer_followers
        followers = rng.poisson(expected)
    else:
        followers = _broad(truth, rng, size)
    standing = np.log1p(followers)
    return pd.DataFrame(
        {
            "kind": kind,
            "quality": quality,
            "followers": followers,
            "activity": np.exp(rng.normal(truth.activity_helps * standing / 2, 0.3)) / 100,
            "noise": rng.normal(-truth.precision_helps * standing, 0.6),
            "reputation": rng.normal(quality, truth.reputation_error),
            "raters_reputation": rng.normal(quality, 0.4),
        }
    )


def _broad(truth, rng, size):
    k = np.arange(1, 11 if truth.has_two_classes else 400)
    weights = k ** -float(truth.exponent) * np.exp(-truth.bend * np.log(k) ** 2)
    weights *= 1 + truth.zigzag * (-1) ** k
    followers = rng.choice(k, size, p=weights / weights.sum()) * (rng.random(size) < 0.6)
    if truth.has_two_classes:
        hubs = round(truth.hubs * size)
        followers[:hubs] = rng.poisson((10 * size - followers[hubs:].sum()) / hubs, hubs)
    return followers
