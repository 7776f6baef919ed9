"""The scripts behind the findings on the rules for real readers, on small inputs."""

import runpy
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, small_model
from logs import planted_log

from tastemates.experiments.replay.settings import TRIED

STUDIES = ROOT / "examples" / "studies"
pytestmark = pytest.mark.slow


def test_the_study_of_real_ratings_runs_on_an_invented_log(monkeypatch):
    planted_log(users=24, steps=12).to_csv("log.csv", index=False)
    monkeypatch.setitem(TRIED, "damping", (1.0, 0.5))
    script = runpy.run_path(str(STUDIES / "real_ratings.py"))
    script["LOGS"]["MovieLens"]["steps"] = 12
    script["main"](["--movielens=log.csv", "--workers=1", "--out=out"])
    assert Path("out/real-ratings.png").read_bytes().startswith(b"\x89PNG")

    contest, ablation = (
        pd.read_csv(f"out/movielens/{part}/summary.csv", index_col="method")
        for part in ("contest", "ablation")
    )
    rates = ablation["hit_rate"]
    assert rates["as tuned"] == contest["hit_rate"]["co_readers"] != rates["random leaders"]
    assert rates["paper"] == contest["hit_rate"]["hybrid"] and len(rates) == 11
    (axes,) = script["figure_of"]({"Invented": contest.reset_index()}).axes
    drawn = {each.get_label(): each.lines[0].get_xydata()[0].tolist() for each in axes.containers}
    assert drawn == contest[["coverage", "hit_rate"]].T.to_dict("list")


def test_the_study_of_cures_measures_what_it_says():
    script = runpy.run_path(str(STUDIES / "cures.py"))
    table = script["study"]("spam", Path("out"), users=30, steps=40, replicates=2, workers=1)
    assert [*table] == ["paper", "ours", "ours, crowd 0"] and table.notna().all(axis=None)

    model = small_model(30, spammers=0.2, always_dislikers=0.2, rewiring="none")
    last = model.metrics_frame().sum()
    assert script["spam_share"](model) == pytest.approx(last["spam_ratings"] / last["ratings"])
    assert script["links_from_dislikers"](model) == pytest.approx(0.2, abs=0.1)
    assert 0.1 < script["reads_of_top_news"](model) < 1
    newcomer = model.add_user()
    model.network.add_edges_from((newcomer.number, fan) for fan in range(6))
    assert script["newcomers_followers"](model) == pytest.approx(6 / (36 * 3 / 35))
