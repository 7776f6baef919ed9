"""Write docs/reference.md from the declarations: `make reference`."""

from collections.abc import Iterable
from pathlib import Path

from tastemates.model.measures.metrics import METRICS
from tastemates.model.settings.declaration import Declaration
from tastemates.model.settings.parameters import DECLARATIONS, GROUPS
from tastemates.model.settings.presets import PRESETS

PAGE = Path(__file__).with_name("reference.md")
INTRODUCTION = """<!-- Written by `make reference`; edit the declarations instead. -->
# Parameters, presets and metrics

A parameter has one name in Python and in scenario files (`similarity_weight`), and the same with
hyphens as a flag (`--similarity-weight`). Those marked *live* can
[change during a run](running.md#changes-during-a-run)."""


def table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    heads = list(heads)
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, ["---"] * len(heads), *rows))


def shown(value: object) -> str:
    return "unset" if value is None else str(value).lower().removesuffix(".0")


def parameter_row(each: Declaration) -> list[str]:
    allowed = each.allowed.removeprefix("one of ").removeprefix("a ")
    meaning = each.meaning + " *Live.*" * each.live
    return [f"`{each.name}`", each.symbol, shown(each.default), allowed, meaning]


def reference() -> str:
    parts = [INTRODUCTION]
    for group in GROUPS:
        rows = [parameter_row(each) for each in DECLARATIONS.values() if each.group == group]
        parts += [f"## {group}", table(("Name", "Symbol", "Default", "Allowed", "Meaning"), rows)]
    presets = [
        [f"`{name}`", purpose, ", ".join(f"`{n}` {shown(v)}" for n, v in values.items()) or "none"]
        for name, (purpose, values) in PRESETS.items()
    ]
    parts += ["## Presets", table(("Preset", "Setting", "Differences from the defaults"), presets)]
    metrics = [[f"`{name}`", metric.meaning] for name, metric in METRICS.items()]
    parts += ["## Metrics", table(("Column", "Meaning"), metrics)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
