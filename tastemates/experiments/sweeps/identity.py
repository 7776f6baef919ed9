"""What tells one sweep from another, as its folder records it."""

import json
from typing import Any

from tastemates.experiments.code_digests import code_digest, digest
from tastemates.experiments.exports import input_copies
from tastemates.experiments.sweeps.labels import is_plain, label_of
from tastemates.experiments.sweeps.own_model import content_of
from tastemates.experiments.sweeps.plan import SweepPlan
from tastemates.experiments.sweeps.settings import OWN_CLASSES
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.parameters import without_later_defaults


def identity_of(plan: SweepPlan, rows: int | None = None) -> dict[str, Any]:
    """All that decides the results, but for seed and replicates, as JSON.

    With `rows`, it is that of the same sweep over only the first rows of its table of points.
    """
    design = plan.design
    # A fixed similarity of the user's own is told by `own_code` alone, as in older records.
    is_own = not isinstance(plan.fixed.get("similarity", ""), str)
    grid = [
        plan.columns_of(number) | ({"similarity": "agreement"} if is_own else {})
        for number in range(len(design.rows[:rows]) * design.per_row)
    ]
    fixed = {n: value for n, value in grid[0].items() if n not in design.varied}
    identity: dict[str, Any] = {
        "vary": [
            [name, [design.label(name, v) for v in each]] for name, each in design.vary.items()
        ]
    }
    if design.table:
        values = [
            [label_of(v) if is_plain(v) else design.label(name, v) for name, v in row.items()]
            for row in design.rows[:rows]
        ]
        identity["sampling"] = design.table.recipe
        identity["points"] = {
            "columns": list(design.rows[0]),
            "the points' digest": digest(values),
        }
    identity |= {
        "fixed": fixed,
        "grid": digest([without_later_defaults(columns) for columns in grid]),
        "steps": plan.steps,
        "every": plan.every,
        "changes": plan.changes,
        "inputs": {name: digest(raw) for name, raw in input_copies(plan.inputs).items()},
        "own_code": {name: code_digest(each) for name, each in own_code(plan, rows).items()},
    }
    if plan.sample_reporters:
        identity["sample_reporters"] = True
    return json.loads(json.dumps(identity))


def own_code(plan: SweepPlan, rows: int | None) -> dict[str, Any]:
    """The user's classes and reporters by name, and what its own arguments hold."""
    values = [(name, plan.fixed.get(name)) for name in OWN_CLASSES]
    values += [(name, value) for name, each in plan.design.vary.items() for value in each]
    values += [entry for row in plan.design.rows[:rows] for entry in row.items()]
    values += [("model_class", plan.model_class)] * (plan.model_class is not NewsModel)
    parts: dict[str, Any] = {}
    for name, value in values:
        is_varied = name in plan.design.varied and not isinstance(value, list | tuple)
        for part in _objects_in(value):
            label = plan.design.label(name, part) if is_varied else label_of(part)
            # Classes of one name may stand in several places.
            while parts.setdefault(label, part) is not part and not _alike(parts[label], part):
                label += "'"
    for argument, noun in (
        ("model_reporters", "reporter"),
        ("agent_reporters", "agent reporter"),
    ):
        parts |= {f"{noun} {n}": each for n, each in (plan.fixed.get(argument) or {}).items()}
    for name in plan.own_arguments.keys() & plan.fixed.keys():
        parts[f"argument {name}"] = content_of(plan.fixed[name])
    return parts


def _alike(one: Any, other: Any) -> bool:
    return code_digest(one) == code_digest(other)


def _objects_in(parts: Any) -> list:
    """What is neither a number nor text, within nested lists."""
    if isinstance(parts, list | tuple):
        return [each for part in parts for each in _objects_in(part)]
    return [] if is_plain(parts) else [parts]
