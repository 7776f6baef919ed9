"""`tastemates inspect`, and the options for reading wherever a network is given."""

from pathlib import Path

import pytest
from helpers import assert_refused, invoke

from tastemates import InputError, NewsModel, sweep
from tastemates.experiments.runs.scenario import read_scenario

SURVEY = "wave,asker,named,likes\n1,ann,bob,1\n1,bob,cy,2\n1,cy,ann,0\n1,cy,cy,1\n"
OPTIONS = {"link_columns": "asker,named", "tie_column": "likes", "edge_direction": "both"}


def inspected(*arguments):
    result = invoke("inspect", *arguments)
    assert result.exit_code == 0, result.output
    return " ".join(result.stdout.split())


def test_it_says_how_a_network_is_understood():
    Path("survey.csv").write_text(SURVEY)
    said = inspected("survey.csv", "--tie-column", 4, "--edge-direction", "leader-follower")
    for fact in (
        "Shape a table of pairs with a tie column",
        "links from 'asker' to 'named' where 'likes' is above 0",
        "Direction leader-follower, as given",
        "Users 3, 1 of them without a leader Links 2 Dropped 1 self-link, 0 repeats",
        "bob follows ann cy follows bob",
    ):
        assert fact in said
    assert not Path("results").exists()


def test_an_open_direction_is_explained():
    Path("links.txt").write_text("ann bob\n")
    assert "a run needs --edge-direction" in inspected("links.txt")


def test_a_table_of_users_is_recognised():
    Path("nodes.csv").write_text("Id,Label,activity\n0,Ann,0.5\n1,Bob,\n")
    assert "Users 2 Gives activity for 1 First users Ann, Bob" in inspected("nodes.csv")


def test_refusals():
    assert_refused(invoke("inspect"), "Name a file")
    assert_refused(invoke("inspect", "gone.csv"), "no such file")
    assert_refused(invoke("run", "--tie-column", "x"), "no network")


@pytest.mark.slow
def test_the_options_work_in_python_scenarios_and_sweeps():
    Path("survey.csv").write_text(SURVEY)
    lines = [f'{key} = "{value}"' for key, value in OPTIONS.items()]
    Path("run.toml").write_text("\n".join(['network = "survey.csv"', *lines]))
    for arguments in ({"network": "survey.csv", **OPTIONS}, read_scenario("run.toml")):
        assert set(NewsModel(**arguments).network.edges) == {(0, 1), (1, 0), (1, 2), (2, 1)}
    settings = {"steps": 1, "replicates": 1, "workers": 1}
    results = sweep({"damping": [0.5]}, network="survey.csv", **OPTIONS, **settings)
    assert set(results["users"]) == {3}


def test_a_scenario_points_to_a_bad_option_and_to_a_point_in_a_count(caplog):
    Path("run.toml").write_text("similarity_weight = 1.000\nsteps = 10.000\n")
    assert read_scenario("run.toml") == {"similarity_weight": 1, "steps": 10}
    assert [message[:35] for message in caplog.messages] == ["run.toml, line 2: read steps as 10."]
    Path("run.toml").write_text("\nnetwork_format = 3\n")
    with pytest.raises(InputError, match=r"line 2: .*edge-list"):
        read_scenario("run.toml")
