"""What release 1.0.0 gave and stored still holds."""

import json
import shutil

import pandas as pd
import pinned
import pytest
from helpers import FORMAT_1, contents, invoke

from tastemates import NewsModel

DIGESTS = json.loads((FORMAT_1 / "digests.json").read_text())


@pytest.mark.parametrize("case", DIGESTS["cases"])
def test_a_run_gives_the_released_tables(case):
    assert pinned.digests(pinned.run_case(case), DIGESTS["columns"]) == DIGESTS["cases"][case]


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
