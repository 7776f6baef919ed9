"""The settings of sweeps, and the reading of sweep files and of flags such as `--vary`."""

import math
import re
from collections.abc import Collection, Hashable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.runs.scenario import SETTINGS, located, own_name, settings_in
from tastemates.formats.toml.files import read_toml
from tastemates.model.settings.declaration import Declaration, refuse_unknown
from tastemates.model.subclass import own_arguments, own_value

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
SAMPLES = Declaration(
    "samples", int, None, "Samples", "Points to draw from the ranges.", low=2, high=MAX_RUNS
)
DESIGN = Declaration(
    "design", str, None, "Design", "How to draw them: a Latin hypercube (the default) or Sobol's.",
    choices=("lhs", "sobol"),
)  # fmt: skip
KEEP = Declaration(
    "keep", str, None, "Keep", "A table to keep from each run's last step; repeat it for both.",
    choices=("users", "news"),
)  # fmt: skip
SWEEP_SETTINGS = {**SETTINGS, **{each.name: each for each in (REPLICATES, EVERY, SAMPLES, DESIGN)}}
VARIABLE = {name: each for name, each in SETTINGS.items() if name not in ("steps", "seed")}
OWN_CLASSES = ("recommender", "rewiring", "similarity", "user_class")
_UNSET = ("unset", "none", "default")


def read_sweep(path: str | Path, model_class: type | None = None) -> dict[str, Any]:
    """A sweep file's settings: those of a scenario, and the arguments of `tastemates.sweep`."""
    file = read_toml(path)
    tables = ("vary", "ranges", "baseline")
    left, own = [*tables, "points", "keep"], own_arguments(model_class) if model_class else {}
    settings = settings_in(file, Path(path).parent, SWEEP_SETTINGS, left, model_class)
    for name in tables:
        if not isinstance(settings.setdefault(name, {}), dict):
            raise InputError(f"{file.where(name)}: {name} must be a table, headed [{name}].")
        with located(file, name):
            settings[name] = {own_name(key, own): each for key, each in settings[name].items()}
    for name, values in settings["vary"].items():
        with located(file, f"vary.{name}"):
            settings["vary"][name] = varied_values(name, values, own)
    for name, ends in settings["ranges"].items():
        with located(file, f"ranges.{name}"):
            range_ends(name, ends, own)
    if "keep" in settings:
        with located(file, "keep"):
            kept_tables(settings["keep"])
    if "points" in settings:
        if not isinstance(settings["points"], str):
            raise InputError(f"{file.where('points')}: points must be a file's path in quotes.")
        written = settings["points"].replace("\\", "/")
        settings["points"] = Path(path).parent / Path(written).expanduser()
    return settings


def by_name(flags: Iterable[str], option: str, form: str) -> dict[str, str]:
    """Flags of the form NAME=TEXT.

    >>> by_name(["max-noise=0:3"], "--range", "NAME=LOW:HIGH")
    {'max_noise': '0:3'}
    """
    texts = {}
    for flag in flags:
        written, equals, text = flag.partition("=")
        name = written.strip().replace("-", "_")
        if not equals:
            raise InputError(f"{option} takes {form}, not {flag!r}.")
        if name in texts:
            raise InputError(f"{option} names {name} twice; give it once.")
        texts[name] = text
    return texts


def parse_vary(flags: Iterable[str], own: Mapping[str, Any] | None = None) -> dict[str, list]:
    """Flags such as `leaders=5,10` and `similarity_weight=0:1:0.25`, by name."""
    texts = by_name(flags, "--vary", "NAME=VALUES, such as leaders=5,10")
    own = own or {}
    given: dict[str, Any] = dict(texts)
    for name in texts.keys() & own.keys():  # as --set reads them
        given[name] = [own_value(name, each, own[name]) for each in _listed(name, texts[name])]
    return {name: varied_values(name, values, own) for name, values in given.items()}


def parse_ranges(flags: Iterable[str], own: Mapping[str, Any] | None = None) -> dict[str, tuple]:
    """Flags such as `leaders=2:10`, by name."""
    texts = by_name(flags, "--range", "NAME=LOW:HIGH, such as leaders=2:10")
    return {name: range_ends(name, text, own) for name, text in texts.items()}


def parse_baseline(flags: Iterable[str], own: Mapping[str, Any]) -> dict[str, Any]:
    """Flags such as `leaders=5`, by name. Own arguments are read as --vary reads them."""
    texts = by_name(flags, "--baseline", "NAME=VALUE, such as leaders=5")
    return {n: own_value(n, text, own[n]) if n in own else text for n, text in texts.items()}


