"""Every shape of table gives the right links, or a refusal that names the option to give."""

import itertools

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from tastemates import InputError
from tastemates.formats.networks.reading import DirectionNeeded, read_network

LINKS = {"ida>jon", "ida>kai", "jon>kai", "kai>ida", "kai>lou"}
NUMBERED = {"1>2", "1>3", "2>3", "3>1", "3>4"}
NAMES = ["ida", "jon", "kai", "lou"]


@pytest.fixture
def read(tmp_path):
    def read_text(text, direction="follower-leader", name="links.txt", **options):
        (tmp_path / name).write_bytes(text.replace(" / ", "\n").encode())
        return read_network(tmp_path / name, direction, **options)

    return read_text


def follows(network):
    return {f"{network.names[fan]}>{network.names[leader]}" for leader, fan in network.links}


def all_pairs(*ties, header="ego,alter,friend", pairs=None):
    """Each of `ties` holds a column's words for no tie and for a tie."""
    rows = (
        [one, other, *(words[f"{one}>{other}" in LINKS] for words in ties)]
        for one, other in pairs or itertools.permutations(NAMES, 2)
    )
    return "\n".join([header, *map(",".join, rows)])


@pytest.mark.parametrize(
    "text",
    [
        ",ida,jon,kai,lou / ida,0,1,1,0 / jon,0,0,1,0 / kai,1,0,0,1 / lou,0,0,0,0",
        "Class 5b / name;lou;kai;jon;ida / ida;;2,5;1; / jon;0;3;NA;-1 / kai;1;;;4 / lou;;;;",
        '"ida" "jon" "kai" "lou" / "ida" NA 1 1 0 / "jon" 0 NA 1 0 / "kai" 1 0 NA 1 / lou 0 0 0 NA',
        "ida,jon,kai,lou / 0,1,1,0 / 0,0,1,0 / 1,0,0,1 / 0,0,0,0",
        "ida,,x,x, / jon,,,x, / kai,x,,,x / lou,,,,",
        ",V1,V2,V3,V4 / ida,0,1,1,0 / jon,0,0,1,0 / kai,1,0,0,1 / lou,0,0,0,0",
        "ida jon kai / jon kai / kai ida lou / lou",
        "lou / ida,jon,kai / jon,kai / kai,ida,lou",
        "ida: jon, kai / jon: kai / kai: ida, lou / lou:",
        "age,pupil,Friend 1,Friend 2 / 9,ida,jon,kai / 9,jon,kai,NA / 8,kai,ida,lou / 9,lou,0,0",
        "pupil;first choice;second choice / ida;jon;kai / jon;kai; / kai;ida;lou / lou;;",
        "ida likes jon kai / jon likes kai / kai knows ida lou / kai likes lou",
        all_pairs("01"),
        all_pairs(["FALSE", "TRUE"], pairs=itertools.product(NAMES, NAMES)),
        all_pairs(["", "3"], header=""),
        "1,ida,jon / 2,ida,kai / 3,jon,kai / 4,kai,ida / 5,kai,lou",
        ",0,1 / 0,ida,jon / 1,ida,kai / 2,jon,kai / 3,kai,ida / 4,kai,lou",
        '"from" "to" / "1" ida jon / "2" ida kai / "4" jon kai / "7" kai ida / "8" kai lou',
        "USERID\tFRIENDID / ida\tjon / ida\tkai / jon\tkai / kai\tida / kai\tlou",
        "actor1,actor2 / ida,jon / ida,kai / jon,kai / kai,ida / kai,lou",
        "9:01,ida,jon / 9:02,ida,kai / 9:02,jon,kai / 9:05,kai,ida / 9:30,kai,lou",
        "ida\tjon\t#a\t#b / ida\tkai / jon\tkai\tre / kai\tida / kai\tlou",
    ],
)
def test_shapes_with_names(read, text):
    network = read(text)
    assert (follows(network), sorted(network.names)) == (LINKS, NAMES)
    assert network.notes or text.startswith('"from"')


@pytest.mark.parametrize(
    "text",
    [
        "0 2 3 0 / 0 0 1 0 / 4 0 0 2 / 0 0 0 0",
        "0,1,2,3,4 / 1,0,1,1,0 / 2,0,0,1,0 / 3,1,0,0,1 / 4,0,0,0,0",
        "1 2 3 / 2 3 / 3 1 4 / 4",
        "id,Nomination1,Nomination2 / 1,2,3 / 2,3, / 3,1,4 / 4,,",
        "row,giver,taker / 1,1,2 / 2,1,3 / 3,2,3 / 4,3,1 / 5,3,4",
        "start_time,end_time,a,b / 1,2,1,2 / 1,3,1,3 / 2,3,2,3 / 4,5,3,1 / 4,4,3,4",
        "Friend 1,Friend 2,Friend 3,id / 2,3,,1 / 3,,,2 / 1,4,,3 / ,,,4",
        ",friend1,friend2 / 0,1,2 / 1,1,3 / 2,2,3 / 3,3,1 / 4,3,4",
        "s,t,w / 1,2,1 / 1,3,2 / 2,3,1 / 3,1,3 / 3,4,1",
        "t,i,j / 1,1,2 / 7,1,3 / 7,2,3 / 8,3,1 / 9,3,4",
        "1 2 reply x / 1 3 reply / 2 3 reply x y / 3 1 reply / 3 4 reply",
    ],
)
def test_shapes_with_numbers(read, text):
    assert follows(read(text)) == NUMBERED


