"""What every kind of table gets from the one reader: forms, headers and early refusals."""

import gzip
from pathlib import Path

import pandas as pd
import pytest

from tastemates import InputError
from tastemates.experiments.sweeps.point_tables import read_points
from tastemates.formats import text
from tastemates.formats.extent import Extent
from tastemates.formats.networks.reading import read_network
from tastemates.formats.networks.tabular import reading as tabular
from tastemates.formats.rating_logs.reading import read_ratings
from tastemates.formats.tables.kinds import TableKind
from tastemates.formats.tables.table import read_table
from tastemates.formats.users.reading import read_users

FILMS = TableKind("films", lambda cells: len({"title", "year"} & {*cells}), max_rows=5)
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "txt": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "dat": lambda frame, path: frame.to_csv(path, index=False, sep=" "),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=2),
    "jsonl.gz": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "parquet": lambda frame, path: frame.to_parquet(path),
}


def written(content):
    Path("t.txt").write_text(content.replace(" / ", "\n"), encoding="utf-8")
    return "t.txt"


@pytest.mark.parametrize("form", WRITERS)
def test_every_kind_reads_in_every_form(form):
    def saved(**columns):
        WRITERS[form](pd.DataFrame(columns), f"table.{form}")
        return f"table.{form}"

    names = ["Lee, Zoë", "bob"]
    users = read_users(saved(name=names, activity=[0.25, 0.5]))
    assert (list(users.names), users.frame["activity"].tolist()) == (names, [0.25, 0.5])
    points = read_points(saved(reads=[1, 4], damping=[0.5, 0.25]))
    assert points.rows == [{"reads": 1, "damping": 0.5}, {"reads": 4, "damping": 0.25}]
    log = read_ratings(saved(user=names, item=[2**60 if form != "xlsx" else 7, 7], rating=[4.5, 1]))
    assert (log.user_names, log.ratings.tolist()) == (names, [4.5, 1])
    assert form == "xlsx" or log.item_names == [str(2**60), "7"]


@pytest.mark.parametrize(
    "review",
    [
        '"Good story for a rainy day, I thought"',
        '"Mixed; time; product; user"',
        '"First line\nthe user\tthe item\nand so on\nand on"',
    ],
)
@pytest.mark.parametrize("mark", [",", "\t"])
def test_prose_is_no_header_and_gives_no_delimiter(review, mark):
    rows = [mark.join([f"u{n}", "x", "4", str(1700000000 + n), review]) for n in range(4)]
    assert read_ratings(written("\n".join(rows))).user_names == ["u0", "u1", "u2", "u3"]


def test_a_row_of_names_that_are_titles_too_is_no_header():
    table = read_ratings(
        written("ann,x,4,1700000000 / reader,Story,2,1700000001 / bob,x,1,1700000002")
    )
    assert table.user_names == ["ann", "reader", "bob"]


@pytest.mark.parametrize(
    ("content", "options", "names"),
    [
        ("1,2,7,a;b / 2,3,8,c;d", {}, ("1", "2", "3")),
        ("Lee, Ann;Ray, Bob;0,5 / Ray, Bob;Lee, Ann;1,5", {}, ("Lee, Ann", "Ray, Bob")),
        ("1;2,3 / 2;3,1 / 3;1,2", {"network_format": "adjacency-list"}, ("1", "2", "3")),
        ("std::a std::b / std::b std::a", {}, ("std::a", "std::b")),
        ("(0, 0)\t(0, 1) / (0, 1)\t(1, 1)", {}, ("(0, 0)", "(0, 1)", "(1, 1)")),
    ],
)
def test_a_mark_within_cells_is_no_delimiter(content, options, names):
    assert read_network(written(content), "both", **options).names == names


def test_names_that_fall_apart_are_refused():
    with pytest.raises(InputError, match="Put tabs between the names"):
        read_network(Path(__file__).parent / "samples" / "tuple-names.txt", "both")


def test_one_column_keeps_its_commas():
    table = read_table(written("title / Man bites dog, say police / Up"), FILMS)
    assert list(table.picked([0])) == [(2, ["Man bites dog, say police"]), (3, ["Up"])]


def test_a_header_in_a_comment():
    table = read_ratings(written("# item user rating / x ann 4 / y bob 2"))
    assert (table.user_names, table.item_names) == (["ann", "bob"], ["x", "y"])


@pytest.mark.parametrize(
    "content", ['[{"title": "Up"}]', "{'title': 'Up'}", '{"title": "Up"} / {"title": "Du']
)
def test_other_json_is_told_what_to_be(content):
    with pytest.raises(InputError, match=r"line \d: .* is not one whole JSON object"):
        read_table(written(content), FILMS)


def test_a_key_that_comes_late_is_not_passed_over_in_silence():
    lines = ["// export", *['{"user": "a", "item": "x"}'] * 1000, '{"user": "b", "rating": 1}']
    notes = read_ratings(written("\n".join(lines))).notes
    assert any("line 1002: did not read 'rating'" in note for note in notes)


@pytest.mark.parametrize("size", [3, 7, 1000])
def test_rows_are_counted_low_in_pieces_of_any_size(size):
    data = b'head\n\n# remark\n"a\nb\nc",1\n,,\n' + b"row,1\r\n" * 50 + "Zoë\n".encode()
    extent = Extent()
    for start in [*range(0, len(data), size), len(data)]:
        extent.add(data[start : start + size])
    assert extent.rows == 52 if size == 1000 else 0 < extent.rows <= 52
    assert (extent.size, extent.is_plain_utf8) == (len(data), True)


def test_input_past_a_limit_is_refused_before_it_is_read_to_its_end(monkeypatch):
    """Each file ends in a fault that reading it would come upon."""
    Path("t.gz").write_bytes(gzip.compress(b"title\n" + b"Up\n" * text.CHUNK)[:-9])
    with pytest.raises(InputError, match="more films than the limit of 5"):
        read_table("t.gz", FILMS)
    monkeypatch.setattr(tabular, "MAX_LINKS", 500)
    with pytest.raises(InputError, match="more links than the limit of 500"):
        read_network(written("a b\n" * 2000 + "c\n"), "both")
    monkeypatch.setattr(text, "MAX_LINES", 100)
    Path("t.gz").write_bytes(gzip.compress(b"\n" * 3 * text.CHUNK)[:-9])
    with pytest.raises(InputError, match="over 100 lines"):
        read_table("t.gz", FILMS)


def test_limits_are_exact():
    assert len(list(read_table(written("title" + "\nUp\n" * 5), FILMS).rows())) == 5
    with pytest.raises(InputError, match="line 7: more films than the limit of 5"):
        list(read_table(written("title" + "\nUp" * 6), FILMS).rows())
    with pytest.raises(InputError, match="more columns than the limit"):
        read_ratings(written("ann" + ",4" * text.MAX_COLUMNS))
    with pytest.raises(InputError, match="more columns than the limit"):
        read_network("t.txt", "both")
    with pytest.raises(InputError, match="more users than the limit"):
        read_network(written("*Vertices 3000000000 / *Arcs / 1 2"), "both")
