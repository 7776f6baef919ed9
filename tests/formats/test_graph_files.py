import networkx as nx
import pytest

from tastemates.formats import text
from tastemates.formats.networks import xml_graphs
from tastemates.formats.networks.reading import DirectionNeeded, read_network

GEXF = """<?xml version="1.0"?>
<gexf xmlns="{}" version="1.3"><graph defaultedgetype="directed">
<nodes><node id="9" label="Zoë"/><node id="4" label="007"/><node id="5" label="alone"/></nodes>
<edges><edge source="9" target="4"/></edges></graph></gexf>"""
GML = """Creator "someone"
# a comment with a " in it
graph [
  edge [ source 2 target 1 ] edge [ source 2 target 1 ] edge [ source 3 target 3 ]
  node [ id 3 label "a&#38;b&copy=1 [x]" graphics [ id 7 ] ]
  node [ id 1 label "Zoë" source "list" ]
  node [ id 2 label "#two words" ]
  directed 1
]"""


@pytest.fixture
def read(tmp_path):
    def read_text(content, direction=None):
        path = tmp_path / "upload"  # the content tells the format
        path.write_bytes(content.encode())
        return read_network(path, direction)

    return read_text


def graphml(body, default="directed"):
    return f'<graphml>\n<graph edgedefault="{default}">\n{body}</graph></graphml>'


@pytest.mark.parametrize(
    "namespace", ["http://gexf.net/1.3", "http://www.gexf.net/1.3", "http://www.gexf.net/1.2draft"]
)
def test_gexf_in_any_namespace(read, namespace):
    network = read("\n" + GEXF.format(namespace), "follower-leader")
    assert network.names == ("Zoë", "007", "alone")
    assert network.links.tolist() == [[1, 0]]


@pytest.mark.parametrize("chunk", [57, 60, 63, 71, 1000])
def test_gml_with_repeats_and_links_before_nodes(read, monkeypatch, chunk):
    monkeypatch.setattr(text, "CHUNK", chunk)
    network = read(GML, "leader-follower")
    assert network.names == ("a&b&copy=1 [x]", "Zoë", "#two words")
    assert (network.links.tolist(), network.self_links, network.repeats) == ([[2, 1]], 1, 1)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("write", [nx.write_gml, nx.write_gexf, nx.write_graphml])
def test_files_read_like_the_graph_they_were_written_from(tmp_path, write, kind):
    graph = kind([("Zoë", "007"), ("007", "Zoë"), ("007", "<b>"), ("<b>", "<b>")])
    graph.add_node("alone")
    write(graph, tmp_path / "graph.gz")
    for source in (graph, tmp_path / "graph.gz"):
        network = read_network(source, "leader-follower" if graph.is_directed() else None)
        assert network.names == ("Zoë", "007", "<b>", "alone")
        expected = [[0, 1], [1, 0], [1, 2]] + ([] if graph.is_directed() else [[2, 1]])
        assert sorted(network.links.tolist()) == expected
        assert (network.self_links, network.repeats) == (1, kind is nx.MultiGraph)


def test_directed_and_undirected_links_mix(read):
    nodes = '<node id="a"/><node id="b"/><node id="c"/>'
    edges = '<edge source="a" target="b"/><edge source="b" target="c" directed="true"/>'
    network = read(graphml(nodes + edges, "undirected"), "leader-follower")
    assert network.links.tolist() == [[0, 1], [1, 0], [1, 2]]


def test_repeated_labels_give_way_to_ids(read):
    network = read(GEXF.replace("alone", "007"), "follower-leader")
    assert network.names == ("9", "4", "5")
    assert "named by their node ids" in network.notes[0]


def test_a_graph_may_say_its_direction():
    graph = nx.DiGraph([(1, 2)])
    with pytest.raises(DirectionNeeded, match=r"the graph: .*edge_direction="):
        read_network(graph)
    graph.graph["edge_direction"] = "leader-follower"
    nx.set_node_attributes(graph, {1: "ann", 2: "bob"}, "name")
    network = read_network(graph)
    assert (network.names, network.links.tolist()) == (("ann", "bob"), [[0, 1]])
    with pytest.raises(ValueError, match="says itself"):
        read_network(graph, "follower-leader")


@pytest.mark.parametrize(
    ("source", "message"),
    [(nx.Graph([(1, "1")]), "both be named '1'"), (nx.Graph(), "no users"), ([(1, 2)], "list")],
)
def test_refused_objects(source, message):
    with pytest.raises(ValueError, match=message):
        read_network(source)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aaaa">]>' + graphml('<node id="&a;"/>'), "line 1: XML entities"),
        (graphml('<node id="a"/>')[:-5], "line 3: the XML is broken"),
        (graphml('<node id="a"/>\n<edge source="a" target="b"/>'), "line 4: .*not declared"),
        (graphml('<node id="a"/><node id="a"/>'), "line 3: two nodes"),
        (graphml('<edge source="a"/>'), "line 3: .*'target'"),
        (graphml("<hyperedge/>"), "line 3: a hyperedge"),
        (graphml("</graph><graph>"), "line 3: a second graph"),
        (graphml("<a>" * 200), "nested"),
        (graphml("", "sideways"), "line 2: 'sideways'"),
        ("<html></html>", "not GraphML or GEXF"),
        ("graph [\nnode [ id 1 ]\nedge [\nsource 1 ] ]", "line 3: this edge lacks its 'target'"),
        ("graph [\nnode [ id 1", "line 2: .*never closed"),
        ('graph [\nnode [ id 1 label "a ] ]', "line 2: .*Close its quotes"),
        ("graph [\nnode [ id ] ]", "line 2: expected a key and a value"),
    ],
)
def test_refused_files(read, content, message):
    with pytest.raises(ValueError, match=f"upload.*{message}"):
        read(content)


def test_an_endless_element_is_refused(read, monkeypatch):
    monkeypatch.setattr(text, "CHUNK", 50)
    monkeypatch.setattr(xml_graphs, "MAX_ELEMENT_LENGTH", 200)
    with pytest.raises(ValueError, match="over 200 characters"):
        read(graphml(f'<node id="{"a" * 500}"/>'))
