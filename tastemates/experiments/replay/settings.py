"""The settings of a replay. It loads no numpy, which `--help` does without."""

from dataclasses import replace

from tastemates.experiments.sweeps import settings as of_sweeps
from tastemates.model.settings.declaration import Declaration
from tastemates.model.settings.parameters import DECLARATIONS

EARLIER_RATINGS = 5
"""A visit is scored if the user cast at least this many ratings in earlier steps."""
MAX_STEPS = 100_000

APPROVE_FROM = Declaration(
    "approve_from", float, None, "Approve from",
    "The lowest rating that approves. Likes as 0 and 1, or true and false, need none.",
    low=-1_000_000_000, high=1_000_000_000,
)  # fmt: skip
MIN_RATINGS = Declaration(
    "min_ratings", int, 1, "Fewest ratings",
    "Drop users and items with fewer ratings, until none is left.", low=1, high=1_000_000,
)  # fmt: skip
SHUFFLE = Declaration(
    "shuffle", bool, False, "Shuffle", "Replay in a random order, as a log without times needs."
)
STEPS = Declaration(
    "steps", int, 300, "Steps", "Slices of equally many ratings to cut the log into.",
    low=2, high=MAX_STEPS,
)  # fmt: skip
STOP_AT = Declaration(
    "stop_at", int, None, "Last step",
    "End after this step, to choose settings on an early part of the log.", low=2, high=MAX_STEPS,
)  # fmt: skip
SCORE_FROM = Declaration(
    "score_from", int, 1, "First scored step", "Earlier steps are replayed but not scored.",
    low=1, high=MAX_STEPS,
)  # fmt: skip
TUNE = Declaration(
    "tune", bool, False, "Tune",
    "Choose each method's damping and leaders on the first third of the log, and score the rest.",
)  # fmt: skip
TRIED: dict[str, tuple] = {"damping": (1.0, 0.99, 0.95, 0.8, 0.5, 0.2), "leaders": (10, 50)}
REPLICATES = replace(of_sweeps.REPLICATES, meaning="Runs of each method.", high=1000)
WINDOW = replace(
    DECLARATIONS["approval_window"], default=None,
    meaning="Steps over which the figures over time are taken; unset, a tenth of those replayed.",
)  # fmt: skip

_DEFAULTS = {"reads": 10, "damping": 1.0, "rewire_every": 1}
_APPLY = (
    "reads", "damping", "leaders", "similarity_weight", "base_similarity", "rewire_every",
    "random_share", "local_swap", "memory", "serendipity", "crowd",
)  # fmt: skip
PARAMETERS = {
    name: replace(DECLARATIONS[name], default=_DEFAULTS.get(name, DECLARATIONS[name].default))
    for name in _APPLY
}
"""The model's parameters that apply to a replay, with their defaults there."""
PARAMETERS["reads"] = replace(PARAMETERS["reads"], meaning="Items in a feed.")
RECENT_DAMPING = DECLARATIONS["damping"].default
"""The default of the recommenders `trending` and `fresh`, which at 1 would not know what is new."""

PARTS = ("recommender", "rewiring", "similarity")
PART_CHOICES = {name: DECLARATIONS[name] for name in PARTS}
PART_CHOICES["recommender"] = replace(
    DECLARATIONS["recommender"], choices=(*DECLARATIONS["recommender"].choices, "item_knn")
)
METHODS = {
    "hybrid": {"rewiring": "hybrid"},
    "global": {"rewiring": "global"},
    "random_leaders": {"rewiring": "none"},
    "declared": {"rewiring": "none"},
    "popular": {"rewiring": "none", "recommender": "popular"},
    "trending": {"rewiring": "none", "recommender": "trending"},
    "item_knn": {"rewiring": "none", "recommender": "item_knn"},
    "co_readers": {"rewiring": "co_readers", "recommender": "fresh", "similarity": "cosine"},
}
ONLY_WHEN_TUNING = ("item_knn", "co_readers")
"""The methods that a replay without tuning runs only if it is asked to."""
