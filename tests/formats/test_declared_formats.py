"""Matrix Market, Pajek, UCINET DL, node-link JSON and zip archives."""

import contextlib
import json
import random
import zipfile

import networkx as nx
import pytest
import scipy.io

from tastemates import InputError
from tastemates.formats.networks import node_link
from tastemates.formats.networks.reading import read_network

MATRIX = "%%MatrixMarket matrix coordinate"
CHAINS = [
    '*Network x / *Vertices 3 / 1 "ida" 0.1 0.2 / 2 jon / 3 "kai" / '
    "*Arcs / 1 2 1 c Red / 2 3 / 3 1 0",
    "% c / *vertices 3 / 1 ida / 2 jon / 3 kai / *arcslist / 1 2 / 2 3 / "
    "*Partition p / *Vertices 3 / 1",
    "*Vertices 3 / 1 ida / 2 jon / 3 kai / *Matrix / 0 1 0 / 0 0 2 / 0 0 0",
    "dl n=3 format=edgelist1 / labels embedded / data: / ida jon / JON kai 2",
    "DL N = 3 / format = nodelist1 / labels: / ida,jon,kai / data: / 1 2 / 2 3",
    'DL / N=3 / FORMAT = FULLMATRIX DIAGONAL PRESENT / ROW LABELS: / "ida" / "jon" / "kai" / '
    "COLUMN LABELS: / kai / jon / ida / DATA: / 0 1 0 1 / 0 0 / 0 0 0",
    "dl n 3, diagonal absent / labels: / ida jon kai / data: / 1 0 / 0 1 / 0 0",
    "dl nr=3 nc=3 labels embedded / data: / ida jon kai / ida 0 1 0 / jon 0 0 1 / kai 0 0 0",
    '{"nodes": [{"name": "ida"}, {"name": "jon"}, {"name": "kai"}], '
    '"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
    '{"nodes": [{"id": "ida"}, {"id": "jon"}, {"id": "kai"}], '
    '"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
    '{"edges": [{"source": 2, "target": {"id": 1}}, {"source": 1, "target": 0}], "nodes": '
    '[{"id": 2, "label": "ida"}, {"id": 1, "label": "jon"}, {"id": 0, "label": "kai"}]}',
]


@pytest.fixture
def read(tmp_path):
    def read_text(text, direction="follower-leader", **options):
        (tmp_path / "upload").write_bytes(text.replace(" / ", "\n").encode())
        return read_network(tmp_path / "upload", direction, **options)

    return read_text


def follows(network):
    return {f"{network.names[fan]}>{network.names[leader]}" for leader, fan in network.links}


@pytest.mark.parametrize("text", CHAINS)
def test_each_dialect_gives_the_same_chain(read, text):
    network = read(text)
    assert (network.names, follows(network)) == (("ida", "jon", "kai"), {"ida>jon", "jon>kai"})


def write_matrix_market(graph, path):
    with path.open("wb") as stream:
        scipy.io.mmwrite(stream, nx.to_scipy_sparse_array(graph))


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


