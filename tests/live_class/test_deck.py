"""The built-in deck, and a teacher's own as people save it."""

from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from helpers import assert_refused, invoke
from mock_class import DECK

from tastemates import InputError
from tastemates.experiments.live_class.deck_file import read_deck

TITLES = tuple(f"Café {n}, a story; told at last" for n in range(14))
TABLE = pd.DataFrame({"id": range(14), "Headline": TITLES, "Category": ["A", "b"] * 7})
PIPED_ROWS = "".join(f"| {title} | {topic} |\n" for _, title, topic in TABLE.to_numpy())


def read(text, column=None):
    Path("deck.csv").write_text(text, encoding="utf-8")
    return read_deck(Path("deck.csv"), column)


def test_the_built_in_deck_has_30_headlines_on_each_of_8_topics():
    assert list(Counter(DECK.topics).values()) == [30] * 8
    assert sorted(title for title, _ in DECK.shuffled(1)) == sorted(DECK.titles)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.csv", lambda path: TABLE.to_csv(path, index=False)),
        ("a.csv", lambda path: TABLE.to_csv(path, sep=";", encoding="utf-8-sig")),
        ("a.txt", lambda path: TABLE.to_csv(path, sep="\t", encoding="utf-16", index=False)),
        ("a.xlsx", lambda path: TABLE.to_excel(path, index=False)),
    ],
)
def test_a_table_gives_titles_and_topics(name, save):
    save(name)
    deck, _ = read_deck(Path(name))
    assert (deck.titles, deck.topics) == (TITLES, ("a", "b") * 7)


@pytest.mark.parametrize("first", [["title"], ["Our list"], []])
@pytest.mark.parametrize("titles", [TITLES, DECK.titles])
def test_a_plain_list_loses_no_title(first, titles):
    deck, notes = read("\n".join([*first, *titles]))
    assert (deck.titles, deck.topics) == (titles, None)
    assert "simulated classmates" in notes[-1]


def test_what_is_left_out_is_said():
    rows = [*TITLES, TITLES[0].replace(" ", "\xa0"), "", "Two\nlines"]
    deck, notes = read(pd.DataFrame({"title": rows, "by": "x"}).to_csv(index=False))
    assert deck.titles == (*TITLES, "Two lines")
    assert "no title: 1" in str(notes) and "repeat a title: 1" in str(notes)


@pytest.mark.parametrize(
    ("text", "has_topics"),
    [
        ("\n".join(["```", *TITLES, "```"]), False),
        (f"```csv\n{TABLE.iloc[:, 1:].to_csv(index=False)}```", True),
        ("| Title | Topic |\n|:--|---|\n" + PIPED_ROWS, True),
    ],
)
def test_markdown_makes_no_card(text, has_topics):
    deck, notes = read(text)
    assert (deck.titles, bool(deck.topics)) == (TITLES, has_topics)
    assert "Markdown" in str(notes) and "first row" not in str(notes)


def test_an_unclear_column_can_be_named():
    text = TABLE.rename(columns={"Headline": "Schlagzeile"}).to_csv(index=False)
    with pytest.raises(InputError, match=r"'Schlagzeile'.*--title-column"):
        read(text)
    assert read(text, "schlagzeile")[0] == read(text, "2")[0]
    assert read(text, "2")[0].titles == TITLES


def test_a_table_without_headings_loses_no_title():
    deck, notes = read(TABLE.to_csv(sep="\t", index=False, header=False), "2")
    assert deck.titles == TITLES
    assert "taken as a card" in notes[0]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (TITLES[:5], "this one has 5"),
        ([f"Story {n}" for n in range(2001)], "2,000"),
        ([*TITLES, "x" * 201], "line 16"),
        ([*TITLES, "Bell \a"], "control character"),
    ],
)
def test_an_unfit_deck_is_refused_before_a_folder_is_made(lines, words):
    Path("deck.csv").write_text("\n".join(["title", *lines]), encoding="utf-8")
    assert_refused(invoke("class", "--deck=deck.csv", "--out=class"), "deck.csv", words)
    assert not Path("class").exists()
