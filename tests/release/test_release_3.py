"""What release 1.2.0 gave and stored still holds.

Its folders of a class, a replay and an own model are opened by the tests of those commands.
"""

import json
import shutil

import pinned
import pytest
from helpers import FORMAT_3, contents, invoke
from pinned import assert_holds

DIGESTS = json.loads((FORMAT_3 / "digests.json").read_text())
SMALL = ["--preset=classroom", "--users=18", "--steps=10", "--workers=1", "--recommender=fresh"]
COMMANDS = {
    "sweep": ["sweep", *SMALL, "--vary=similarity=agreement,cosine", "--replicates=2"],
    "sensitivity": ["sensitivity", *SMALL, "--range=crowd=0:2", "--samples=2", "--replicates=1"],
}


@pytest.mark.parametrize("case", DIGESTS["cases"])
def test_a_run_gives_the_released_tables(case):
    assert pinned.digests(pinned.run_case(case), DIGESTS["columns"]) == DIGESTS["cases"][case]


@pytest.mark.slow
def test_a_stored_run_under_our_rules_resumes_and_repeats(tmp_path):
    folder = shutil.copytree(FORMAT_3 / "run", tmp_path / "run")
    assert invoke("run", folder / "scenario.toml", "--steps=60", "--out=again").exit_code == 0
    assert invoke("resume", folder, "--steps=60").exit_code == 0
    for each in (folder, tmp_path / "again"):
        assert_holds(each / "metrics.csv", FORMAT_3 / "metrics-to-60.csv")


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_a_stored_folder_makes_only_a_lost_run_again(tmp_path, name):
    folder = shutil.copytree(FORMAT_3 / name, tmp_path / name)
    for lost in (min((folder / "runs").iterdir()), folder / "results.csv"):
        lost.unlink()
    kept = contents(folder / "runs")
    result = invoke(*COMMANDS[name], "--out", folder)
    assert result.exit_code == 0, result.output
    assert kept.items() < contents(folder / "runs").items()
    assert_holds(folder / "results.csv", FORMAT_3 / name / "results.csv")
