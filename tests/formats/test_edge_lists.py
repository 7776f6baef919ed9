import pickle

import numpy as np
import openpyxl
import pytest

from tastemates import InputError
from tastemates.formats.networks import network_data
from tastemates.formats.networks.reading import DirectionNeeded, read_network
from tastemates.formats.networks.tabular import users


@pytest.fixture
def read(tmp_path):
    def read_text(text, direction="follower-leader", **options):
        path = tmp_path / "links.txt"
        path.write_bytes(text.encode())
        return read_network(path, direction, **options)

    return read_text


def follows(network):
    return [(network.names[follower], network.names[leader]) for leader, follower in network.links]


@pytest.mark.parametrize(
    "text",
    [
        "007 2\n2 3\n",
        "007\t2\r\r\n2\t3\r\r\n",
        "  007   2 \n\n2\t3",
        "007, 2\n,\n2, 3\n",
        '"007" ;"2"\n"2";"3"\n',
        "007 2 1\r\n2 3 1\r\n",
        "007 2 0,5\n2 3 1,5\n",
        "007;2;0,5\n2;3;1,5\n",
        "007 2\t1\n2 3\t1\n",
        "007 2 {'weight': 1, 'kind': 'x'}\n2 3 {}\n",
        "007 2 # old friends\n# more\n2 3\n",
        "# Directed graph: x.txt\n# Nodes: 3, Edges: 2\n# FromNodeId\tToNodeId\n007\t2\n2\t3\n",
        "Source,Target,Weight\n007,2,1\n2,3,1\n",
        "Target,Source\n2,007\n3,2\n",
        ",source,target\n0,007,2\n1,2,3\n",
        "who,whom\n007,2\n2,3\n",
        "user1,user2\n007,2\n2,3\n",
        "sep=;\nfrom;to\n007;2\n2;3\n",
        "Trust network 2020\n007 2\n2 3\n",
        "My survey,\n007,2\n2,3\n",
        "Survey, spring\n\n Follower ID ;LEADER ID\n007;2\n2;3\n",
        "from,to\n007,2\nfrom,to\n2,3\n",
    ],
)
def test_layouts_give_the_same_links(read, text):
    network = read(text)
    assert follows(network) == [("007", "2"), ("2", "3")]
    assert sorted(network.names) == ["007", "2", "3"]


def test_users_are_numbered_as_they_appear_and_dropped_links_are_counted(read):
    network = read("c a\nb b\na c\nc a\nc a\n", "leader-follower")
    assert network.names == ("c", "a", "b")
    assert network.links.tolist() == [[0, 1], [1, 0]]
    assert network.links.dtype == np.int32
    assert network.summary() == "links.txt: 3 users, 2 links; dropped 1 self-link and 2 repeats"
    assert pickle.loads(pickle.dumps(network)).names == network.names
    assert read_network(network) is network


@pytest.mark.parametrize(
    "text",
    [
        "follower,leader\nann,bob\n",
        "when,Leader,Follower\n1,bob,ann\n",
        "# leader follower\nbob ann\n",
        "user\tfollows\nann\tbob\n",
        "leader_id,leader_name,follower_id,follower_name\n1,bob,2,ann\n",
    ],
)
def test_a_header_says_the_direction(read, text):
    assert follows(read(text, None)) == [("ann", "bob")]


def test_the_direction_is_asked_for_with_an_example(read):
    with pytest.raises(DirectionNeeded, match="--edge-direction follower-leader if 'a' follows"):
        read("source,target\na,b\n", None)


