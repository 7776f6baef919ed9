"""Turn values as people type them into TOML, or say why their meaning is unclear."""

import json
import re
import tomllib
from typing import Any

from tastemates.errors import InputError
from tastemates.formats.text import shown

TOKEN = re.compile(
    r"""
      "{3}(?:\\.|[^\\])*?"{3,5} | '{3}.*?'{3,5}
    | "(?:\\[^\n]|[^"\\\n])*+" | '[^'\n]*'
    | [“”„«][^“”»"\n]*[“”»"] | "[^“”"\n]*[“”] | [‘’‚][^‘’\n]*[‘’]
    | ["'“”„«‘’‚][^\n]*  # a quote that is never closed
    | \#[^\n]*
    | [\[\]{},=\n]
    | [^\[\]{},=\n\#"'“”„«‘’‚\s]+
    | [^\S\n]+
    | .
    """,
    re.VERBOSE | re.DOTALL,
)
QUOTES = "\"'“”„«»‘’‚"

_PATH = re.compile(r"[A-Za-z]:\\.*|\.{0,2}\\.*|.*\.\w{1,8}")
_WORDS = re.compile(r"(?:[^\W\d]|\.{0,2}[/\\]|~)[^\[\]{},=\"']*")
_COMMA_NUMBER = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def parsed(text: str) -> Any:
    """What a value means in TOML, or None if it is not valid."""
    try:
        values = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return None
    return values["value"] if len(values) == 1 else None


def repair_value(tokens: list[str]) -> str:
    """The TOML for a value, given its tokens without comments."""
    text = "".join(tokens).strip()
    if "\\" not in text and parsed(text) is not None:
        return text
    text = text.replace("\u2212", "-")
    if _THOUSANDS.fullmatch(text):
        decimal = text.replace(",", ".").rstrip("0")
        raise InputError(
            f"in {text}, the comma could mark thousands or decimals. Write "
            f"{text[:-4] + text[-3:]} or {decimal + '0' if decimal.endswith('.') else decimal}."
        )
    if _COMMA_NUMBER.fullmatch(text):
        return text.replace(",", ".")
    if _WORDS.fullmatch(text):
        return _bare(text)
    repaired = []
    for index, token in enumerate(tokens):
        following = "".join(tokens[index + 1 : index + 3]).lstrip()
        if token[0] in QUOTES:
            repaired.append(_string(token))
        else:
            repaired.append(token if following.startswith("=") else _bare(token))
    return "".join(repaired)


def doubt_about(text: str) -> str | None:
    """[0,5, 0,9] is valid TOML for four whole numbers, which may not be what was meant."""
    items = re.split(r",\s+|\s*;\s*", text.strip("[], \n")) if text.startswith("[") else []
    paired = [item for item in items if _COMMA_NUMBER.fullmatch(item)]
    if not paired or len(items) == 1:
        return None
    return (
        f"in a list, {shown(paired[0])} is two numbers. Write decimals with a point, and a space "
        "after each comma: [0.5, 0.9]."
    )


def _bare(token: str) -> str:
    if token.lower() in ("true", "false", "inf", "nan"):
        return token.lower()
    if _WORDS.fullmatch(token):
        return json.dumps(token, ensure_ascii=False)
    return re.sub(r"^([-+]?)\.(?=\d)", r"\g<1>0.", token.replace("\u2212", "-"))


def _string(token: str) -> str:
    if len(token) < 2 or token[-1] not in QUOTES or token.startswith(("'", '"""')):
        return token
    content = token[1:-1]
    literal = json.dumps(content, ensure_ascii=False)
    if token[0] != '"' or token[-1] != '"':
        return literal
    if "\\" not in content or not _PATH.fullmatch(content):
        return token
    # "data\new.csv" is valid TOML, but no path has a line feed in it.
    meant = parsed(token)
    return literal if meant is None or re.search(r"[\x00-\x1f]", meant) else token
