"""`model.network` in the hands of pandas, json, and networkx's functions that edit in place."""

import inspect
import json

import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest
from helpers import assert_same_run, reloaded, small_model

from tastemates import InputError, Similarity


class Trusting(Similarity):
    def between(self, model, follower, leader):
        return model.network.get_edge_data(leader, follower, {}).get("trust", 0.5)


@pytest.mark.parametrize("similarity", [None, Trusting])
@pytest.mark.parametrize(
    "read",
    [
        lambda g: pd.DataFrame(dict(g.nodes(data=True))).T.to_csv(),
        lambda g: pd.DataFrame.from_dict(dict(g.nodes(data=True)), orient="index").to_csv(),
        lambda g: pd.DataFrame([data for *_, data in g.edges(data=True)]).to_csv(),
        lambda g: pd.DataFrame({(a, b): data for a, b, data in g.edges(data=True)}).to_csv(),
        lambda g: pd.json_normalize(list(g.nodes.values())).to_csv(),
        lambda g: pd.Series(g.nodes[3]).to_csv(),
        lambda g: pd.Series(dict(g.nodes)).to_json(),
        lambda g: pa.array(list(g.nodes.values())).to_pylist(),
        lambda g: json.dumps(dict(g.nodes(data=True))),
        lambda g: json.dumps(list(g.edges(data=True)), indent=1, sort_keys=True),
        lambda g: json.dumps(dict(g.adjacency())),
        lambda g: json.dumps(nx.to_dict_of_dicts(g)),
        lambda g: json.dumps(nx.adjacency_data(g)),
        lambda g: json.dumps(nx.cytoscape_data(g)),
        lambda g: list(nx.generate_edgelist(g)),
        lambda g: ({**g.nodes[3]}, "{kind} {colour}".format(**g.nodes[3]), [*reversed(g.nodes[3])]),
        lambda g: (g.nodes[3] != dict(g.nodes[3]), g.nodes[3] != {}, type(g.nodes[3])(a=1)),
    ],
)
def test_the_data_read_like_those_of_a_plain_graph(read, similarity):
    graph = small_model(9, similarity=similarity).network
    nx.set_node_attributes(graph, "red", "colour")
    nx.set_edge_attributes(graph, 0.25, "trust")
    assert read(graph) == read(graph.copy())


def test_a_compiled_reader_gets_the_strengths_or_advice():
    def read(model):
        return pa.array([data for *_, data in model.network.edges(data=True)]).to_pylist()

    model = small_model(9)
    assert read(model) == [{"strength": s} for *_, s in model.network.edges(data="strength")]
    with pytest.raises(pa.ArrowException, match=r"use model\.network\.copy"):
        read(small_model(9, similarity=Trusting))


def test_data_that_one_holds_stay_current_and_every_method_writes_through():
    model = small_model()
    data = model.network.nodes[3]
    data |= {"threshold": 1, "a": 1, "b": 2}
    assert (data.setdefault("c", 3), data.popitem(), data.pop("b")) == (3, ("c", 3), 2)
    model.run(20)
    assert json.loads(json.dumps(data)) == data == model.network.nodes[3]
    assert (data["a"], "b" in data, model.users[3].threshold) == (1, False, 1)


def test_the_data_of_a_link_or_user_that_is_gone_cannot_be_set():
    model = small_model()
    held = model.network.nodes[3], model.network.edges[model.leaders_of(3)[0], 3]
    model.users[3].remove()
    for data in held:
        with pytest.raises(InputError, match="no longer"):
            data["colour"] = "red"


def assert_refused_whole(edit):
    model = small_model()
    before = model.network.copy()
    with pytest.raises(InputError):
        edit(model.network)
    assert nx.utils.graphs_equal(model.network.copy(), before)
    assert model.changes == []
    return model


