"""What never changes: the form, the presets and the lessons."""

from typing import Any

from tastemates.formats.networks.options import NETWORK_FORMATS
from tastemates.model.settings.declaration import Declaration
from tastemates.model.settings.parameters import GROUPS
from tastemates.model.settings.presets import PRESETS
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.frames.network import KINDS
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.lessons.lesson import Lesson
from tastemates.visualization.dashboard.runs.address import as_text
from tastemates.visualization.dashboard.runs.form import FIELDS
from tastemates.visualization.dashboard.runs.run import Run
from tastemates.visualization.tastes import topics_of

_FIRST = (
    "similarity_weight", "rewiring", "random_share", "spammers", "serendipity", "threshold",
    "damping", "reads",
)  # fmt: skip
_FURTHER_LIMITS = {
    "leaders": f", and {limits.MAX_LINKS:,} links in all",
    "reads": f", and {limits.MAX_RATINGS_PER_STEP:,} ratings a step in all",
}


def page_description() -> dict[str, Any]:
    """It is sent with the first frame of each run."""
    groups = {"Change while it runs": list(_FIRST)}
    for group in GROUPS:
        groups[group] = [n for n, d in FIELDS.items() if d.group == group and n not in _FIRST]
    return {
        "groups": [[group, [_field(FIELDS[n]) for n in names]] for group, names in groups.items()],
        "presets": {name: preset.purpose for name, preset in PRESETS.items()},
        "lessons": {key: _lesson(lesson) for key, lesson in LESSONS.items()},
        "kinds": KINDS,
        "topics": topics_of(2**64 - 1, 64),
        "networkFormats": NETWORK_FORMATS,
        "maxUpload": limits.MAX_UPLOAD_BYTES,
    }


def own_description(run: Run) -> dict[str, Any] | None:
    """The fields for the own arguments of a run's class, and their values."""
    code = run.code
    if not code.is_own:
        return None
    values = code.controls | code.values_in(run.arguments)
    return {
        "edition": code.edition,
        "fields": [_own_field(name, default) for name, default in code.controls.items()],
        "values": {name: as_text(value) for name, value in values.items()},
    }


def _own_field(name: str, default: Any) -> dict[str, Any]:
    return {
        "name": name,
        "label": name,
        "symbol": "",
        "live": False,
        "meaning": f"Default: {as_text(default) or 'empty'}.",
        "choices": ("true", "false") if isinstance(default, bool) else (),
        "isText": True,  # a phone's keys for numbers have no minus
    }


def _field(field: Declaration) -> dict[str, Any]:
    is_number = field.kind in (int, float) and field.name != "seed"
    bounds = f" Takes {field.allowed}{_FURTHER_LIMITS.get(field.name, '')}." * is_number
    return {key: getattr(field, key) for key in ("name", "label", "symbol", "live")} | {
        "meaning": field.meaning + bounds,
        "choices": ("true", "false") if field.kind is bool else field.choices,
        "whole": field.kind is int,
    }


def _lesson(lesson: Lesson) -> dict[str, Any]:
    """The page gets no answer before the run has given it, and no hint of the usual one."""
    shown = lesson._asdict() | {"pointer": lesson.pointer and lesson.pointer._asdict()}
    shown["trial"] = lesson.trial and lesson.trial._asdict()
    for question in filter(None, (shown, shown["trial"])):
        del question["answer"], question["right_choice"]
    del shown["settings"]
    return shown