def kept_tables(given: Any) -> tuple[str, ...]:
    """The checked names in a list, or in text such as "users,news"."""
    if given is None:
        return ()
    listed = given if isinstance(given, list | tuple | set) else [given]
    chosen = {KEEP.check(name) for each in listed for name in str(each).split(",")}
    return tuple(name for name in KEEP.choices if name in chosen)


def refuse_invariable(name: str, own: Collection[str] = ()) -> None:
    """Raise unless a sweep can vary this. `own` are the arguments of the user's model class."""
    if name in ("seed", "steps"):
        use = "replicates, whose seeds follow from seed" if name == "seed" else "every"
        raise InputError(f"{name} cannot be varied; use {use}.")
    refuse_unknown([name], [*VARIABLE, *OWN_CLASSES, *own])


def can_be_unset(name: str) -> bool:
    """Whether None is one of the parameter's values."""
    return name in VARIABLE and VARIABLE[name].default is None


def checked_value(name: str, value: Any) -> Any:
    """One value of something that can be varied, in its proper type.

    >>> checked_value("memory", "50"), checked_value("memory", "unset")
    (50, None)
    """
    if name in OWN_CLASSES and not isinstance(value, str):
        if value is None and name in ("recommender", "rewiring"):
            raise InputError(f"{name} is empty. Give a name or a class.")
        return value
    if name in VARIABLE:
        is_unset = can_be_unset(name) and isinstance(value, str) and value.strip().lower() in _UNSET
        return VARIABLE[name].check(None if is_unset else value)
    if name in OWN_CLASSES:
        raise InputError(f"{name} takes classes, which only Python can hand over.")
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    if not isinstance(value, str | int | float | None) or (
        isinstance(value, float) and not math.isfinite(value)
    ):
        raise InputError(f"{name} can be varied over numbers, text or None, not {value!r:.60}.")
    return value


def number_or_text(text: str) -> Any:
    """Text given for an argument of the user's own, whose type is not declared."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def varied_values(name: str, given: Any, own: Collection[str] = ()) -> list:
    """The checked, distinct values of one varied parameter, from a list or from text.

    >>> varied_values("similarity_weight", "0:0.3:0.1, 1")
    [0.0, 0.1, 0.2, 0.3, 1.0]
    """
    refuse_invariable(name, own)
    if isinstance(given, str):
        given = _listed(name, given)
        given = map(number_or_text, given) if name in own else given
    if not isinstance(given, Iterable) or isinstance(given, dict):
        raise InputError(f"The values of {name} must be a list or a range, not {given!r:.60}.")
    values: dict[Any, Any] = {}
    for each in given:
        value = checked_value(name, each)
        if key_of(value) in values:
            raise InputError(f"{name} has the value {value} twice. Decimals take a point: 0.5.")
        values[key_of(value)] = value
        if len(values) > MAX_RUNS:
            raise InputError(f"{name} has more than {MAX_RUNS:,} values.")
    if not values:
        raise InputError(f"{name} is varied over no values.")
    return list(values.values())


def key_of(value: Any) -> Hashable:
    """Stands for a value in a dict. A rule may have no hash, or call unlike rules equal."""
    if isinstance(value, list | tuple):
        return tuple(map(key_of, value))
    return value if isinstance(value, str | int | float | None) else (id(value), None)


def range_ends(name: str, given: Any, own: Mapping[str, Any] | None = None) -> tuple:
    """The checked ends of a range: ints for a parameter of whole numbers, and otherwise floats.

    An argument of the user's own takes whole numbers if its default and both ends are whole.

    >>> range_ends("leaders", "2:10"), range_ends("threshold", (1, 2))
    ((2, 10), (1.0, 2.0))
    """
    own = own or {}
    refuse_invariable(name, own)
    if name not in own and (name not in VARIABLE or VARIABLE[name].kind not in (int, float)):
        raise InputError(f"{name} is no number, so it has no range. Fix it, or vary it in a sweep.")
    advice = f"A range of {name} is LOW:HIGH, or (LOW, HIGH), with LOW < HIGH, not {given!r:.60}."
    if isinstance(given, str):
        given = [number_or_text(end) if name in own else end for end in given.split(":")]
    if not isinstance(given, Collection) or isinstance(given, Mapping | range) or len(given) != 2:
        raise InputError(advice)
    low, high = (checked_value(name, end) for end in given)
    if not {type(low), type(high)} <= {int, float} or low >= high:
        raise InputError(advice)
    is_whole = type(low) is type(high) is int and not isinstance(own.get(name), float)
    return (low, high) if is_whole else (float(low), float(high))


def _listed(name: str, text: str) -> list[str]:
    return [value for part in text.split(",") for value in _expand(name, part.strip())]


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