@pytest.mark.parametrize(
    "edit",
    [
        lambda g: nx.contracted_nodes(g, 0, 1, copy=False),
        lambda g: nx.contracted_edge(g, next(iter(g.edges)), copy=False),
        lambda g: nx.relabel_nodes(g, {0: 1}, copy=False),
        lambda g: nx.relabel_nodes(g, str, copy=False),
        lambda g: nx.stochastic_graph(g, copy=False, weight="strength"),
        lambda g: nx.negative_edge_cycle(g),
        lambda g: nx.from_edgelist([(0, 1)], create_using=g),
        lambda g: nx.parse_edgelist(["0 1"], create_using=g, nodetype=int),
        lambda g: nx.gnp_random_graph(35, 0.1, directed=True, create_using=g),
        lambda g: nx.add_cycle(g, [0, 1, 2, 99]),
        lambda g: nx.add_star(g, [0, 1, 2, 0]),
        lambda g: g.update([(0, 99)], [(0, {"threshold": 1})]),
        lambda g: g.update([(0, 1), (1, 0)], [(0, {"threshold": None})]),
        lambda g: g.update(nx.path_graph(40, nx.DiGraph)),
        lambda g: g.add_nodes_from([(0, {"threshold": 1}), (1, {"activity": 7})]),
        lambda g: g.nodes[0].update(colour="red", kind="spammer", followers=99),
    ],
)
def test_an_edit_that_cannot_be_finished_is_not_begun(edit):
    model = assert_refused_whole(edit)
    model.run(5)
    assert_same_run(model, small_model(5))


def test_a_function_that_removes_edges_before_it_invents_nodes_removes_none():
    graph = small_model().network
    graph.clear_edges()
    graph.add_edges_from((leader, follower) for leader in range(4) for follower in range(4, 8))
    with pytest.raises(InputError, match="rebuilds"):
        nx.dedensify(graph, 2, copy=False)
    assert graph.size() == 16


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_no_generator_of_networkx_harms_the_model():
    model, tried = small_model(), 0
    for function in vars(nx).values():
        is_generator = getattr(function, "__module__", "").startswith("networkx.generators")
        taken = inspect.signature(function).parameters if is_generator else {}
        if "create_using" in taken:
            needed = [n for n, p in taken.items() if p.default is p.empty and "kwargs" not in n]
            with pytest.raises(Exception) as raised:  # some want other arguments
                function(*[3] * len(needed), create_using=model.network)
            tried += raised.type is InputError
            assert (model.changes, len(model.network)) == ([], 35), function
    assert tried > 20


@pytest.mark.parametrize(
    "edit",
    [
        lambda g: nx.add_path(g, range(9), colour="red"),
        lambda g: nx.add_star(g, range(9)),
        lambda g: nx.add_cycle(g, range(9)),
        lambda g: g.add_weighted_edges_from([(0, 1, 0.5), (1, 0, 2)]),
        lambda g: g.update(nx.path_graph(9, nx.DiGraph)),
        lambda g: g.update([(0, 1, {"a": 1})], [(0, {"colour": "red"})]),
        lambda g: nx.stochastic_graph(g, copy=False),
        lambda g: nx.set_node_attributes(g, {1: {"colour": "red"}, 99: {"colour": "blue"}}),
        lambda g: nx.remove_edge_attributes(g, "colour"),
    ],
)
def test_other_edits_do_what_they_do_to_a_plain_graph(edit):
    def own(graph):
        edges = {(a, b): data | {"strength": 0} for a, b, data in graph.edges(data=True)}
        return edges, nx.get_node_attributes(graph, "colour")

    graph = small_model(5).network
    plain = graph.copy()
    edit(graph), edit(plain)
    assert own(graph) == own(plain)


def test_swapping_edges_keeps_every_degree_and_clearing_lets_all_leave():
    graph = small_model(5).network
    before = graph.copy()
    nx.directed_edge_swap(graph, nswap=5, max_tries=1000, seed=1)
    assert set(graph.edges) != set(before.edges)
    assert dict(graph.in_degree) == dict(before.in_degree)
    graph.clear()
    assert len(graph) == 0


def test_whole_floats_name_users_and_agents_are_not_ignored():
    model = small_model()
    table = nx.to_pandas_edgelist(model.network)[["source", "target", "strength"]]
    model.network.remove_edges_from(table.to_numpy()[:5])
    assert model.network.size() == 100
    assert_refused_whole(lambda graph: graph.remove_nodes_from([1, model.users[0]]))


def test_replaced_attributes_of_the_graph_are_saved():
    model = small_model()
    model.network.graph = {"name": "mine"}
    assert reloaded(model).network.graph == {"name": "mine"}


def test_a_reporter_records_a_nodes_data_as_they_were():
    model = small_model(agent_reporters={"data": lambda u: u.model.network.nodes[u.number]})
    model.change(threshold=1)
    model.step()
    data = model.datacollector.get_agent_vars_dataframe().xs(1, level="AgentID")["data"]
    assert [each["threshold"] for each in data] == [2, 1]
