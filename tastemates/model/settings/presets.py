"""Named settings: the paper's four, and a small one for teaching."""

from typing import Any, NamedTuple

from tastemates.model.settings.declaration import Declaration


class Preset(NamedTuple):
    """What a preset is for, and where it differs from the defaults."""

    purpose: str
    values: dict[str, Any]


_QUALITY = {
    "active_tastes": 4,
    "leaders": 5,
    "reads": 10,
    "submission": 0.1,
    "threshold": 2,
    "max_noise": 1,
    "rewire_every": 50,
    "quality": "news",
}

PRESETS = {
    "homogeneous": Preset("3,003 users who differ in taste alone (Figs. 1, 2)", {}),
    "heterogeneous": Preset(
        "3,003 users of unequal activity and noise (Figs. 3, 4)",
        {"activity_distribution": "power_law", "max_noise": 3},
    ),
    "quality": Preset("1,001 users, news of varying quality (Fig. 5)", _QUALITY),
    "reputation": Preset(
        "1,001 users of varying quality, with reputation (Figs. 6, 7)",
        {**_QUALITY, "quality": "user", "similarity_weight": 0.7},
    ),
    "classroom": Preset(
        "240 users of six tastes, who find each other in 200 steps",
        {
            "dimensions": 4,
            "active_tastes": 2,
            "users": 240,
            "leaders": 4,
            "threshold": 1.5,
            "activity": 0.3,
            "submission": 0.15,
            "rewire_every": 5,
            "approval_window": 30,
        },
    ),
}

PRESET = Declaration(
    "preset", str, None, "Preset", "Named setting to start from.", choices=tuple(PRESETS)
)
