"""Every parameter of the model, declared once."""

import math
from dataclasses import asdict, dataclass, field, fields
from typing import Any, get_args

from tastemates.errors import InputError
from tastemates.model.settings.declaration import Declaration, refuse_unknown
from tastemates.model.settings.presets import PRESET, PRESETS

MAX_USERS = 1_000_000
MAX_LINKS = 10_000_000
MAX_USERS_GLOBAL = 20_000

SHARE_OF_KIND = {
    "random_rater": "random_raters",
    "always_liker": "always_likers",
    "always_disliker": "always_dislikers",
    "spammer": "spammers",
}

PEOPLE = "Users and tastes"
READING = "Reading"
ACTIVITY = "Activity"
QUALITY = "Quality and reputation"
NETWORK = "Network"
MALICE = "Malicious users"
BEYOND = "Beyond the paper"
MEASURING = "Measuring"
GROUPS = (PEOPLE, READING, ACTIVITY, QUALITY, NETWORK, MALICE, BEYOND, MEASURING)


def _declare(default: Any, group: str, symbol: str, label: str, meaning: str, **rest: Any) -> Any:
    described = {"group": group, "symbol": symbol, "label": label, "meaning": meaning}
    return field(default=default, metadata=described | rest)


# fmt: off
@dataclass(frozen=True, init=False, repr=False)
class Parameters:
    """A checked, immutable set of parameters. Values given beside a preset override it.

    >>> Parameters(preset="reputation", similarity_weight=0.8).population
    1001
    >>> Parameters(activity=2)
    Traceback (most recent call last):
    tastemates.errors.InputError: activity (p_A) must be a number from 0 to 1, not 2.
    """

    dimensions: int = _declare(
        14, PEOPLE, "D", "Topics", "Number of topics; a taste has one bit for each.",
        low=1, high=64)
    active_tastes: int = _declare(
        6, PEOPLE, "D_A", "Topics per user", "Number of topics that each user cares for.",
        low=1, high=64)
    users: int | None = _declare(
        None, PEOPLE, "U", "Users", "Number of users; unset, every possible taste occurs once.",
        low=2, high=MAX_USERS)

    reads: int = _declare(
        3, READING, "R", "Stories read per visit", "Stories that an active user reads and rates.",
        low=1, high=1000, live=True)
    threshold: float = _declare(
        3.0, READING, "Δ", "Approval threshold", "Score that a story needs for a user to like it.",
        low=-1000, high=1000, live=True)
    damping: float = _declare(
        0.9, READING, "λ", "Freshness kept per step", "Factor on a story's score per step of age.",
        low=0, high=1, above_low=True, live=True)
    max_noise: float = _declare(
        0.0, READING, "X", "Largest rating noise", "Each user's noise is uniform from 0 to this.",
        low=0, high=1000)
    recommender: str = _declare(
        "social", READING, "", "Recommender",
        "How feeds are made. The last two ways are ours, not the paper's.",
        choices=("social", "forwarding", "random", "popular", "best_rated", "trending", "fresh"),
        extensible=True)

    activity: float = _declare(
        0.05, ACTIVITY, "p_A", "Chance of a visit", "Chance that a user is active in a step.",
        low=0, high=1)
    submission: float = _declare(
        0.02, ACTIVITY, "p_S", "Chance of posting", "Chance that an active user posts a story.",
        low=0, high=1)
    activity_distribution: str = _declare(
        "constant", ACTIVITY, "", "Spread of activity", "Equal p_A, or the power law of Eq. 4.",
        choices=("constant", "power_law"))
    activity_exponent: float = _declare(
        2.0, ACTIVITY, "γ", "Activity exponent", "Exponent of the power law of activity.",
        low=0, high=20)
    min_activity: float = _declare(
        0.01, ACTIVITY, "η", "Lowest activity", "Lower end of the power law of activity.",
        low=0, high=1, above_low=True)
    submission_follows_activity: bool = _declare(
        True, ACTIVITY, "", "Active users post more", "Under the power law, p_S is ratio × p_A.")
    submission_ratio: float = _declare(
        0.1, ACTIVITY, "", "Posting ratio", "p_S over p_A when submission follows activity.",
        low=0, high=1)

    quality: str = _declare(
        "none", QUALITY, "Q", "Quality varies by", "Always 1, or drawn per story or per user.",
        choices=("none", "news", "user"))
    quality_spread: float = _declare(
        0.5, QUALITY, "", "Spread of quality", "Standard deviation of Q, which stays in [0, 2].",
        low=0, high=10)
    similarity_weight: float = _declare(
        1.0, QUALITY, "m", "Similarity over reputation",
        "Weight of similarity in a link's strength; the rest is reputation.",
        low=0, high=1, live=True)

    leaders: int = _declare(
        10, NETWORK, "L", "Leaders per user", "Number of users whom each user follows.",
        low=1, high=1000)
    rewiring: str = _declare(
        "hybrid", NETWORK, "", "Search for leaders",
        "How users look for better leaders. The last way is ours, not the paper's.",
        choices=("global", "random", "local", "hybrid", "none", "co_readers"),
        extensible=True, live=True)
    rewire_every: int = _declare(
        10, NETWORK, "", "Steps between rewirings", "Steps between two rounds of rewiring.",
        low=1, high=10_000_000)
    random_share: float = _declare(
        0.1, NETWORK, "", "Share of random search", "Chance that hybrid rewiring tries a stranger.",
        low=0, high=1, live=True)
    local_swap: str = _declare(
        "if_stronger", NETWORK, "", "Local search swaps",
        "Whether the best of the leaders' leaders must beat the weakest leader to replace them.",
        choices=("if_stronger", "always"), is_later=True)
    base_similarity: float = _declare(
        0.001, NETWORK, "s_0", "Similarity of strangers",
        "Similarity of two users with no stories in common.",
        low=0, high=1)
    submission_is_rating: bool = _declare(
        True, NETWORK, "", "Posting counts as rating",
        "Whether an author's own approval counts towards similarity.")

    random_raters: float = _declare(
        0.0, MALICE, "", "Random raters", "Share of users who rate by tossing a coin.",
        low=0, high=1)
    always_likers: float = _declare(
        0.0, MALICE, "", "Always-likers", "Share of users who approve everything.",
        low=0, high=1)
    always_dislikers: float = _declare(
        0.0, MALICE, "", "Always-dislikers", "Share of users who reject everything.",
        low=0, high=1)
    spammers: float = _declare(
        0.0, MALICE, "", "Spammers", "Share of users who post spam and rate honestly.",
        low=0, high=1, live=True)
    spam_quality: float = _declare(
        0.1, MALICE, "", "Quality of spam", "Q of a spammer's stories.",
        low=0, high=2)
    spam_submission: float = _declare(
        1.0, MALICE, "", "Chance of spamming", "p_S of a spammer.",
        low=0, high=1)

    turnover: float = _declare(
        0.0, BEYOND, "", "Chance of leaving",
        "Chance in each step that a user leaves, and a newcomer joins instead.",
        low=0, high=1, live=True, is_later=True)
    drift: float = _declare(
        0.0, BEYOND, "", "Drift of tastes",
        "Chance that an active user trades one of their topics for another.",
        low=0, high=1, live=True, is_later=True)
    memory: int | None = _declare(
        None, BEYOND, "", "Memory in steps",
        "Similarity counts only stories younger than this many steps; unset, all stories.",
        low=1, high=10_000_000, is_later=True)
    serendipity: float = _declare(
        0.0, BEYOND, "", "Share of random stories",
        "Chance that a slot of a feed holds a random unrated story.",
        low=0, high=1, live=True, is_later=True)
    similarity: str = _declare(
        "agreement", BEYOND, "", "Measure of similarity",
        "The paper's Eq. 1, or our cosine, which weighs agreements against all that both rated.",
        choices=("agreement", "cosine"), extensible=True, is_later=True)
    crowd: float = _declare(
        1.0, BEYOND, "", "Weight of the crowd",
        "Under the recommender fresh, the weight of everyone's approvals beside the leaders'.",
        low=0, high=1000, live=True, is_later=True)

    approval_window: int = _declare(
        100, MEASURING, "", "Approval window", "Steps over which the approval fraction is taken.",
        low=1, high=10_000_000)
    seed: int | None = _declare(
        None, MEASURING, "", "Seed", "Seed of all randomness; unset, one is drawn and recorded.",
        low=0, high=2**63 - 1)
    # fmt: on

    def __init__(self, preset: str | None = None, **values: Any) -> None:
        refuse_unknown(values, DECLARATIONS)
        if preset is not None:
            values = PRESETS[PRESET.check(preset)].values | values
        for name, declaration in DECLARATIONS.items():
            value = declaration.check(values.get(name, declaration.default))
            object.__setattr__(self, name, value)
        self._check_sizes()
        self._check_shares()

    @property
    def population(self) -> int:
        """U: `users`, or else the number of possible tastes."""
        return self.users or math.comb(self.dimensions, self.active_tastes)

    def to_dict(self) -> dict[str, Any]:
        """Every parameter by name.

        >>> Parameters(preset="classroom").to_dict()["leaders"]
        4
        """
        return asdict(self)

    def replace(self, **values: Any) -> "Parameters":
        """A copy with other values, checked again.

        >>> Parameters(leaders=5).replace(reads=1)
        Parameters(reads=1, leaders=5)
        """
        return Parameters(**self.to_dict() | values)

    def __repr__(self) -> str:
        values = self.to_dict().items()
        unusual = (f"{name}={v!r}" for name, v in values if v != DECLARATIONS[name].default)
        return f"Parameters({', '.join(unusual)})"

    def _check_sizes(self) -> None:
        if self.active_tastes > self.dimensions:
            raise InputError(
                f"active_tastes (D_A) must be at most dimensions (D), which is {self.dimensions}, "
                f"not {self.active_tastes}."
            )
        users = self.population
        if users > MAX_USERS:
            raise InputError(
                f"dimensions = {self.dimensions} with active_tastes = {self.active_tastes} gives "
                f"{users:,} users; at most {MAX_USERS:,} are allowed. Set users to draw fewer."
            )
        if self.leaders >= users:
            raise InputError(
                f"leaders (L) must be less than the number of users, which is {users:,}, "
                f"not {self.leaders}."
            )
        if users * self.leaders > MAX_LINKS:
            raise InputError(
                f"{users:,} users with {self.leaders} leaders each make "
                f"{users * self.leaders:,} links; at most {MAX_LINKS:,} are allowed."
            )
        if self.rewiring == "global" and users > MAX_USERS_GLOBAL:
            raise InputError(
                f"rewiring = global compares all pairs and allows at most {MAX_USERS_GLOBAL:,} "
                f"users, not {users:,}. Use hybrid."
            )

    def _check_shares(self) -> None:
        total = math.fsum(getattr(self, share) for share in SHARE_OF_KIND.values())
        if total > 1 + 1e-12:
            raise InputError(
                f"The shares {', '.join(SHARE_OF_KIND.values())} must add up to at most 1, "
                f"not {total:g}."
            )


def _kind(annotation: Any) -> type:
    return get_args(annotation)[0] if get_args(annotation) else annotation


DECLARATIONS = {
    each.name: Declaration(each.name, _kind(each.type), each.default, **each.metadata)
    for each in fields(Parameters)
}
LATER_DEFAULTS = {name: each.default for name, each in DECLARATIONS.items() if each.is_later}


def without_later_defaults(values: dict[str, Any]) -> dict[str, Any]:
    """The values as the first release would list them, so that their digest stays the same."""
    return {name: value for name, value in values.items() if LATER_DEFAULTS.get(name, ...) != value}
