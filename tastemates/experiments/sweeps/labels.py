"""How the values of a sweep stand in its tables."""

import enum
from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from tastemates.errors import InputError
from tastemates.experiments.code_digests import code_digest
from tastemates.experiments.sweeps.settings import key_of
from tastemates.model.settings.declaration import CUSTOM
from tastemates.model.settings.parameters import LATER_DEFAULTS

_LONGEST_SETTINGS = 60


class Labels:
    """Those of one parameter. Own rules of one name get the settings in which they differ.

    >>> class Mine:
    ...     def __init__(self, weight):
    ...         self.weight, self.least = weight, 3
    >>> labels = Labels("similarity", [Mine(0.1), Mine(0.5)])
    >>> labels.of(Mine(0.5))
    'custom:Mine(weight=0.5)'
    """

    def __init__(self, name: str, values: list) -> None:
        self._name, self._values = name, values  # their ids hold only while they are kept
        namesakes = defaultdict(list)
        for value in (each for each in values if not is_plain(each)):
            namesakes[label_of(value)].append(value)
        self._by_content: dict[str, dict[Hashable, str]] = {}
        self._by_key: dict[Hashable, str] = {}
        for label, group in namesakes.items():
            contents = [_content(each) for each in group] if len(group) > 1 else []
            if len(distinct := dict(zip(contents, group, strict=False))) > 1:
                endings = _endings(list(distinct.values()))
                known = {each: label + end for each, end in zip(distinct, endings, strict=True)}
                self._by_content[label] = known
                self._by_key |= {key_of(v): known[c] for v, c in zip(group, contents, strict=True)}

    def of(self, value: Any) -> Any:
        """The label of one of the values, or of a rule that is like one of them."""
        label = label_of(value, self._name)
        if is_plain(value) or label not in self._by_content:
            return label
        known = self._by_key.get(key_of(value))
        return known or self._by_content[label].get(_content(value), label)


def is_plain(value: Any) -> bool:
    """Whether it is a number, text or None, and no class or rule."""
    return isinstance(value, str | int | float | None)


def label_of(value: Any, name: str = "") -> Any:
    """A value as it stands in a table; a class of the user's own stands by its name.

    None gets a word, because pandas leaves empty cells out when it groups rows.
    """
    if value is None:
        return "unset" if LATER_DEFAULTS.get(name, ...) is None else "default"
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return "+".join(map(label_of, value))
    return CUSTOM + getattr(value, "__name__", type(value).__name__)


def _content(value: Any) -> Hashable:
    try:
        return code_digest(value)
    except InputError:  # only a folder needs to know it
        return key_of(value)


def _endings(rules: list) -> list[str]:
    """The settings that differ or, if those do not tell the rules apart, a number for each."""
    settings = [_settings_of(rule) for rule in rules]
    differing = [n for n in settings[0] if len({each.get(n) for each in settings}) > 1]
    texts = [", ".join(f"{n}={each[n]}" for n in differing if n in each) for each in settings]
    if len(set(texts)) == len(texts) and max(map(len, texts)) <= _LONGEST_SETTINGS:
        return [f"({text})" for text in texts]
    return [f" #{number}" for number in range(1, len(rules) + 1)]


def _settings_of(rule: Any) -> dict[str, str]:
    members = getattr(rule, "__dict__", {}).items()
    texts = {name.lstrip("_"): _text(each) for name, each in members if not name.startswith("__")}
    return {name: text for name, text in texts.items() if text is not None}


def _text(setting: Any) -> str | None:
    """None for what has no text that is the same in every process."""
    if isinstance(setting, enum.Enum):
        return setting.name
    if isinstance(setting, np.generic | np.ndarray) and setting.size <= _LONGEST_SETTINGS:
        setting = setting.tolist()
    if is_plain(setting) or (isinstance(setting, list | tuple) and all(map(is_plain, setting))):
        return str(setting)
    return getattr(setting, "__name__", None)
