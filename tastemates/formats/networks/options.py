"""What a user may say about a network file. It loads no numpy, which `--help` does without."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from tastemates.errors import InputError
from tastemates.formats.cells import heading, position_of
from tastemates.formats.messages import listed

FOLLOWER_FIRST, LEADER_FIRST, BOTH = "follower-leader", "leader-follower", "both"
EDGE_DIRECTIONS = (FOLLOWER_FIRST, LEADER_FIRST, BOTH)
EDGE_LIST, ALL_PAIRS, MATRIX = "edge-list", "all-pairs", "matrix"
ADJACENCY_LIST, SIF = "adjacency-list", "sif"
NETWORK_FORMATS = (EDGE_LIST, ALL_PAIRS, MATRIX, ADJACENCY_LIST, SIF)


@dataclass(frozen=True)
class Options:
    """Checked options. A column is a title, or a number from 1 as text."""

    edge_direction: str | None = None
    network_format: str | None = None
    link_columns: tuple[str, ...] = ()
    tie_column: str | None = None

    @classmethod
    def checked(
        cls,
        edge_direction: object = None,
        network_format: object = None,
        link_columns: object = None,
        tie_column: object = None,
    ) -> "Options":
        return cls(
            _choice("edge direction", edge_direction, EDGE_DIRECTIONS),
            _choice("network format", network_format, NETWORK_FORMATS),
            () if link_columns is None else _link_columns(link_columns),
            None if tie_column is None else _column("tie_column", tie_column),
        )

    def refuse_unused(self, source: str, kind: str, *used: str) -> None:
        """Raise if an option is given that means nothing for this kind of source."""
        for name in OPTION_NAMES:
            if getattr(self, name) and name not in ("edge_direction", *used):
                raise InputError(
                    f"{source}: --{name.replace('_', '-')} ({name}) does not apply to {kind}. "
                    "Leave it out."
                )


OPTION_NAMES = tuple(field.name for field in fields(Options))


def chosen_relation(options: Options, titles: Sequence[str], count: int) -> int:
    """Which relation to read from a file that may hold several, such as liking and disliking."""
    if options.tie_column:
        return position_of(options.tie_column, titles, max(count, 1), "relation")
    if count > 1:
        named = f" ({listed(titles)})" if titles else ""
        raise InputError(
            f"it holds {count} relations{named}. Choose one by its name or its number from 1 with "
            "--tie-column (in Python, tie_column=)."
        )
    return 0


def _choice(what: str, given: object, choices: tuple[str, ...]) -> str | None:
    if given is None:
        return None
    for choice in choices:
        if isinstance(given, str) and heading(given) == heading(choice):
            return choice
    raise InputError(
        f"The {what} is {given!r:.60}. Make it {', '.join(choices[:-1])} or {choices[-1]}."
    )


def _column(option: str, given: object) -> str:
    if isinstance(given, str) and given.strip():
        return given.strip()
    if hasattr(given, "__index__") and not isinstance(given, bool):
        return str(given)
    raise InputError(f"{option} takes a column's title or its number from 1, not {given!r:.60}.")


def _link_columns(given: object) -> tuple[str, ...]:
    parts = given.split(",") if isinstance(given, str) else given
    if not isinstance(parts, list | tuple) or len(parts) < 2:
        raise InputError(
            f"link_columns takes two columns, such as sender,receiver or 3,4, not {given!r:.60}."
        )
    return tuple(_column("link_columns", part) for part in parts)
