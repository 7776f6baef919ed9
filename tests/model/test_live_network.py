"""`model.network` is the network itself, and an ordinary DiGraph to networkx."""

import copy
import io
import json
import pickle

import networkx as nx
import pytest
from helpers import assert_same_run, reloaded, small_model

from tastemates import InputError, User


def snapshot(model):
    """The same graph, built from the model's other answers."""
    graph = nx.DiGraph()
    graph.add_nodes_from(model.agents.get("number"))
    for follower in list(graph):
        for leader in model.leaders_of(follower):
            graph.add_edge(leader, follower, strength=model.strength(follower, leader))
    return graph


def stranger_to(model, user):
    return min(set(model.network) - {user, *model.leaders_of(user)})


def test_attributes_are_always_current():
    model = small_model(similarity_weight=0.6, quality="user", turnover=0.02, drift=0.2)
    graph = model.network
    for act in (lambda: model.run(9), lambda: model.change(similarity_weight=0.2), model.step):
        act()
        users = model.users_frame().set_index("user")
        for node, data in graph.nodes(data=True):
            assert dict(data) == users.loc[node, list(data)].to_dict()
        expected = nx.pagerank(snapshot(model), weight="strength")
        assert nx.pagerank(graph, weight="strength") == pytest.approx(expected)
    assert expected != pytest.approx(nx.pagerank(graph, weight=None))


@pytest.mark.parametrize(
    "algorithm",
    [
        nx.betweenness_centrality,
        nx.clustering,
        nx.core_number,
        nx.reciprocity,
        nx.triadic_census,
        nx.number_strongly_connected_components,
        lambda graph: dict(graph.degree(weight="strength")),
        lambda graph: dict(nx.shortest_path_length(graph, 3, weight="strength")),
        lambda graph: nx.to_numpy_array(graph, weight="strength").sum(),
        lambda graph: nx.to_pandas_edgelist(graph)["strength"].sum(),
        lambda graph: nx.maximum_flow_value(graph, 1, 2, capacity="strength"),
        lambda graph: len(nx.ego_graph(graph, 3, 2, undirected=True)),
        lambda graph: graph.subgraph(range(9)).size("strength"),
        lambda graph: graph.reverse().out_degree(4),
        lambda graph: graph.reverse(copy=False).out_degree(4),
        lambda graph: graph.to_undirected().size(),
        lambda graph: nx.stochastic_graph(graph, weight="strength").size("strength"),
        lambda graph: nx.relabel_nodes(graph, str).size("strength"),
        lambda graph: nx.compose(graph, graph).size("strength"),
        lambda graph: len(nx.spring_layout(graph, seed=1, iterations=2)),
        lambda graph: len(json.loads(json.dumps(nx.node_link_data(graph, edges="e")))["e"]),
    ],
)
def test_networkx_gives_what_it_gives_for_a_plain_graph(algorithm):
    model = small_model(12)
    model.users[0].remove()
    assert algorithm(model.network) == pytest.approx(algorithm(snapshot(model)))


@pytest.mark.parametrize("kind", ["graphml", "gml", "gexf"])
def test_networkx_writes_it(kind):
    model, file = small_model(12), io.BytesIO()
    getattr(nx, f"write_{kind}")(model.network, file)
    read = getattr(nx, f"read_{kind}")(io.BytesIO(file.getvalue()))
    assert read.size("strength") == pytest.approx(model.network.size("strength"))


@pytest.mark.parametrize(
    "duplicate",
    [
        nx.DiGraph.copy,
        nx.DiGraph,
        copy.copy,
        copy.deepcopy,
        lambda g: pickle.loads(pickle.dumps(g)),
    ],
)
def test_a_copy_is_plain_and_stays_as_it_was(duplicate):
    model = small_model(12)
    plain, expected = duplicate(model.network), list(snapshot(model).edges(data="strength"))
    model.run(12)
    assert type(plain) is nx.DiGraph
    assert sorted(plain.edges(data="strength")) == sorted(expected)
    plain.add_edge("anyone", "anyone")
    assert_same_run(model, small_model(24))


