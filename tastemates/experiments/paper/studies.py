"""The settings that are run to regenerate the paper, each with its length and replicates."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tastemates.experiments.batch.job import Job, Tables
from tastemates.experiments.sweeps.plan import replicate_seed
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.parameters import Parameters, without_later_defaults
from tastemates.model.users.traits import activity_at

RULES = ("global", "hybrid", "local", "random")
SHARES = (0.3, 0.5, 0.7, 0.9)
NOISES = (0, 1.5, 3)
WEIGHTS = (0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
NON_INFORMATIVE = ("random_raters", "always_likers", "always_dislikers")
RIVALS = ("forwarding", "popular", "best_rated", "random")
EXTRA = "extra"

LONGER = "three times as long"
READINGS: dict[str, dict[str, Any]] = {
    "forwarding": {"recommender": "forwarding"},
    "submission is no rating": {"submission_is_rating": False},
    "s_0 = 0.1": {"base_similarity": 0.1},
    LONGER: {},
}
# The studies behind each check that fails under our reading.
_REREAD = (
    "X 3, global",
    "quality",
    "quality, λ 0.99",
    "quality, always_dislikers",
    "spam, m 1",
    "m 1",
    "m 0.7",
)


@dataclass(frozen=True)
class Study:
    """One setting, and the figures that need it."""

    name: str
    figures: tuple[str, ...]
    values: dict[str, Any]
    steps: int = 10_000
    replicates: int = 4

    def jobs(self, seed: int) -> list[Job]:
        """Replicate k has the same seed in every study, so comparisons are paired."""
        values = without_later_defaults(Parameters(**self.values).to_dict())
        description = repr((sorted(values.items()), self.steps))
        digest = hashlib.sha256(description.encode()).hexdigest()[:12]
        return [
            Job(
                f"{digest}-{replicate}",
                f"{self.name}, replicate {replicate}",
                self.values | {"seed": replicate_seed(seed, replicate)},
                self.steps,
                every=10,
                final_tables=final_tables,
            )
            for replicate in range(self.replicates)
        ]


def under(name: str, reading: str) -> str:
    """The name of a study under another reading of the paper."""
    return f"{name} [{reading}]"


def all_studies(quick: bool) -> dict[str, Study]:
    """Every study by name. Quick ones have far fewer users, steps and replicates."""
    studies = {
        each.name: each for each in (*_rewiring(), *_heterogeneity(), *_quality(), *_extra())
    }
    for name in _REREAD:
        for reading, values in READINGS.items():
            base = studies[name]
            steps = base.steps * (3 if reading == LONGER else 1)
            again = replace(
                base, name=under(name, reading), values=base.values | values, steps=steps
            )
            studies[again.name] = replace(again, replicates=4)
    return {name: _shrunk(study) if quick else study for name, study in studies.items()}


def _rewiring() -> list[Study]:
    base = {"preset": "homogeneous"}
    return [
        *(
            Study(
                rule, ("1",) if rule == "global" else ("1", "2"), base | {"rewiring": rule}, 20_000
            )
            for rule in RULES
        ),
        *(Study(f"share {share}", ("2",), {**base, "random_share": share}) for share in SHARES),
        Study("rewiring every 2", ("1",), {**base, "rewire_every": 2}, 3_000),
    ]


def _heterogeneity() -> list[Study]:
    base = {"preset": "heterogeneous"}
    usual = Parameters(**base)
    quantiles = (np.arange(10**6) + 0.5) / 10**6
    activity = activity_at(quantiles, usual.activity_exponent, usual.min_activity)
    # The control has the same mean activity and the same rate of news.
    mean = round(float(activity.mean()), 5)
    submission = round(usual.submission_ratio * float((activity**2).mean()) / mean, 5)
    constant = {"submission_follows_activity": False, "submission": submission}
    return [
        *(
            Study(f"X {x}", ("3", "4", EXTRA) if x == 3 else ("3",), {**base, "max_noise": x})
            for x in NOISES
        ),
        Study(
            "control", ("3",), {"preset": "homogeneous", "activity": mean, "submission": submission}
        ),
        Study("X 3, constant p_S", (EXTRA,), {**base, **constant}),
        Study("X 3, global", (EXTRA,), base | {"rewiring": "global"}),
    ]


def _quality() -> list[Study]:
    return [
        Study("quality", ("5", EXTRA), {"preset": "quality"}),
        Study("quality, λ 0.99", ("5",), {"preset": "quality", "damping": 0.99}),
        *(
            Study(
                f"m {m}",
                ("6", "7") if m in (0, 0.5, 0.7, 0.9, 1) else ("7",),
                {"preset": "reputation", "similarity_weight": m},
                replicates=8,
            )
            for m in WEIGHTS
        ),
    ]


def _extra() -> list[Study]:
    studies = [Study("homogeneous", (EXTRA,), {"preset": "homogeneous"}, 4_000)]
    for preset, steps in (("homogeneous", 4_000), ("quality", 10_000)):
        variants: dict[str, dict[str, Any]] = {kind: {kind: 0.1} for kind in NON_INFORMATIVE}
        variants |= {rival: {"recommender": rival} for rival in RIVALS}
        studies += [
            Study(f"{preset}, {name}", (EXTRA,), {"preset": preset, **values}, steps)
            for name, values in variants.items()
        ]
    spam = {"preset": "reputation", "spammers": 0.1}
    return studies + [
        Study(f"spam, m {m}", (EXTRA,), {**spam, "similarity_weight": m}) for m in (1, 0.7, 0.5)
    ]


def _shrunk(study: Study) -> Study:
    small: dict[str, Any] = {"dimensions": 10, "active_tastes": 4, "leaders": 5, "threshold": 2}
    if study.values["preset"] in ("quality", "reputation"):
        small = {"dimensions": 10, "active_tastes": 3, "rewire_every": 10}
    return replace(study, values=small | study.values, steps=study.steps // 10, replicates=3)


def final_tables(model: NewsModel) -> Tables:
    """The users, and the news born in the second fifth of the run, which have had time to spread.

    Under Eq. 2 a new leader can revive any news, so none ever quite finishes. `late_readings` is
    the share of these news' readings that fell in the last fifth.
    """
    users = model.users_frame()[["kind", "activity", "noise", "quality", "followers"]]
    kinds, links = users["kind"].to_numpy(), model.links
    is_alike = kinds[links.leaders] == kinds[links.followers]
    users["own_kind_leaders"] = np.bincount(links.followers, is_alike) / links.leader_counts

    news, fifth = model.news_frame(), model.steps // 5
    is_counted = news["born"].between(fifth, 2 * fifth).to_numpy()
    news = news[is_counted]
    read_late = model.ratings.log(sum(model.ratings.per_step[: 4 * fifth + 1])).news
    late_readings = is_counted[read_late].sum() / max(news["readers"].sum(), 1)
    news = news[["quality", "readers"]].assign(is_spam=model.population.is_spammer[news["author"]])
    spreading = pd.DataFrame({"late_readings": [late_readings]})
    return {"users": users, "news": news, "spreading": spreading}
