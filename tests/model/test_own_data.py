"""Networks and tables of users, once they reach the model."""

import mesa
import networkx as nx
import pandas as pd
import pytest
from helpers import assert_same_run, small_model

from tastemates import NewsModel, sweep

LINKS = "follower,leader\n007,=1+1\n007,<b>x</b>\n=1+1,007\n<b>x</b>,Zoë\n007,007\n"


@pytest.fixture
def network(tmp_path):
    (tmp_path / "links.csv").write_text(LINKS, encoding="utf-8")
    return tmp_path / "links.csv"


def test_users_keep_their_names_and_their_numbers_of_leaders(network):
    model = NewsModel(network=network, activity=1, submission=0.5, seed=1)
    model.run(30)
    users = model.users_frame()
    assert users.set_index("name")["leaders"].to_dict() == {
        "007": 2,
        "=1+1": 1,
        "<b>x</b>": 1,
        "Zoë": 0,
    }
    assert dict(model.network.nodes(data="name")) == users["name"].to_dict()
    news, ratings = model.news_frame(), model.ratings_frame()
    assert news["author_name"].tolist() == users["name"][news["author"]].tolist()
    assert ratings["name"].tolist() == users["name"][ratings["user"]].tolist()


def test_a_models_own_graph_starts_another():
    model = small_model(20)
    assert set(small_model(network=model.network).network.edges) == set(model.network.edges)


def test_a_table_fixes_what_it_holds_and_the_rest_is_drawn_as_usual(network):
    table = pd.DataFrame({"name": ["Zoë", "007"], "noise": [0.25, None], "kind": [None, "spammer"]})
    usual = small_model(network=network, max_noise=2).users_frame().set_index("name")
    users = (
        small_model(network=network, users_file=table, max_noise=2).users_frame().set_index("name")
    )
    usual.loc["Zoë", "noise"] = 0.25
    usual.loc["007", ["kind", "quality", "submission"]] = ["spammer", 0.1, 1]
    pd.testing.assert_frame_equal(users, usual)


def test_broad_and_narrow_tastes_with_thresholds_of_their_own():
    table = pd.DataFrame(
        {"name": list("abc"), "tastes": ["111", "001", "010"], "threshold": [2, 1, 1]}
    )
    model = NewsModel(users_file=table, leaders=2, activity=1, submission=0.5, seed=1)
    model.run(30)
    assert model.parameters.dimensions == 3
    ratings = model.ratings_frame().merge(model.news_frame()).query("user != author")
    liked = ratings.groupby(["name", "author_name"])["approved"].mean()
    assert liked[liked > 0].to_dict() == {("b", "a"): 1, ("c", "a"): 1}


def test_a_models_own_users_give_the_same_run():
    values = {
        "activity_distribution": "power_law",
        "max_noise": 1,
        "quality": "user",
        "spammers": 0.1,
    }
    model = small_model(20, **values)
    again = small_model(20, users_file=model.users_frame(), **values)
    pd.testing.assert_frame_equal(again.metrics_frame(), model.metrics_frame())


