import csv
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tastemates.formats.networks.graphml_export import write_graphml
from tastemates.formats.networks.reading import read_network
from tastemates.formats.tables.writing import write_csv
from tastemates.formats.users.reading import read_users

PIECES = [*"=+-@'\"#%,;|\t\r\n <&0aë名", "name", "leader", "follower", "NA", "sep=;", "]]>"]
NAME = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join).map(str.rstrip)
NAMES = st.lists(NAME.filter(lambda n: n and n == n.strip()), min_size=2, max_size=6, unique=True)
quick = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("written") / "file"


def as_csv(frame):
    buffer = io.StringIO(newline="")
    write_csv(frame, buffer)
    return buffer.getvalue()


def test_text_is_guarded_and_numbers_are_not():
    frame = pd.DataFrame(
        {"=a": ["007", "=1+1", None], "b": [-1.0, np.nan, 0.1], "c": [-1, "-1", "'-1"]}
    )
    assert as_csv(frame) == "'=a,b,c\n007,-1.0,-1\n'=1+1,,'-1\n,0.1,''-1\n"


def test_other_types_of_column():
    frame = pd.DataFrame(
        {
            "a": pd.Categorical(["@x", None]),
            "b": pd.array([-1, None], dtype="Int64"),
            "c": np.array([0.1, 2], dtype=np.float32),
            "d": [True, False],
        }
    )
    assert as_csv(frame) == "a,b,c,d\n'@x,-1,0.1,True\n,,2.0,False\n"
    assert as_csv(frame[["b"]]) == 'b\n-1\n""\n'
    assert as_csv(frame[:0]) == "a,b,c,d\n"


@pytest.mark.parametrize(("name", "data"), [("Zoe", b"n\nZoe\n"), ("ë", "\ufeffn\në\n".encode())])
def test_only_text_beyond_ascii_gets_a_mark(path, name, data):
    write_csv(pd.DataFrame({"n": [name]}), path)
    assert path.read_bytes() == data


@quick
@given(NAMES, st.floats(allow_nan=False, allow_infinity=False))
@example(["\tx", "\r=1", "'a"], 1.125)
def test_a_table_of_users_reads_back_exactly(path, names, threshold):
    frame = pd.DataFrame({"user": range(len(names)), "name": names, "tastes": "0010"})
    write_csv(frame.assign(threshold=threshold, reputation=-1.5, followers=1, leaders=2), path)
    table = read_users(path)
    assert table.names == tuple(names)
    assert list(table.frame) == ["tastes", "threshold"]
    assert {value.hex() for value in table.frame["threshold"]} == {threshold.hex()}
    assert table.notes == ()
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert not any(row[1].startswith(tuple("=+-@\t\r")) for row in csv.reader(file))


@quick
@given(NAMES)
def test_an_edge_list_reads_back(path, names):
    if "leader" in names:  # a link from "leader" to "follower" is a repeated header
        names = [name for name in names if name != "follower"] + ["z"]
    write_csv(pd.DataFrame({"leader": names[:-1], "follower": names[1:]}), path)
    network = read_network(path)
    assert network.names == tuple(names)
    assert network.links.tolist() == [[user, user + 1] for user in range(len(names) - 1)]


@quick
@given(NAMES)
def test_graphml_reads_back(path, names):
    write_graphml(path, names, np.array([[1, 0]]))
    network = read_network(path)
    assert (network.names, network.links.tolist()) == (tuple(names), [[1, 0]])


def test_networkx_reads_the_graphml_with_its_types():
    users = pd.DataFrame(
        {"tastes": ["01", None], "noise": [0.1, np.inf], "leaders": [0, 1], "new": [True, False]}
    )
    buffer = io.BytesIO()
    write_graphml(buffer, ["007", "<b>"], np.array([[0, 1]]), users, np.array([0.25]))
    graph = nx.parse_graphml(buffer.getvalue())
    assert dict(graph.nodes(data=True)) == {
        "0": {"label": "007", "tastes": "01", "noise": 0.1, "leaders": 0, "new": True},
        "1": {"label": "<b>", "noise": np.inf, "leaders": 1, "new": False},
    }
    assert list(graph.edges(data=True)) == [("0", "1", {"strength": 0.25})]
    assert read_network(graph).links.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"users": pd.DataFrame({"a": [1]})}, "1 rows"),
        ({"users": pd.DataFrame({"label": [1, 2]})}, "Rename"),
        ({"users": pd.DataFrame({"a": ["\x00", ""]})}, "control character"),
        ({"strengths": np.ones(2)}, "2 strengths"),
    ],
)
def test_graphml_refuses_what_it_cannot_hold(options, message):
    with pytest.raises(ValueError, match=message):
        write_graphml(io.BytesIO(), ["a", "b"], np.array([[0, 1]]), **options)
