"""The settings that are run to regenerate the paper, each with its length and its cost."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from tastemates.experiments.batch.job import Job
from tastemates.experiments.paper.run_tables import final_tables
from tastemates.experiments.sweeps.plan import replicate_seed
from tastemates.model.population.traits import activity_at
from tastemates.model.settings.parameters import Parameters, without_later_defaults
from tastemates.model.settings.readings import CROSSED, RELEASED

RULES = ("global", "hybrid", "local", "random")
SHARES = (0.3, 0.5, 0.7, 0.9)
NOISES = (0, 1.5, 3)
WEIGHTS = (0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
NON_INFORMATIVE = ("random_rater", "always_liker", "always_disliker")
RECOMMENDERS = ("social", "forwarding", "popular", "best_rated", "random")
EXTRA = "extra"

_SCREEN_STEPS = 5_000
# Far past any replicate that judges a claim, so that no seed both chooses and confirms a reading.
_FIRST_SCREEN_REPLICATE = 1_000
_replicate_seed = cache(replicate_seed)


@dataclass(frozen=True)
class Study:
    """One setting.

    Attributes:
        figures: The figures that draw it.
        replicates: How many runs they draw. Claims take as many as they need.
        first_replicate: The number from which the runs' seeds are counted.
    """

    name: str
    figures: tuple[str, ...]
    values: dict[str, Any]
    steps: int = 10_000
    replicates: int = 4
    first_replicate: int = 0

    @cached_property
    def parameters(self) -> Parameters:
        """The setting in full."""
        return Parameters(**self.values)

    @cached_property
    def seconds(self) -> float:
        """The estimated processor time of a run. Budgets count this, and never the clock."""
        parameters = self.parameters
        per_user_and_step = 0.6e-6 if parameters.activity_distribution == "power_law" else 0.8e-6
        if parameters.rewiring == "global":
            per_user_and_step += 1.9e-6
        if parameters.rewire_every < 10:
            per_user_and_step *= 2
        if parameters.spammers:
            per_user_and_step *= 1.5
        return per_user_and_step * parameters.population * self.steps

    def jobs(self, seed: int, count: int) -> list[Job]:
        """The first replicates. Each has one seed in every study, so comparisons are paired."""
        return [
            Job(
                f"{self._digest}-{number}",
                f"{self.name}, replicate {number}",
                self.values | {"seed": _replicate_seed(seed, number)},
                self.steps,
                every=10,
                final_tables=final_tables,
            )
            for number in range(self.first_replicate, self.first_replicate + count)
        ]

    @cached_property
    def _digest(self) -> str:
        values = without_later_defaults(self.parameters.to_dict())
        description = repr((sorted(values.items()), self.steps))
        return hashlib.sha256(description.encode()).hexdigest()[:12]


def all_studies(quick: bool, reading: str = RELEASED, screen: bool = False) -> dict[str, Study]:
    """Every study by name, under a reading of the paper.

    Quick ones have far fewer users and steps. Those of the screen, which compares readings, are
    shorter and have seeds of their own.
    """
    studies = {}
    for study in (*_rewiring(), *_heterogeneity(), *_quality(), *_footnotes(), *_extra()):
        label = study.name if reading == RELEASED else f"{study.name} [{reading}]"
        read = replace(study, name=label, values=CROSSED[reading] | study.values)
        if screen:
            steps = min(study.steps, _SCREEN_STEPS)
            read = replace(read, steps=steps, first_replicate=_FIRST_SCREEN_REPLICATE)
        studies[study.name] = _shrunk(read) if quick else read
    return studies


def _rewiring() -> list[Study]:
    base = {"preset": "homogeneous"}
    return [
        *(
            Study(
                rule, ("1",) if rule == "global" else ("1", "2"), base | {"rewiring": rule}, 20_000
            )
            for rule in RULES
        ),
        *(Study(f"share {x}", ("2",), {**base, "random_share": x}, replicates=3) for x in SHARES),
        Study("rewiring every 2", (), {**base, "rewire_every": 2}, 3_000),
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
        Study("quality", ("5",), {"preset": "quality"}),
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


def _footnotes() -> list[Study]:
    # Without noise, which would smooth the threshold by itself.
    exact = {"preset": "quality", "max_noise": 0}
    return [
        *(
            Study(f"Q {quality}, Δ {x}", (), {**exact, "quality": quality, "threshold": x}, 2_000)
            for quality in ("none", "news")
            for x in (2, 2.1)
        ),
        # At m = 1 neither definition of reputation acts on the run, so neither is favoured.
        Study("two reputations", (), {"preset": "reputation", "similarity_weight": 1}, 4_000),
    ]


def _extra() -> list[Study]:
    studies = []
    # All three kinds in one run, or likers and dislikers could not be seen to keep apart.
    mixed = {f"{kind}s": 0.05 for kind in NON_INFORMATIVE}
    for preset, steps in (("homogeneous", 4_000), ("quality", 10_000)):
        base = {"preset": preset}
        studies.append(Study(f"{preset}, non-informative", (EXTRA,), {**base, **mixed}, steps))
        studies += [
            Study(f"{preset}, {name}", (EXTRA,), base | {"recommender": name}, steps, 3)
            for name in RECOMMENDERS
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