WRITERS = {
    "matrix": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "bare matrix": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    "adjacency list": nx.write_adjlist,
    "edge list": nx.write_edgelist,
    "weighted": nx.write_weighted_edgelist,
    "row numbers": lambda graph, path: pd.DataFrame(list(graph.edges)).to_csv(path),
    "all pairs": lambda graph, path: nx.to_pandas_adjacency(graph).stack().to_csv(path),
}


@pytest.mark.parametrize("size", [7, 40])
@pytest.mark.parametrize("writer", WRITERS)
def test_what_libraries_write_reads_back(tmp_path, writer, size):
    graph = nx.gnm_random_graph(size, 3 * size, seed=size, directed=True)
    graph = nx.convert_node_labels_to_integers(graph, first_label=1)
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 4 for edge in graph.edges}, "weight")
    WRITERS[writer](graph, tmp_path / "file")
    network = read_network(tmp_path / "file", "follower-leader")
    assert follows(network) == {f"{one}>{other}" for one, other in graph.edges}


def test_a_matrix_larger_than_the_sample(read):
    ring = np.roll(np.eye(300, dtype=int), 1, axis=1)
    network = read("\n".join(",".join(map(str, row)) for row in ring))
    assert follows(network) == {f"{user}>{user % 300 + 1}" for user in range(1, 301)}


def test_a_matrix_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    rows = [["ida", None, 1, 1], ["jon", None, None, 2], ["kai", 1, None, None, 1], ["lou"]]
    for row in ([None, *NAMES], *rows):
        book.active.append(row)
    book.save(tmp_path / "class.xlsx")
    assert follows(read_network(tmp_path / "class.xlsx", "follower-leader")) == LINKS


@pytest.mark.parametrize(
    ("text", "flag", "options", "links"),
    [
        (
            all_pairs("10", "01", header="ego,alter,rival,friend"),
            "--tie-column",
            {"tie_column": "Friend"},
            LINKS,
        ),
        (all_pairs("01").rpartition("\n")[0], "--tie-column", {"tie_column": 3}, LINKS),
        (
            "ego,alter,tie / a,b,1 / c,d,0",
            "--tie-column",
            {"network_format": "edge-list"},
            {"a>b", "c>d"},
        ),
        (
            "20 1 2 / 20 1 3 / 40 2 3 / 60 3 1 / 60 3 4",
            "--link-columns 2,3",
            {"link_columns": "2,3"},
            NUMBERED,
        ),
        (
            "from,to / 1,1,2 / 2,1,3 / 3,2,3 / 4,3,1 / 5,3,4",
            "--link-columns 2,3",
            {"link_columns": (2, 3)},
            NUMBERED,
        ),
        ("leader,fan / a,b", "--link-columns", {"link_columns": ["fan", "leader"]}, {"b>a"}),
        (
            "1 2 3 / 2 3 4 / 3 4 1 / 4 1 2",
            "--network-format adjacency-list",
            {"network_format": "Adjacency list"},
            {"1>2", "1>3", "2>3", "2>4", "3>4", "3>1", "4>1", "4>2"},
        ),
        (
            'name,friends / ida,"jon, kai" / jon,kai / kai,"ida, lou" / lou,ida',
            "--network-format adjacency-list",
            {"network_format": "adjacency-list"},
            LINKS | {"lou>ida"},
        ),
        (
            "id,friend1,friend2,peer1,peer2 / 1,2,3,3,2 / 2,3,,1, / 3,1,4,2,",
            "--link-columns 1,2,3",
            {"link_columns": "id,friend1,friend2"},
            NUMBERED,
        ),
        (
            ",I,J,K,L / ida,0,1,1,0 / jon,0,0,1,0 / kai,1,0,0,1 / lou,0,0,0,0",
            "--network-format matrix",
            {"network_format": "matrix"},
            LINKS,
        ),
    ],
)
def test_a_doubt_is_refused_and_its_option_settles_it(read, text, flag, options, links):
    with pytest.raises(InputError, match=f"links.txt.*{flag}"):
        read(text)
    assert follows(read(text, **options)) == links


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",a,b,c,d / x,0,1,1,0 / y,1,0,0,1", {}, "not square.*It begins ',a,b,c,d' / 'x,0,1,1,0'"),
        ("a b / b c", {"network_format": "matrix"}, "not square"),
        ("% bip unweighted / 1 1 / 1 2", {}, "bipartite"),
        (all_pairs("01").replace("1", "#DIV/0!", 1), {}, "line 2: '#DIV/0!' is no tie"),
        ("0,2,3, / 0,0,1, / 4,0,0, / 0,5,0,", {}, "names or ties"),
        ("a a / b b", {}, "links no two users"),
        (all_pairs("00"), {}, "links no two users"),
        ("name,activity / ida,0.5", {}, "--users-file"),
        ("a,b,c / x,y,1", {"tie_column": "d"}, "no column 'd'"),
        ("from,to,w / x,y,1", {"tie_column": "d"}, "one of 'from', 'to', 'w', or a number"),
        ("x,y,1", {"link_columns": "1,4"}, "a number from 1 to 3"),
        ("x,y,1", {"link_columns": "1,1"}, "twice"),
        ("x,y,1", {"tie_column": 2}, "holds users"),
        ("x,y,1 / y,z,often", {"tie_column": 3}, "line 2: 'often' is no tie"),
        ("x,y,1", {"network_format": "matrix", "tie_column": 3}, "does not apply"),
        ("x pp y / y pp", {"network_format": "sif"}, "line 2: a row of SIF"),
        ("graph [ ]", {"link_columns": "1,2"}, "does not apply to a GML file"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=f"links.txt.*{message}"):
        read(text, **options)


