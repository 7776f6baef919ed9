"""`tastemates inspect` tells networks, tables of users and logs apart, and describes them."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest
from helpers import assert_refused, invoke

from tastemates.formats.recognition import recognised

SAMPLES = Path(__file__).parent / "samples"


def inspected(*arguments):
    result = invoke("inspect", *arguments)
    assert result.exit_code == 0, result.output
    return " ".join(result.stdout.split())


def test_the_samples():
    kinds = {path.name: recognised(path).kind for path in SAMPLES.iterdir()}
    others = {"people.user": "users", "tuple-names.txt": "network", "row-id-no-time.csv": "log"}
    assert kinds == dict.fromkeys(kinds, "log") | others


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("ann bob / bob cy", "network"),
        ("user,friend / ann,bob / cy,dan", "network"),
        ("name,contact / ann,bob / bob,cy", "network"),
        ("source,target,rating,time / 1,2,4,1700000000", "network"),
        ("name,ann,bob,cy / ann,0,1,1 / bob,0,0,1 / cy,1,0,0", "network"),
        ("name,Friend 1,Friend 2,Friend 3 / 1,2,3, / 2,3,1, / 3,1,,2", "network"),
        ('{"nodes": [{"id": 1}], "links": []}', "network"),
        ("0 1 5 / 0 2 3 / 0 3 1", "network"),
        ("", "network"),
        ("id,name,url / 1,ann,a.org / 2,bob,b.org", "users"),
        ("kind,activity,tastes,name / honest,0.25,1011,Zoë / spammer,0.5,1110,Bob", "users"),
        ("user_id,age / 1,2 / 2,3", "users"),
        ("name,noise,quality,threshold / ann,1,1,2 / bob,0,1,3", "users"),
        ("name / Ann Lee / Bob Ray", "users"),
        ("Class 5b / name;job / ann;baker / bob;pilot", "users"),
        ("ann,bob / user,ann / bob,cy / cy,bob", "network"),
        ('{"name": "ann", "activity": 1} / {"name": "bob", "activity": 0}', "users"),
        ("user,item / ann,x", "log"),
        ("1::1::5::978300760 / 2::1::3::978302109", "log"),
    ],
)
def test_kinds(content, kind):
    Path("t.txt").write_text(content.replace(" / ", "\n"))
    assert recognised(Path("t.txt")).kind == kind


def test_packed_files():
    with zipfile.ZipFile("films.zip", "w") as films, zipfile.ZipFile("net.zip", "w") as net:
        films.write(SAMPLES / "plain.csv", "ratings.csv")
        films.writestr("links.csv", "movieId,imdbId\n1,2\n")
        net.writestr("edges.csv", "1,2\n")
        net.writestr("nodes.csv", "id\n1\n2\n")
    pd.read_csv(SAMPLES / "plain.csv").to_parquet("log.parquet")
    kinds = [recognised(Path(name)).kind for name in ("films.zip", "net.zip", "log.parquet")]
    assert kinds == ["log", "network", "log"]


def test_a_log_in_words():
    said = inspected(SAMPLES / "plain.csv", "--approve-from", 4)
    assert "Shape a log of ratings Columns users from 'user', items from 'item'" in said
    assert "Rows 36 Users 4 Items 9 Ratings from 1 to 5 Approving 50% of the rows" in said
    assert "cleo approved Last Signal on 14 November 2023 (rating 5) ada did not approve" in said
    assert "a replay needs --approve-from" in inspected(SAMPLES / "plain.csv")
    assert "give --unrated 0" in inspected(SAMPLES / "zero-is-unrated.csv")
    said = inspected(SAMPLES / "events.csv", "--approve-events", "like")
    assert "cleo approved Last Signal on 14 November 2023 (like)" in said


def test_a_table_of_users_in_words():
    assert "a table of users Users 6" in inspected(SAMPLES / "people.user")


def test_bare_numbers_may_be_either():
    Path("u.data").write_text("1\t2\t3\t881250949\n2\t1\t5\t891717742\n")
    assert "give --as log" in inspected("u.data")
    assert "1 rated 2 on 4 December 1997 (rating 3)" in inspected("u.data", "--as", "log")


def test_options_of_another_kind_are_refused():
    plain = SAMPLES / "plain.csv"
    assert_refused(invoke("inspect", plain, "--unrated=0", "--tie-column=3"), "not apply to a log")
    assert_refused(invoke("inspect", plain, "--as=network", "--unrated=0"), "--unrated does not")
