"""What release 1.0.0 gave, named and stored still holds."""

import inspect
import json
import operator
import shutil

import pandas as pd
import pinned
import pytest
from helpers import FORMAT_1, contents, invoke

import tastemates
from tastemates import NewsModel, Parameters
from tastemates.cli import command

DIGESTS = json.loads((FORMAT_1 / "digests.json").read_text())
NAMES = json.loads((FORMAT_1 / "names.json").read_text())


@pytest.mark.parametrize("case", DIGESTS["cases"])
def test_a_run_gives_the_released_tables(case):
    assert pinned.digests(pinned.run_case(case), DIGESTS["columns"]) == DIGESTS["cases"][case]


def test_the_released_names_are_there():
    assert set(NAMES["exports"]) <= set(tastemates.__all__)
    assert NAMES["defaults"].items() <= Parameters().to_dict().items()
    model = NewsModel(preset="classroom", seed=1)
    model.run(2)
    for owner, subject in {"model": model, "user": model.users[0], "news": model.news[0]}.items():
        assert [name for name in NAMES["attributes"][owner] if not hasattr(subject, name)] == []


@pytest.mark.parametrize("name", NAMES["calls"])
def test_a_released_call_takes_its_arguments(name):
    now = inspect.signature(operator.attrgetter(name)(tastemates)).parameters
    for place, (argument, kind, *default) in enumerate(NAMES["calls"][name]):
        assert now[argument].kind.name == kind
        assert kind == "KEYWORD_ONLY" or list(now)[place] == argument
        assert default in ([], [repr(now[argument].default)])
    added = [each for each in now.values() if each.name not in [a[0] for a in NAMES["calls"][name]]]
    assert all(each.default is not each.empty or "VAR" in each.kind.name for each in added)


@pytest.mark.parametrize("name", NAMES["flags"])
def test_a_released_command_has_its_flags(name):
    flags = {flag for option in command.commands[name].params for flag in option.opts}
    assert set(NAMES["flags"][name]) <= flags


@pytest.mark.parametrize("is_loaded", [True, False])
def test_own_classes_give_the_released_run(is_loaded):
    if is_loaded:
        model = NewsModel.load(FORMAT_1 / "own-classes.zip", **pinned.OWN_PARTS)
    else:
        model = NewsModel(**pinned.OWN_VALUES, **pinned.OWN_PARTS)
    model.run(40 - model.steps)
    columns = DIGESTS["columns"] | {"metrics": [*DIGESTS["columns"]["metrics"], "feed_fill", "now"]}
    assert pinned.digests(model, columns) == DIGESTS["own classes at step 40"]
    assert len(model.datacollector.get_agent_vars_dataframe()) == 41 * 24


def test_a_released_reproduction_opens_and_keeps_its_runs(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "reproduction", tmp_path / "paper")
    runs = contents(folder / "runs")
    (folder / "figure-2.csv").unlink()
    result = invoke("reproduce", "--quick", "--figure", 2, "--workers", 1, "--out", folder)
    assert result.exit_code == 0, result.output
    assert f"Runs: {len(runs)}/" in result.stderr
    assert runs.items() <= contents(folder / "runs").items()
    stored = pd.read_csv(FORMAT_1 / "reproduction" / "figure-2.csv")
    pd.testing.assert_frame_equal(pd.read_csv(folder / "figure-2.csv")[list(stored)], stored)