@pytest.mark.parametrize("is_directed", [True, False])
@pytest.mark.parametrize("write", [nx.write_pajek, write_matrix_market, write_json])
def test_what_libraries_write_reads_back(tmp_path, write, is_directed):
    graph = nx.gnm_random_graph(30, 25, seed=1, directed=is_directed)
    graph = nx.convert_node_labels_to_integers(graph, first_label=1)
    write(graph, tmp_path / "file")
    network = read_network(tmp_path / "file", "follower-leader" if is_directed else None)
    assert len(network.names) == 30
    assert follows(network) == {f"{one}>{other}" for one, other in graph.to_directed().edges}


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("%MatrixMarket matrix coordinate pattern symmetric / % c / 3 3 1 / 2 1", {"1>2", "2>1"}),
        (f"{MATRIX} real general / 3 3 3 / 1 2 0.5 / 2 3 0 / 3 1 -1", {"1>2"}),
        ("%%MatrixMarket matrix array integer general / 2 2 / 0 / 0 / 1 / 0", {"1>2"}),
        ("*Vertices 3 / *Arcs / 1 2 / *Edges / 2 3", {"1>2", "2>3", "3>2"}),
        ("dl n=3 format=lowerhalf / data: / 0 / 1 0 / 0 0 0", {"1>2", "2>1"}),
        ('<gexf><graph defaultedgetype="mixed"><node id="1"/><node id="2"/><node id="3"/>'
         '<edge source="1" target="2"/><edge source="2" target="3" type="undirected"/>'
         "</graph></gexf>", {"1>2", "2>3", "3>2"}),
    ],
)  # fmt: skip
def test_ties_and_directions(read, text, links):
    assert follows(read(text)) == links


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 2 / *Arcs :1 "hates" / 2 1 / *Arcs :2 "likes" / 1 2',
        "dl n=2 nm=2 / level labels: / hates / likes / data: / 0 0 / 1 0 / 0 1 / 0 0",
        "dl n=2 nm=2 format=el1 / matrix labels: / hates likes / data: / 2 1 / ! / 1 2",
    ],
)
def test_one_of_several_relations_is_chosen(read, text):
    with pytest.raises(InputError, match=r"2 relations \('hates', 'likes'\).*--tie-column"):
        read(text)
    assert follows(read(text, tie_column="likes")) == follows(read(text, tie_column=2)) == {"1>2"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{MATRIX} pattern general / 2 3 1 / 1 3", "bipartite"),
        (f"{MATRIX} pattern general / 2000000 2000000 1 / 1 2", "more users than the limit"),
        (f"{MATRIX} pattern general / 2 2 90000000000 / 1 2", "more entries than the limit"),
        (f"{MATRIX} pattern general / 2 2 2 / 1 2", "cut short"),
        (f"{MATRIX} pattern general / % c / 2 2 1 / 1 3", "Line 4"),
        ("*Vertices 5 2 / *Edges / 1 3", "bipartite"),
        ("*Vertices 2000000", "more users than the limit"),
        ("*Vertices 2 / *Arcs / 1 3", "line 3: '3' is no vertex"),
        ("*Vertices 2 / *Matrix / 0 1 / 0", "3 cells"),
        ("dl nr=2 nc=3 / data: / 0 1 1 / 1 0 0", "bipartite"),
        ("dl n=2000000 / data:", "more users than the limit"),
        ("dl n=2 / data: / 0 1 / 1", "ends early"),
        ("dl n=2 / data: / 0 1 / 1 0 / 1 1", "more cells"),
        ("dl n=2 / labels: / a / data: / 0 1 1 0", "labels"),
        ("dl n=2 format=blockmatrix / data:", "not read"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "not declared"),
        ('{"nodes": [1], "links": [[1, 1]]}', 'lacks its "source"'),
        ('{"a": ["b"]}', 'no lists called "nodes"'),
        ('{"nodes": [ / {"id": ', "line 2: the JSON is broken"),
        pytest.param("[" * 100_000, "JSON is broken", id="deep"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=f"upload.*{message}"):
        read(text)


def test_json_has_a_limit_of_its_own(read, monkeypatch):
    monkeypatch.setattr(node_link, "MAX_JSON_LENGTH", 20)
    with pytest.raises(InputError, match="JSON is read up to"):
        read(CHAINS[-1])


def test_a_damaged_file_is_read_or_refused_with_an_input_error(read):
    chance, refused = random.Random(1), 0
    tables = [",a,b,c / a,0,1,1 / b,1,0,0 / c,0,1,0", "id,friend1,friend2 / 1,2,3 / 2,1, / 3,1,2"]
    for text in [*CHAINS, *tables, f"{MATRIX} real general / 2 2 1 / 1 2 1"] * 30:
        start = chance.randrange(len(text))
        damage = chance.choice(["", "\n", " ", ",", '"', "-1", "9" * 30, "x", "²", "[]"])
        refused += 1
        with contextlib.suppress(InputError):
            read(text[:start] + damage + text[start + chance.randrange(4) :])
            refused -= 1
    assert 50 < refused < 400


@pytest.fixture
def zipped(tmp_path):
    def pack(files):
        with zipfile.ZipFile(tmp_path / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return tmp_path / "data.zip"

    return pack


@pytest.mark.parametrize(
    "files",
    [
        {"x/": "", "x/class.txt": "a b", "x/README.md": "c d", "__MACOSX/x/._class.txt": "e f"},
        {"nodes.csv": "c d", "edges.csv": "a b", "gprops.csv": "e f"},
        {"about.txt": "c d", "class.sif": "a pp b"},
    ],
)
def test_a_zip_of_one_network(zipped, files):
    assert follows(read_network(zipped(files), "follower-leader")) == {"a>b"}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"one.csv": "a b", "two.csv": "c d"}, "2 data files .'one.csv', 'two.csv'"),
        ({}, "0 data files"),
        ({"links.csv": "a b\n" * 1000}, "once unpacked"),
        ({"links.csv.gz": b"\x1f\x8b"}, "packed twice"),
        ({"mimetype": "ods", "content.xml": ""}, "as xlsx or CSV"),
    ],
)
def test_refused_zips(zipped, files, message):
    with pytest.raises(InputError, match=f"data.zip.*{message}"):
        read_network(zipped(files), "both", max_bytes=1000)
