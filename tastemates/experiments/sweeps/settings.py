"""The settings of sweeps, and the reading of sweep files and `--vary` flags."""

import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.runs.scenario import SETTINGS, located, settings_in
from tastemates.formats.toml.files import read_toml
from tastemates.model.settings.declaration import Declaration, refuse_unknown

MAX_RUNS = 100_000
MAX_ROWS = 20_000_000

REPLICATES = Declaration(
    "replicates", int, 5, "Replicates", "Runs at each point.", low=1, high=MAX_RUNS
)
EVERY = Declaration(
    "every", int, 10, "Sampling period", "Steps between rows; the last step always has one.",
    low=1, high=10_000_000,
)  # fmt: skip
WORKERS = Declaration(
    "workers", int, None, "Workers", "Worker processes; unset, one per core.", low=1, high=1024
)
SWEEP_SETTINGS = {**SETTINGS, "replicates": REPLICATES, "every": EVERY}
_VARIABLE = {name: each for name, each in SETTINGS.items() if name not in ("steps", "seed")}
_OWN_CLASSES = ("recommender", "rewiring", "similarity", "user_class")


def read_sweep(path: str | Path) -> dict[str, Any]:
    """A sweep file's settings: those of a scenario, `replicates`, `every` and the table `vary`."""
    file = read_toml(path)
    settings = settings_in(file, Path(path).parent, SWEEP_SETTINGS, left=["vary"])
    vary = settings.setdefault("vary", {})
    if not isinstance(vary, dict):
        raise InputError(f"{file.where('vary')}: vary must be a table, headed [vary].")
    for name, values in vary.items():
        with located(file, f"vary.{name}"):
            vary[name] = varied_values(name, values)
    return settings


def parse_vary(flags: Iterable[str]) -> dict[str, list]:
    """Flags such as `leaders=5,10` and `similarity_weight=0:1:0.25`, by name."""
    vary = {}
    for flag in flags:
        written, equals, values = flag.partition("=")
        name = written.strip().replace("-", "_")
        if not equals:
            raise InputError(f"--vary takes NAME=VALUES, such as leaders=5,10, not {flag!r}.")
        if name in vary:
            raise InputError(f"--vary names {name} twice; list all its values in one.")
        vary[name] = varied_values(name, values)
    return vary


def varied_values(name: str, given: Any) -> list:
    """The checked, distinct values of one varied parameter, from a list or from text.

    >>> varied_values("similarity_weight", "0:0.3:0.1, 1")
    [0.0, 0.1, 0.2, 0.3, 1.0]
    """
    if name in ("seed", "steps"):
        use = "replicates, whose seeds follow from seed" if name == "seed" else "every"
        raise InputError(f"{name} cannot be varied; use {use}.")
    refuse_unknown([name], [*_VARIABLE, *_OWN_CLASSES])
    if isinstance(given, str):
        given = [value for part in given.split(",") for value in _expand(name, part.strip())]
    if not isinstance(given, Iterable) or isinstance(given, dict):
        raise InputError(f"The values of {name} must be a list or a range, not {given!r:.60}.")
    values: dict[Any, None] = {}
    for value in given:
        is_own = name in _OWN_CLASSES and not isinstance(value, str)
        if not is_own and name not in _VARIABLE:
            raise InputError(f"{name} takes classes, which only Python can hand over.")
        value = value if is_own else _VARIABLE[name].check(value)
        if value in values:
            raise InputError(f"{name} has the value {value} twice. Decimals take a point: 0.5.")
        values[value] = None
        if len(values) > MAX_RUNS:
            raise InputError(f"{name} has more than {MAX_RUNS:,} values.")
    if not values:
        raise InputError(f"{name} is varied over no values.")
    return list(values)


def _expand(name: str, text: str) -> list[str]:
    """START:STOP:STEP up to and with STOP, in decimal arithmetic so that 0.3 is 0.3."""
    if not re.match(r"[-+.\d][^:]*:", text):
        return [text]
    advice = f"A range of {name} is START:STOP:STEP, such as 0:1:0.25, not {text!r}."
    try:
        start, stop, step = (
            Decimal(part) for part in [*text.split(":"), "1"][: max(3, text.count(":") + 1)]
        )
        count = (stop - start) / step
        if count < 0 or not count.is_finite():
            raise InputError(advice)
    except (InvalidOperation, ArithmeticError, ValueError):
        raise InputError(advice) from None
    if count >= MAX_RUNS:
        raise InputError(f"The range {text} of {name} has more than {MAX_RUNS:,} values.")
    return [str(start + step * number) for number in range(int(count) + 1)]
