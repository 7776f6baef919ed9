"""A teacher's own deck: any table with a column of titles."""

import re
from collections.abc import Sequence
from pathlib import Path

from tastemates.errors import InputError
from tastemates.experiments.live_class.deck import MOST_CARDS, MOST_TOPICS, Deck
from tastemates.formats.cells import (
    SpoiltCell,
    heading,
    is_position,
    name_in_cell,
    position_of,
    trim,
    with_plain_spaces,
)
from tastemates.formats.messages import shown
from tastemates.formats.tables.table import TableKind, read_table

LONGEST_TITLE = 200
_MAX_BYTES = 10_000_000
_ENOUGH_TO_TELL = 100
_WORDS_OF_A_HEADING = 2
# Of these sets of headings, the first that the table has one of decides.
_TITLES = (
    {"title", "titles", "headline", "headlines"},
    {"card", "cards", "story", "stories", "news", "item", "items", "name", "text"},
)
_TOPICS = {"topic", "topics", "category", "section", "genre"}
_MARKDOWN = re.compile(r"(`{3,}|~{3,}) ?\w*|:?[-=]{3,}:?|:-+:?|-+:")  # a fence or a rule


def read_deck(path: Path, title_column: str | None = None) -> tuple[Deck, list[str]]:
    """The deck, and notes on how the file was read."""
    named = [heading(title_column)] if title_column and not is_position(title_column) else []
    known = set().union(*_TITLES, _TOPICS, named)

    def count_titles(cells: Sequence[str]) -> int:
        return sum(heading(cell) in known for cell in cells)

    table = read_table(path, TableKind("cards", count_titles, MOST_CARDS, _MAX_BYTES))
    if not (headings := table.titles):
        raise InputError(f"{table.name} has no rows.")
    try:
        column = _title_column(headings, title_column)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    topic_columns = [at for at, each in enumerate(headings) if heading(each) in _TOPICS]
    columns = [column, *[at for at in topic_columns if at != column][:1]]
    rows, notes = list(table.picked(columns)), list(table.notes)
    if _MARKDOWN.fullmatch(headings[column]):
        rows.insert(0, (table.header_line or 1, [headings[column]]))
    elif not count_titles(headings):
        is_card = len(headings[column].split()) > _WORDS_OF_A_HEADING
        rows[:0] = [(table.header_line or 1, [headings[column]])] * is_card
        role = "a card" if is_card else "the column's heading"
        notes.append(f"The first row, {shown(headings[column])}, is taken as {role}.")

    topic_of: dict[str, str] = {}
    titled = [(line, cells) for line, cells in rows if trim(cells[0])]
    cards = [(line, cells) for line, cells in titled if not _MARKDOWN.fullmatch(trim(cells[0]))]
    for line, (title, *topic) in cards:
        try:
            topic_of.setdefault(_checked(title), trim("".join(topic)).casefold())
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None
    for count, fault in (
        (len(rows) - len(titled), "have no title"),
        (len(titled) - len(cards), "are Markdown's fences or rules"),
        (len(cards) - len(topic_of), "repeat a title"),
    ):
        notes += [f"Rows left out because they {fault}: {count:,}."] if count else []

    topics = tuple(topic_of.values())
    has_topics = all(topics) and 2 <= len(set(topics)) <= MOST_TOPICS
    try:
        deck = Deck(tuple(topic_of), topics if has_topics else None)
    except InputError as error:
        raise InputError(f"{table.name}: {error}.") from None
    notes.append(f"The deck has {len(topic_of):,} titles, such as {shown(deck.titles[0])}.")
    if len(topic_of) < _ENOUGH_TO_TELL:
        notes.append(f"With fewer than {_ENOUGH_TO_TELL} titles, the reveal will seldom be clear.")
    if not has_topics:
        notes.append(
            f"No column gives every title one of 2 to {MOST_TOPICS} topics, so the tastes of any "
            "simulated classmates will have nothing to do with what the titles say."
        )
    return deck, notes


def _title_column(headings: Sequence[str], wanted: str | None) -> int:
    if wanted:
        return position_of(wanted, headings, len(headings))
    if len(headings) == 1:
        return 0
    found = ([at for at, each in enumerate(headings) if heading(each) in tier] for tier in _TITLES)
    places = next(filter(None, found), [])
    if len(places) != 1:
        listed = ", ".join(shown(headings[at]) for at in (places or range(len(headings)))[:12])
        raise InputError(
            f"it is unclear which of {listed} holds the titles. Put the heading 'title' above "
            "them, or name their column with --title-column."
        )
    return places[0]


def _checked(cell: str) -> str:
    """A title is one line, so that a tap is one line of the log."""
    title = name_in_cell(cell if isinstance(cell, SpoiltCell) else with_plain_spaces(cell))
    if len(title) > LONGEST_TITLE:
        raise InputError(f"{shown(title)} has over {LONGEST_TITLE} characters. Shorten it.")
    return trim(title)
