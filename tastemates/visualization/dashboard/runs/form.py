"""The Settings form of one run: what was typed, and what is wrong with it."""

import dataclasses
import re
from typing import Any

from tastemates.errors import InputError
from tastemates.model.settings.changes import LIVE
from tastemates.model.settings.declaration import CUSTOM, refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.runs.address import as_text
from tastemates.visualization.dashboard.runs.arguments import checked_arguments, parameters_in
from tastemates.visualization.dashboard.runs.run import Run

FIELDS = DECLARATIONS | {"users": dataclasses.replace(DECLARATIONS["users"], high=limits.MAX_USERS)}
"""The declarations, with the page's own bounds."""

_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Form:
    """Live parameters act at once; the others wait for a reset.

    Attributes:
        edits: What was typed and has not acted, by parameter.
        errors: What is wrong with an edit, by parameter.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.edits: dict[str, str] = {}
        self.errors: dict[str, str] = {}

    def edit(self, name: str, text: str) -> None:
        """Take a value."""
        refuse_unknown([name], [*FIELDS, *self._run.code.controls])
        self.edits[name] = text
        self.errors.pop(name, None)
        now = self._run.model.parameters
        try:
            value = self._parsed(name, text)
            if name in LIVE and not _needs_reset(name, value, now):
                if value != getattr(now, name):
                    limits.refuse_oversized(
                        now.replace(**{name: value}), self._run.model._core.inputs
                    )
                    self._run.intervene(lambda model: type(model).change(model, **{name: value}))
                del self.edits[name]
        except InputError as error:
            self.errors[name] = str(error)
            return
        self._check_together(name)

    def settings(self) -> dict[str, Any]:
        """What a reset starts with: the run's own start, under all that was set by hand so far."""
        run = self._run
        values = run.arguments | {"changes": run.planned}
        for change in [] if run.is_trial else run.by_hand:
            if change["step"] <= run.model.steps:
                values |= parameters_in(change)
        return values | self._valid_edits()

    def shown(self) -> dict[str, dict[str, Any]]:
        """Each field's text and state."""
        model, valid = self._run.model, self._valid_edits()
        by_files = model._core.inputs.overruled_in_run(has_newcomers=model.parameters.turnover > 0)
        overruled = {*by_files, *["users"] * bool(model._core.inputs.names)}
        code = self._run.code
        own = code.controls | code.values_in(self._run.arguments)
        return {
            name: {
                "text": self.edits.get(name, as_text(value)),
                "waits": name not in self.errors and valid.get(name, value) != value,
                "error": self.errors.get(name),
                "isOverruled": name in overruled,
            }
            | ({"ownChoice": code.rules[name]} if name in code.rules else {})
            for name, value in (model.parameters.to_dict() | own).items()
        }

    def _parsed(self, name: str, text: str) -> Any:
        code, text = self._run.code, text.strip().replace("−", "-")
        if name not in code.controls:
            return _parsed(name, text)
        is_text = isinstance(code.controls[name], str)
        return code.parsed(name, text if is_text else _with_decimal_point(text))

    def _valid_edits(self) -> dict[str, Any]:
        values = {}
        for name, text in self.edits.items():
            try:
                value = self._parsed(name, text)
            except InputError:
                continue
            if name not in LIVE or name not in self.errors:
                values[name] = value
        return values

    def _check_together(self, latest: str) -> None:
        """An edit may cause or cure a conflict with another field; it shows beside the latest."""
        valid = self._valid_edits()
        self.errors = {name: error for name, error in self.errors.items() if name not in valid}
        try:
            checked_arguments(self.settings())
        except InputError as error:
            self.errors[latest] = str(error)


def _needs_reset(name: str, value: Any, now: Parameters) -> bool:
    """Spammers cannot turn honest, and an own rule is handed to a model only as it is built."""
    if name == "spammers":
        return value < now.spammers
    return str(value).startswith(CUSTOM) and value != getattr(now, name)


def _with_decimal_point(text: str) -> str:
    if _MAYBE_THOUSANDS.fullmatch(text):
        raise InputError(f"Enter {text.replace(',', '.')} or {text.replace(',', '')}.")
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def _parsed(name: str, text: str) -> Any:
    field = FIELDS[name]
    if not text and field.default is None and name != "seed":
        return None
    if field.kind is float:
        text = _with_decimal_point(text)
    try:
        return field.check(text)
    except InputError:
        hint = " Write no separators." if field.kind is int and re.search(r"\d[,.]\d", text) else ""
        raise InputError(f"Enter {field.allowed}.{hint}") from None
