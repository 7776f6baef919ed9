"""A log of ratings reads the same in every form, or gets a message that names the cause."""

import gzip
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pytest

from tastemates import InputError
from tastemates.formats.rating_logs import reading
from tastemates.formats.rating_logs.reading import read_ratings

ROWS = [
    ("7", "31", 2.5, 1260759144),
    ("7", "1029", 4.0, 1260759179),
    ("12", "31", 5.0, 835355493),
    ("3", "17", 1.0, 1476640644),
]
FRAME = pd.DataFrame(ROWS, columns=["userId", "movieId", "rating", "timestamp"])


def text(header, pattern):
    lines = [
        pattern.format(u=u, i=i, r=r, t=t, comma=str(r).replace(".", ","), d=date(t))
        for u, i, r, t in ROWS
    ]
    return "\n".join([header] * bool(header) + lines) + "\n"


def date(seconds):
    return datetime.fromtimestamp(seconds, UTC)


def read(content, **options):
    Path("log.txt").write_text(content, encoding="utf-8")
    return read_ratings("log.txt", **options)


def rows_of(table):
    users = [table.user_names[user] for user in table.users]
    items = [table.item_names[item] for item in table.items]
    return list(zip(users, items, table.ratings, table.times, strict=True))


CLEAN = text("userId,movieId,rating,timestamp", "{u},{i},{r},{t}")


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("userId,movieId,rating,timestamp", "{u},{i},{r},{t}"),
        ("", "{u}\t{i}\t{r}\t{t}"),
        ("", "{u}::{i}::{r}::{t}"),
        ("", "{u} {i} {r} {t}"),
        ("Our export", "{u}\t{i}\t{r}\t{t}"),
        ("", "{u},{i},{t},{r}"),
        ("Date,Stars,Product ID,Helpful,Customer", "{d:%Y-%m-%dT%H:%M:%SZ},{r},{i},3,{u}"),
        ("\ufeffuser;item;rating;time", "{u};{i};{comma};{d:%Y-%m-%d %H:%M:%S}"),
        ("Our export\n\nuser,item,rating,time", '"{u}", {i} ,{r},{t}'),
    ],
)
def test_forms_of_text(header, pattern):
    assert rows_of(read(text(header, pattern))) == ROWS


def test_packed_files_workbooks_parquet_and_frames():
    Path("log.csv.gz").write_bytes(gzip.compress(CLEAN.encode()))
    with zipfile.ZipFile("log.zip", "w") as archive:
        archive.writestr("ml/movies.csv", "movieId,title\n31,A film\n")
        archive.writestr("ml/ratings.csv", CLEAN)
    dated = FRAME.assign(timestamp=pd.to_datetime(FRAME["timestamp"], unit="s"))
    dated.to_parquet("log.parquet")
    dated.to_excel("log.xlsx", index=False)
    frames = FRAME, dated, FRAME.set_index(["userId", "movieId"]), pd.DataFrame(ROWS)
    for source in ("log.csv.gz", "log.zip", "log.parquet", "log.xlsx", *frames):
        assert rows_of(read_ratings(source)) == ROWS


def test_milliseconds_and_zones_keep_their_order():
    mixed = read("user,item,time\na,x,1260759144500\nb,x,1260759145\nc,x,1260759144\n")
    assert mixed.times.argsort().tolist() == [2, 0, 1]
    assert "2 times for Unix seconds and 1 for milliseconds" in mixed.notes[-1]
    zoned = read("user,item,time\na,x,2020-01-01T12:00+05:00\nb,x,2020-01-01T08:00Z\n")
    assert zoned.times[1] - zoned.times[0] == 3600


@pytest.mark.parametrize("words", [("1", "0"), ("true", "false"), ("TRUE", "False"), ("yes", "no")])
def test_likes(words):
    table = read("user,item,liked,time\na,x,{},1\nb,x,{},2\n".format(*words))
    assert table.ratings.tolist() == [1, 0]


@pytest.mark.parametrize(
    "columns", ["user=wer,item=was,rating=note,time=wann", "3,2,4,1", ["wer", "was", 4, "wann"]]
)
def test_columns_settles_what_is_unclear(columns):
    content = text("wann,was,wer,note", "{t},{i},{u},{r}")
    with pytest.raises(InputError, match=r"which of 'wann', .* holds the user.*--columns"):
        read(content)
    assert rows_of(read(content, columns=columns)) == ROWS


def test_a_column_that_may_be_the_rating_is_neither_guessed_nor_ignored():
    content = text("user,item,grade,time", "{u},{i},{r},{t}")
    with pytest.raises(InputError, match="unclear if 'grade' is the rating"):
        read(content)
    assert rows_of(read(content, columns={"rating": "grade"})) == ROWS
    assert read(content, columns="rating=").ratings is None


def test_incomplete_rows_are_counted():
    table = read(CLEAN + "8,,3,1476640645\n9,31,NA,1476640646\n9,17\n")
    assert (rows_of(table), table.incomplete) == (ROWS, 3)
    assert "dropped 3 rows without a user, item, rating or time, first in line 6" in table.notes[-1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("user,item,rating,time\n", "no ratings in it"),
        ("user,item,rating,time\na,x,,1\nb,x,,2\n", r"every row lacks its rating\."),
        (CLEAN + "8,31,good,1476640645\n", "line 6: the rating is 'good'"),
        (CLEAN + "8,31,inf,1476640645\n", "line 6: the rating is 'inf'"),
        (CLEAN + "8,31,4,5,1476640645\n", "line 6: 5 cells"),
        (CLEAN + "8,31,4,2016-10-31\n", "mix dates and numbers"),
        (CLEAN + "8,31,4,1.47664E+09\n", "lost digits in a spreadsheet"),
        ("user,item,rating,time\na,x,4,01/02/2024\n", "day or month could come first"),
        ("user,item,rating,score,time\na,x,4,3,1\n", "could each hold the rating"),
        ("1,2,3,4,1260759144\n2,2,5,1,1260759145\n", "no header, and its columns are unclear"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("columns", ["who=1", "user=1,user=2", "user=1,item=1", "user=9", "a", 3])
def test_bad_columns(columns):
    with pytest.raises(InputError, match="column"):
        read(CLEAN, columns=columns)


def test_damaged_and_missing_sources():
    FRAME.to_parquet("log.parquet")
    Path("cut.parquet").write_bytes(Path("log.parquet").read_bytes()[:-30])
    for source, message in [
        ("cut.parquet", "cannot be read"),
        ("no.csv", "no.csv"),
        (ROWS, "list"),
    ]:
        with pytest.raises(InputError, match=message):
            read_ratings(source)


def test_the_limit_of_rows(monkeypatch):
    Path("log.csv").write_text(CLEAN)
    FRAME.to_parquet("log.parquet")
    monkeypatch.setattr(reading, "MAX_RATINGS", 3)
    for source in ("log.csv", "log.parquet", FRAME):
        with pytest.raises(InputError, match="limit of 3"):
            read_ratings(source)