@pytest.mark.parametrize(
    "text",
    ["# Undirected graph: x\na b\nb a\n", "Source,Target,Type\na,b,Undirected\nb,a,Directed"],
)
def test_undirected_links_go_both_ways(read, text):
    network = read(text)
    assert sorted(follows(network)) == [("a", "b"), ("b", "a")]
    assert network.repeats == 1


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("user1 user2\nuser2 user3\n", ("user1", "user2", "user3")),
        ("user,friend\nuser10,user20\n", ("user10", "user20")),
        ("a b\nfrom to\nb a\n", ("a", "b", "from", "to")),
        ("Ann Lee,Bob Ray\n", ("Ann Lee", "Bob Ray")),
        ("Lee, Ann\tRay, Bob\n", ("Lee, Ann", "Ray, Bob")),
        ('"Ann Lee" "#tag"\n', ("Ann Lee", "#tag")),
        ("<b>x</b>,'=1+1\nNA,'t Hooft\n", ("<b>x</b>", "=1+1", "NA", "'t Hooft")),
        ("Zoe\u0308,a\na,Zo\xeb\n", ("Zoë", "a")),
    ],
)
def test_names_stay_text(read, text, names):
    assert read(text).names == names


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("ann,bob\nAnn,bob\n", "'ann' and 'Ann' are read as two users"),
        ("1,2\n2,1.0\n", "'1' and '1.0' are read as two users"),
        ("who,whom\nann,bob\n", "read 'who' and 'whom' as users"),
        ("Ann Lee Bob Ray\n", "no further columns"),
        ("1 2 3\n2 3 1\n3 1 2\n", "no further columns"),
        ("0,1\n10,11\n11,12\n", "read '0' and '1' as users"),
        ('Name,Follows\nann,"bob, cy"\nbob,ann\n', "line 2: read 'bob, cy' as one user"),
        ("#tag ann\nann bob\n", "for a comment"),
        ("Title\nfrom,to\na,b\n", "skipped the text above"),
    ],
)
def test_assumptions_are_reported(read, text, note):
    assert note in " ".join(read(text).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no links"),
        ("follower,leader\n", "no links"),
        ("a b\r\r\nb c\r\r\nd\r\r\n", "line 3: 'd' is no link"),
        ("a b\nb,c\nc,a\n", "line 1: 'a b' is no link"),
        ("a,b\nb,\nc,a\n", "line 2: a name is empty"),
        ("a b\nb c\nAnn Lee c\n", "line 3: .*double quotes"),
        ('a,b\n"c,d\ne,f\n', "line 2: the quotes"),
        ("a,b\n#tag,b\n", "line 2: .*a comment or a row"),
        ("leader,follower\na,b\n", "says itself that its links are leader-follower"),
        ("leader,fan\na,b\n", "users or titles"),
        ("user,followers\na,b\n", "users or titles"),
        ('Name,Follows\nann,"bob, cy"\nbob,cy\n', "line 2: 'bob, cy' lists several"),
        ("Name,Follows\nbob,cy\nann,bob;cy\n", "line 3: 'bob;cy' lists several"),
        ("digraph G {\na -> b\n}", "Graphviz"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=f"links.txt.*{message}"):
        read(text)


def test_an_unknown_direction_is_refused(read):
    with pytest.raises(InputError, match="follower-leader, leader-follower or both"):
        read("a b\n", "forwards")


def test_limits(read, monkeypatch):
    monkeypatch.setattr(users, "MAX_USERS", 3)
    monkeypatch.setattr(network_data, "MAX_LINKS", 2)
    assert len(read("a b\nb c\n").links) == 2
    with pytest.raises(InputError, match="line 2: more users than the limit of 3"):
        read("a b\nc d\n")
    with pytest.raises(InputError, match="line 3: more links than the limit of 2"):
        read("a b\nb c\nc a\n")
    with pytest.raises(InputError, match="limit of 3 bytes"):
        read("a b\n", max_bytes=3)


def test_a_workbook_is_an_edge_list_too(tmp_path):
    book = openpyxl.Workbook()
    for row in (["follower", "leader"], ["007", 12]):
        book.active.append(row)
    book.save(tmp_path / "links.xlsx")
    assert follows(read_network(tmp_path / "links.xlsx")) == [("007", "12")]