@pytest.mark.parametrize(
    ("columns", "values", "message"),
    [
        ({"name": ["007", "Zoe"]}, {}, "row 1: the user 'Zoe' is not in .*Did you mean 'Zoë'"),
        ({"name": ["007"], "tastes": ["011"]}, {}, "dimensions is 7, but the tastes .* 3 digits"),
        ({"name": ["007"]}, {"users": 9}, "users is 9, but .* has 4 users"),
        ({"name": ["007", "Zoë"], "kind": "honest"}, {"spammers": 0.75}, "kind of only 2 open"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(network, columns, values, message):
    with pytest.raises(ValueError, match=message):
        small_model(network=network, users_file=pd.DataFrame(columns), **values)


@pytest.mark.parametrize("rule", ["global", "hybrid"])
def test_a_network_without_links_runs(rule):
    model = small_model(6, network=nx.empty_graph(5), rewiring=rule)
    assert model.metrics_frame()["ratings"].sum() == 0


def test_a_checkpoint_needs_no_input_files(network, tmp_path):
    table = pd.DataFrame({"name": ["Zoë", "007"], "tastes": ["0000011", None], "noise": [None, 1]})
    model = small_model(10, network=network, users_file=table)
    model.save(tmp_path / "model.zip")
    network.unlink()
    loaded = NewsModel.load(tmp_path / "model.zip")
    model.run(10), loaded.run(10)
    assert_same_run(model, loaded)


def test_news_are_published_by_name_and_recorded_by_name(tmp_path):
    graph = nx.Graph([("2", "007"), ("007", "0")])
    model = small_model(network=graph, changes=[{"step": 0, "publish_as": "007"}])
    model.publish("0")
    model.publish(0)
    assert model.news_frame()["author_name"].tolist() == ["007", "0", "2"]
    assert_same_run(model, small_model(network=graph, changes=model.changes))
    model.save(tmp_path / "model.zip")
    assert NewsModel.load(tmp_path / "model.zip").changes == model.changes
    with pytest.raises(ValueError, match="no user is called '7'"):
        model.publish("7")
    with pytest.raises(ValueError, match="a name or a number"):
        small_model(network=graph, changes=[{"step": 0, "publish_as": 2}])


def test_parameters_that_a_table_overrules_are_named_and_cannot_be_varied():
    table = pd.DataFrame({"name": list("abcd"), "noise": 1, "activity": [0.5, 0.5, 0.5, None]})
    assert "gives everyone's noise;" in small_model(users_file=table)._core.inputs.notes[-1]
    assert list(small_model(users_file=table)._core.inputs.overruled) == ["max_noise"]
    settings = {"users_file": table, "leaders": 2, "steps": 1, "replicates": 1, "workers": 1}
    with pytest.raises(ValueError, match=r"max_noise cannot be varied: .*everyone's noise"):
        sweep({"max_noise": [0, 3]}, **settings)
    assert sweep({"activity": [0, 1]}, **settings)["activity"].nunique() == 2


@pytest.mark.parametrize(
    "newcomers",
    [{"turnover": 0.5}, {"changes": [{"step": 1, "join": 4}]}],
    ids=["turnover", "join"],
)
def test_what_a_table_overrules_can_be_varied_for_newcomers(newcomers):
    table = pd.DataFrame({"name": list("abcd"), "noise": 1})
    settings = {"users_file": table, "leaders": 2, "steps": 3, "replicates": 1, "workers": 1}
    sweep({"max_noise": [0, 3]}, keep="users", out="swept", seed=1, **settings, **newcomers)
    users = pd.read_csv("swept/users.csv")
    assert set(users.query("joined == 0")["noise"]) == {1}
    noises = users.query("joined > 0").groupby("max_noise")["noise"].max()
    assert noises[0] == 0 < noises[3]


@pytest.mark.parametrize(
    "given", [{"network": nx.path_graph(3)}, {"users_file": pd.DataFrame({"name": list("abc")})}]
)
def test_data_that_batch_run_takes_apart_gets_advice(given):
    with pytest.raises(ValueError, match="in a list"):
        mesa.batch_run(NewsModel, given, max_steps=1, display_progress=False)


@pytest.mark.parametrize(
    ("nodes", "names"),
    [
        ("Id,Label,activity\n2,Kai,0.6\n1,Jon,0.4\n0,Ida,0.2\n", ("Ida", "Jon", "Kai")),
        (
            "id,name,activity\n0,Ida,0.2\n1,Jon,0.4\n2,Kai,0.6\n3,Lou,1\n",
            ("Ida", "Jon", "Kai", "Lou"),
        ),
        ("Id,Label,activity\n0,Ida,0.2\n1,Ida,0.4\n2,,0.6\n", ("0", "1", "2")),
        ("# index, name, activity\n0,2,0.2\n1,0,0.4\n2,1,0.6\n", ("2", "0", "1")),
        ("id,name,activity\n0,2,0.6\n1,0,0.2\n2,1,0.4\n", ("0", "1", "2")),
    ],
)
def test_node_tables_are_matched_by_id_and_shown_by_label(tmp_path, nodes, names):
    (tmp_path / "edges.csv").write_text("# source, target\n0,1\n1,2\n")
    (tmp_path / "nodes.csv").write_text(nodes)
    files = {"network": tmp_path / "edges.csv", "users_file": tmp_path / "nodes.csv"}
    model = small_model(3, edge_direction="leader-follower", **files)
    assert model._core.inputs.names == names
    assert model.users_frame()["activity"].tolist()[:3] == [0.2, 0.4, 0.6]
    model.save(tmp_path / "model.zip")
    assert_same_run(model, NewsModel.load(tmp_path / "model.zip"))
    again = small_model(3, network=model._core.inputs.network, users_file=model._core.inputs.table)
    assert_same_run(model, again)


def test_ids_that_are_off_by_one_are_refused():
    table = pd.DataFrame({"Id": [1, 2, 3], "Label": ["Ida", "Jon", "Kai"]})
    with pytest.raises(ValueError, match="the user '3' is not in"):
        small_model(network=nx.path_graph(3), users_file=table)


def test_a_no_break_space_does_not_keep_a_row_from_its_user():
    table = pd.DataFrame({"name": ["Ida\xa0Moss"], "noise": [2]})
    model = small_model(network=nx.Graph([("jon", "Ida Moss")]), users_file=table)
    assert model.users_frame()["noise"].tolist() == [0, 2]