@pytest.mark.parametrize(
    "options",
    [{"network_format": "csv"}, {"link_columns": "a"}, {"link_columns": 2}, {"tie_column": True}],
)
def test_bad_options(read, options):
    with pytest.raises(InputError, match=r"Make it|takes"):
        read("a b", **options)


@pytest.mark.parametrize("text", ["0 0 0 / 0 0 0 / 0 0 0", "a: / b: / c:"])
def test_a_network_may_plainly_have_no_links(read, text):
    network = read(text, None)
    assert (len(network.names), len(network.links)) == (3, 0)


def test_zeros_in_an_ordinary_edge_list_stay_links_with_a_note(read):
    network = read("from,to,trust / a,b,0 / b,c,-1 / c,d,2")
    assert len(network.links) == 3
    assert "'trust' is 0 or less in 2 rows" in network.notes[0]
    assert "--tie-column 3" in network.notes[0]


def test_pairs_are_complete_within_each_class(read):
    text = all_pairs("01")
    network = read(text + text.partition("friend")[2].upper())
    assert follows(network) == LINKS | {link.upper() for link in LINKS}


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("ida,jon / jon,NA / lou,NA", {"ida>jon"}),
        ("ida,jon / lou,NA / NA,jon", {"ida>jon", "lou>NA", "NA>jon"}),
    ],
)
def test_na_is_a_user_only_if_it_follows(read, text, links):
    network = read(text)
    assert follows(network) == links
    assert "lou" in network.names
    assert "'NA'" in " ".join(network.notes)


def test_a_no_break_space_makes_no_second_user(read):
    assert read("Ida\xa0Moss,jon / kai,Ida Moss").names == ("Ida\xa0Moss", "jon", "kai")


def test_directions(read):
    assert follows(read("a b", "both")) == {"a>b", "b>a"}
    assert follows(read("# Undirected / a b", None)) == {"a>b", "b>a"}
    assert follows(read("0 1 0 / 1 0 0 / 0 0 0", None)) == {"1>2", "2>1"}
    assert follows(read("follower,x,leader / a,1,b", None, link_columns="leader,1")) == {"a>b"}
    with pytest.raises(DirectionNeeded, match="from '2' to '3'"):
        read("0 1 0 / 1 0 1 / 0 0 0", None)


def test_an_extension_tells_the_shape(read):
    assert follows(read("1 2 3 / 2 3 1", name="x.adjlist")) == {"1>2", "1>3", "2>3", "2>1"}
    assert follows(read("a binds b / c", name="x.sif")) == {"a>b"}


def test_three_links_are_not_a_matrix_of_two_users(read):
    assert follows(read("2,1 / 1,0 / 2,0")) == {"2>1", "1>0", "2>0"}


def test_a_matrix_with_its_names_on_the_right_is_not_two_users(read):
    with pytest.raises(InputError, match="adjacency matrix"):
        read("ida,jon,kai,lou, / 0,1,1,0,ida / 0,0,1,0,jon / 1,0,0,1,kai / 0,0,0,0,lou")