@pytest.mark.parametrize("recommender", ["social", "forwarding"])
def test_edges_decide_feeds_and_survive_a_checkpoint(recommender):
    model = small_model(rewiring="none", recommender=recommender)
    graph, old, new = model.network, model.leaders_of(0)[0], stranger_to(model, 0)
    graph.remove_edge(old, 0)
    graph.add_edge(new, 0, since="today")
    graph.nodes[3]["colour"], graph.graph["title"] = ["red"], "mine"
    model.publish(old)
    assert [model.publish(new)] == model.recommend(0)

    loaded = reloaded(model)
    assert loaded.network.edges[new, 0]["since"] == "today"
    assert (loaded.network.nodes[3]["colour"], loaded.network.graph["title"]) == (["red"], "mine")
    model.run(9), loaded.run(9)
    assert_same_run(model, loaded)
    repeat = small_model(9, rewiring="none", recommender=recommender, changes=model.changes)
    assert_same_run(model, repeat)


def test_a_new_leaders_old_approvals_reach_a_user_who_had_read_everything():
    model = small_model(rewiring="none", submission=0, activity=1)
    model.network.remove_edges_from(list(model.network.out_edges(9)))
    news = model.publish(9)
    model.run(3)
    assert model.recommend(0) == []
    model.network.add_edge(9, 0)
    assert model.recommend(0) == [news]


def test_own_attributes_go_with_their_link():
    model = small_model()
    nx.set_edge_attributes(model.network, True, "is_first")
    first = set(model.network.edges)
    for _ in range(30):
        model.step()
        first &= set(model.network.edges)
    assert set(nx.get_edge_attributes(model.network, "is_first")) == first


def test_setting_a_trait_on_a_node_sets_it_on_the_user():
    model = small_model()
    model.network.add_node(4, activity=0.9, tastes="1110000", kind="always_liker")
    user = model.users[4]
    assert (user.activity, user.tastes, user.kind) == (0.9, 0b1110000, "always_liker")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda graph: graph.add_edge(3, 3), "cannot follow themselves"),
        (lambda graph: graph.add_edges_from([(1, 2), (2, 1), (1, 35)]), "add_user"),
        (lambda graph: graph.add_edge("ann", 1), "not the number of a user"),
        (lambda graph: graph.add_edge(-1, 1), "not the number of a user"),
        (lambda graph: graph.add_node(35), "add_user"),
        (lambda graph: graph.add_edge(1, 2, strength=5), "works out 'strength'"),
        (lambda graph: nx.set_node_attributes(graph, 99, "followers"), "works out 'followers'"),
        (lambda graph: graph.add_node(1, activity=2), "from 0 to 1"),
    ],
)
def test_an_impossible_edit_is_refused_whole(edit, message):
    model = small_model(5)
    with pytest.raises(InputError, match=message):
        edit(model.network)
    model.run(5)
    assert_same_run(model, small_model(10))


def test_removing_what_is_not_there_is_as_in_networkx():
    model = small_model()
    missing = stranger_to(model, 0), 0
    with pytest.raises(nx.NetworkXError):
        model.network.remove_edge(*missing)
    model.network.remove_edges_from([missing, ("no", "one")])
    assert model.changes == []


def test_an_edit_during_a_step_acts_after_everyones_turn():
    class Befriending(User):
        def step(self):
            self.model.seen.add(self.model.network.number_of_edges())
            self.model.network.add_edge(stranger_to(self.model, self.number), self.number)

    model = small_model(user_class=Befriending, activity=1)
    model.seen = set()
    model.step()
    assert (model.seen, model.network.number_of_edges()) == ({105}, 140)


def test_a_deep_copy_of_the_model_has_its_own_live_graph():
    model = small_model(5)
    model.graph = model.network
    branch = copy.deepcopy(model)
    branch.graph.clear_edges()
    assert (branch.network.size(), model.network.size()) == (0, 105)
