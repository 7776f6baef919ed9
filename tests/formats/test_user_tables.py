import datetime
import pickle
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tastemates.formats.users.reading import read_users

CLEAN = "name,tastes,activity,kind\n007,0011,0.25,random_rater\nZoë,1110,,\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        path = tmp_path / "people.csv"
        path.write_bytes(text.encode())
        return read_users(path, **options)

    return read_text


@pytest.fixture
def workbook(tmp_path):
    def save(*rows, formats=(), cover=None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell, number_format in formats:
            book.active[cell].number_format = number_format
        if cover:
            book.create_sheet("About", 0).append([cover])
        book.save(tmp_path / "people.xlsx")
        return tmp_path / "people.xlsx"

    return save


def assert_is_the_clean_table(table):
    assert table.names == ("007", "Zoë")
    assert list(table.frame) == ["tastes", "activity", "kind"]
    assert table.frame["tastes"].tolist() == ["0011", "1110"]
    np.testing.assert_array_equal(table.frame["activity"], [0.25, np.nan])
    assert table.frame["kind"].tolist() == ["random_rater", None]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", "\t").replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("0.25", '"0,25"'),
        CLEAN.replace("0.25", "25 %").replace(",,", ",NA,"),
        CLEAN.replace("0011", "'0011").replace("1110", "1 1 1 0"),
        CLEAN.replace("random_rater", "Random-Rater"),
        CLEAN.replace("\n", ",,\n,,,,,\n\n"),
        '"name" "tastes" "activity" "kind"\n"007" "0011" 0.25 "random_rater"\n"Zoë" "1110" NA NA',
        '"name" "tastes" "activity" "kind"\n"1" 007 0011 0.25 random_rater\n"2" Zoë 1110 NA NA',
        '"tastes" "activity" "kind"\n"007" "0011" 0.25 "random_rater"\n"Zoë" "1110" NA NA',
        CLEAN.replace("name", '""'),
        CLEAN.replace("name", "Id"),
        "User, survey of 2020\n\n" + CLEAN,
        " Kind ;ACTIVITY;User;Tastes\nrandom rater;0,25;007;0011\n;;Zoë;1110\n",
    ],
)
def test_tables_as_people_save_them(read, text):
    assert_is_the_clean_table(read(text))


def test_rows_remember_their_lines(read):
    table = pickle.loads(pickle.dumps(read('Title\n\nname,age\n"a\nb",1\n\nc,2\n')))
    assert [table.where(0), table.where(1)] == ["people.csv, line 4", "people.csv, line 7"]
    assert table.frame.shape == (2, 0)
    assert "ignored the columns 'age'" in table.notes[-1]
    assert read_users(table) is table


def test_a_list_of_names_is_a_table(read):
    assert read("name\nAnn Lee\nNA\nname\n").names == ("Ann Lee", "NA", "name")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,250", "0,5"], [1.25, 0.5]),
        (["1.250", "2"], [1.25, 2]),
        (["1,200.5", "1.200,5"], [1200.5, 1200.5]),
        (["\u22121e-3", "'-2"], [-0.001, -2]),
    ],
)
def test_numbers(read, cells, values):
    table = read("name;threshold\na;{}\nb;{}\n".format(*cells))
    assert table.frame["threshold"].tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("name,noise\n", "no users"),
        ("who,noise\na,1\n", "line 1: no column is called name"),
        ("name,activty\na,1\n", "line 1: .*Did you mean activity"),
        ("name,knid\na,honest\n", "line 1: .*Did you mean kind"),
        ("name,noise,Noise\na,1,2\n", "line 1: two columns"),
        ("name,activity\na,5\n", "line 2: activity is 5. Give a number from 0 to 1"),
        ("name,noise\na,-1\n", "line 2: noise is -1"),
        ("name,threshold\na,1e999\n", "line 2: .*finite"),
        ("name,quality\na,high\n", "line 2: quality is 'high'"),
        ("name,activity\na,0,5\n", "line 2: 3 cells"),
        ("name,activity\na;1\n", "line 2: .*one cell"),
        ("name;quality\na;1,250\n", "line 2: .*decimals or thousands"),
        ("name;quality\na;0,5\nb;1.250\n", "line 3: .*decimals or thousands"),
        ("name,tastes\na,11\nb,1100\n", "line 2: .*leading zeros"),
        ("name,tastes\na,1.1E+15\n", "line 2: .*turned into a number"),
        ("name,tastes\na,012\n", "line 2: .*0 and 1 only"),
        ("name,tastes\na," + "1" * 65, "line 2: .*at most 64"),
        ("name,kind\na,troll\n", "line 2: kind is 'troll'"),
        ("name,noise\na,1\na ,2\n", "line 3: 'a' is already in line 2"),
        ("name,noise\n,1\n", "line 2: a name is empty"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=f"people.csv.*{message}"):
        read(text)


def test_a_lower_limit(read):
    with pytest.raises(ValueError, match="limit of 10 bytes"):
        read(CLEAN, max_bytes=10)


def test_data_frames():
    frame = pd.DataFrame(
        {
            "Name": ["007", "Zoë"],
            "tastes": ["0011", np.array([1, 1, 1, 0])],
            "activity": [0.25, None],
            "kind": ["random rater", pd.NA],
        }
    )
    assert_is_the_clean_table(read_users(frame))
    assert_is_the_clean_table(read_users(frame.set_index("Name")))
    with pytest.raises(ValueError, match=r"row 0: .*leading zeros.*dtype=str"):
        read_users(frame.assign(tastes=[11, 1110]))


def test_a_workbook_reads_as_it_shows(workbook):
    path = workbook(
        ["Survey"],
        ["name", "tastes", "activity", "kind"],
        [7, 11, 0.25, "random_rater"],
        ["Zoë", "1110"],
        formats=[("A3", "000"), ("B3", "0000")],
        cover="Read me first",
    )
    table = read_users(path)
    assert_is_the_clean_table(table)
    assert table.where(1) == "people.xlsx, row 4"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", "01", "=1/2"], "never calculated"),
        (["a", "01", "#DIV/0!"], "spreadsheet error"),
        (["a", "01", datetime.date(2020, 5, 1)], "noise is a date"),
        ([datetime.date(2020, 3, 1), "01", 1], "name is a date"),
        (["a", 1010101010101010101, 1], "lost digits"),
    ],
)
def test_cells_that_a_spreadsheet_spoilt(workbook, row, message):
    with pytest.raises(ValueError, match=f"people.xlsx, row 2: .*{message}"):
        read_users(workbook(["name", "tastes", "noise"], row))


@pytest.mark.parametrize(
    ("prefix", "message"), [(b'<!DOCTYPE w [<!ENTITY a "b">]>', "entities"), (b"<", "Save it")]
)
def test_workbooks_with_bad_xml(workbook, tmp_path, prefix, message):
    path = tmp_path / "bad.xlsx"
    with zipfile.ZipFile(workbook(["name"], ["a"])) as good, zipfile.ZipFile(path, "w") as bad:
        for name in good.namelist():
            bad.writestr(name, (prefix if "sheet1" in name else b"") + good.read(name))
    with pytest.raises(ValueError, match=f"bad.xlsx: .*{message}"):
        read_users(path)
