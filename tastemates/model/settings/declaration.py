"""How a setting is declared and how a value for it is checked."""

import difflib
import functools
import numbers
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from tastemates.errors import InputError

CUSTOM = "custom:"
"""Prefix of the name under which a rule of the user's own is recorded."""
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")


@dataclass(frozen=True)
class Declaration:
    """Type, bounds, symbol and meaning of one setting. Flags, controls and docs come from it.

    A parameter that the first release lacked is marked `is_later`. Its default must give the
    released behaviour, because that is what files without it get.
    """

    name: str
    kind: type
    default: Any
    label: str
    meaning: str
    group: str = ""
    symbol: str = ""
    low: float | None = None
    high: float | None = None
    above_low: bool = False
    choices: tuple[str, ...] = ()
    extensible: bool = False
    live: bool = False
    is_later: bool = False

    @property
    def allowed(self) -> str:
        """The legal values in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.kind is bool:
            return "true or false"
        noun = "a whole number" if self.kind is int else "a number"
        if self.above_low:
            return f"{noun} above {self.low:,} and at most {self.high:,}"
        return f"{noun} from {self.low:,} to {self.high:,}"

    def check(self, value: Any) -> Any:
        """The value in its declared type, or an InputError that says what is allowed.

        Text is parsed, so that flags, files and form fields share this one check.
        """
        if hasattr(value, "dtype") and getattr(value, "ndim", None) == 0:
            value = value.item()
        if value is None and self.default is None:
            return None
        if isinstance(value, str):
            value = value.strip()
        if self.choices:
            return self._check_choice(value)
        if self.kind is int and isinstance(value, str) and _THOUSANDS.fullmatch(value):
            raise self._refusal(value, " Write thousands without a separator.")
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if is_number or isinstance(value, (str, bool) if self.kind is bool else str):
            try:
                return _adapter(self).validate_python(value)
            except ValueError:
                pass
        raise self._refusal(value)

    def _check_choice(self, value: Any) -> str:
        if not isinstance(value, str):
            raise self._refusal(value)
        if self.extensible and value.startswith(CUSTOM):
            return value
        choice = value.lower().replace("-", "_").replace(" ", "_")
        if choice not in self.choices:
            raise self._refusal(value, did_you_mean(choice, self.choices))
        return choice

    def _refusal(self, value: Any, hint: str = "") -> InputError:
        symbol = f" ({self.symbol})" if self.symbol else ""
        return InputError(f"{self.name}{symbol} must be {self.allowed}, not {value!r:.80}.{hint}")


@functools.lru_cache(256)
def _adapter(declaration: Declaration) -> Any:
    import pydantic  # slow to import, and `--help` needs only the declarations

    bounds: dict[str, Any] = {}
    if declaration.kind is not bool:
        bounds = {"gt" if declaration.above_low else "ge": declaration.low, "le": declaration.high}
    if declaration.kind is float:
        bounds["allow_inf_nan"] = False
    bounded: Any = Annotated[declaration.kind, pydantic.Field(**bounds)]
    return pydantic.TypeAdapter(bounded)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing if none is near."""
    by_lower_case = {each.lower(): each for each in known}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    return f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def refuse_unknown(names: Iterable[str], known: Iterable[str], noun: str = "parameter") -> None:
    """Raise an InputError for the first name that is not known."""
    known = list(known)
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known) or f" Known: {', '.join(known)}."
            raise InputError(f"Unknown {noun} {name!r:.80}.{hint}")


STEPS = Declaration("steps", int, 2000, "Steps", "Number of steps to run.", low=0, high=10_000_000)
THREADS = Declaration(
    "threads", int, None, "Threads",
    "Most threads that a large run uses; unset, one per core, or one in a sweep's worker. "
    "Results do not depend on it.",
    low=1, high=256,
)  # fmt: skip
