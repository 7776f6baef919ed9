"""The phrases that messages about files are made of."""

from collections.abc import Sequence


def place(source: str, line: int | None = None, unit: str = "line") -> str:
    """Where a message points to, such as "people.csv, line 7"."""
    return source if line is None else f"{source}, {unit} {line}"


def shown(value: str) -> str:
    """A piece of a file, quoted and short enough for a message."""
    return repr(value if len(value) <= 70 else value[:67] + "...")


def listed(values: Sequence[str], most: int = 12) -> str:
    """The first values, quoted, and how many more there are."""
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def too_many(what: str, limit: int) -> str:
    return f"more {what} than the limit of {limit:,}. Use a part of the data."
