"""What release 1.1.0 gave and stored still holds."""

import json
import shutil

import pandas as pd
import pinned
import pytest
from helpers import FORMAT_2, contents, invoke
from pinned import assert_holds

from tastemates import NewsModel

DIGESTS = json.loads((FORMAT_2 / "digests.json").read_text())
SMALL_SWEEP = ["--preset=classroom", "--users=18", "--steps=10", "--workers=1"]
COMMANDS = {
    "sweep": (
        ["sweep", *SMALL_SWEEP, "--points", FORMAT_2 / "points.csv", "--turnover=0.02",
         "--baseline=point=control", "--replicates=2"],
        ["results.csv", "summary.csv", "users.csv"],
    ),
    "sensitivity": (
        ["sensitivity", *SMALL_SWEEP, "--range=threshold=0.5:2", "--samples=2", "--replicates=1"],
        ["results.csv"],
    ),
    "reproduction": (["reproduce", "--quick", "--figure=4", "--workers=1"], ["figure-4.csv"]),
}  # fmt: skip


@pytest.mark.parametrize("case", DIGESTS["cases"])
def test_a_run_gives_the_released_tables(case):
    assert pinned.digests(pinned.run_case(case), DIGESTS["columns"]) == DIGESTS["cases"][case]


@pytest.mark.slow
def test_a_stored_run_resumes_and_repeats(tmp_path):
    folder = shutil.copytree(FORMAT_2 / "run", tmp_path / "run")
    assert invoke("run", folder / "scenario.toml", "--steps=60", "--out=again").exit_code == 0
    assert invoke("resume", folder).exit_code == 0
    for name in ("users.csv", "news.csv", "ratings.csv"):
        assert_holds(folder / name, FORMAT_2 / "run" / name)
    assert invoke("resume", folder, "--steps=60").exit_code == 0
    for each in (folder, tmp_path / "again"):
        assert_holds(each / "metrics.csv", FORMAT_2 / "metrics-to-60.csv")


def test_a_stored_checkpoint_has_its_cascades():
    model = NewsModel.load(FORMAT_2 / "run" / "checkpoint.zip")
    passed_on = pd.read_csv(FORMAT_2 / "run" / "ratings.csv").dropna(subset="source")
    news = passed_on["news"].mode()[0]
    links = passed_on.loc[passed_on["news"] == news, ["source", "user"]].itertuples(index=False)
    assert set(model.cascade(int(news), everyone=True).edges) == set(links)


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_a_stored_folder_keeps_its_runs_and_makes_a_lost_one_alike(tmp_path, name):
    command, tables = COMMANDS[name]
    folder = shutil.copytree(FORMAT_2 / name, tmp_path / name)
    min((folder / "runs").iterdir()).unlink()
    kept = contents(folder / "runs")
    for table in tables:
        (folder / table).unlink()
    result = invoke(*command, "--out", folder)
    assert result.exit_code == 0, result.output
    assert kept.items() < contents(folder / "runs").items()
    for table in tables:
        assert_holds(folder / table, FORMAT_2 / name / table)
