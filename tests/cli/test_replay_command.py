"""The command `replay` and its folder."""

import json
import shutil
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from helpers import FORMAT_2, SMALL_FLAGS, assert_refused, contents, invoke
from logs import planted_log

import tastemates
from tastemates.cli.commands.replay import verdict
from tastemates.experiments.replay import plan

FLAGS = ["--approve-from=4", "--steps=12", "--leaders=3", "--replicates=2", "--workers=1"]
TABLES = ["summary.csv", "differences.csv", "over_time.csv", "users.csv"]
pytestmark = [pytest.mark.slow, pytest.mark.slow]


@pytest.fixture(autouse=True)
def _log(_in_a_scratch_folder):
    log = planted_log(users=24, steps=12).replace({"user 0": "Zoë <&>", "user 1": "=1+1"})
    log.to_csv("log.csv", index=False)


@pytest.fixture
def seeds_run(monkeypatch):
    """The seed of each run that this process makes."""
    seeds, replay_once = [], plan.replay_once

    def noted(**arguments):
        seeds.append(arguments["seed"])
        return replay_once(**arguments)

    monkeypatch.setattr(plan, "replay_once", noted)
    return seeds


def replay(*flags, log="log.csv", out="out"):
    return invoke("replay", log, *FLAGS, "--out", out, *flags)


def test_the_folder_and_the_terminal():
    Path("trust.csv").write_text("follower,leader\nuser 2,user 6\nuser 3,user 7\nuser 3,nobody\n")
    result = replay("--network=trust.csv", "--seed=1")
    summary = pd.read_csv("out/summary.csv")
    assert {*summary["method"]} == {
        "hybrid",
        "global",
        "random_leaders",
        "declared",
        "popular",
        "trending",
    }
    assert summary["hit_rate"].is_monotonic_decreasing
    assert f"{summary['method'][0]} has the highest hit rate" in result.stdout
    assert "proxies" in result.stdout
    over_time = pd.read_csv("out/over_time.csv")
    for table in (summary, over_time):
        for metric in ("hit_rate", "approval_fraction", "feed_fill", "coverage"):
            low, value, high = table[[f"{metric}_low", metric, f"{metric}_high"]].dropna().T.values
            assert len(value) and ((low <= value) & (value <= high)).all()
        assert not table.filter(like="differences").size
    last = over_time[over_time["step"] == 12].set_index("method")["coverage"]
    assert last[summary["method"]].tolist() == pytest.approx(summary["coverage"].tolist())

    learned = nx.read_graphml("out/network-hybrid.graphml")
    assert {"Zoë <&>", "=1+1", "user 5"} <= {name for _, name in learned.nodes(data="label")}
    assert {degree for _, degree in learned.in_degree} == {3}
    assert "'=1+1" in Path("out/users.csv").read_text(encoding="utf-8")
    assert Path("out/plot.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads(Path("out/replay.json").read_text())
    assert (record["format_version"], record["seed"], record["log"]["users"]) == (3, 1, 24)
    assert "kept 2 links between users of the log and dropped 1" in record["notes"][-1]


def test_it_resumes_and_grows_to_what_workers_give_at_once(seeds_run, monkeypatch):
    assert replay("--methods=hybrid").exit_code == 0
    cut = next(Path("out/runs").glob("*-1.zip"))
    cut.write_bytes(cut.read_bytes()[:100])
    seeds_run.clear()
    more = "--methods=hybrid,popular", "--replicates=3"
    assert replay(*more).exit_code == 0
    assert len(seeds_run) == 3, "the damaged run, the third replicate and popular"

    monkeypatch.setattr(plan, "replay_once", tastemates.experiments.replay.model.replay_once)
    seed = json.loads(Path("out/replay.json").read_text())["seed"]
    assert replay(*more, f"--seed={seed}", "--workers=2", out="at once").exit_code == 0
    for name in [*TABLES, "network-hybrid.graphml"]:
        assert Path("out", name).read_bytes() == Path("at once", name).read_bytes()


def test_another_replay_is_refused_and_nothing_is_overwritten():
    first = "--methods=hybrid", "--seed=1"
    replay(*first)
    before = contents(Path("out"))
    pd.read_csv("log.csv")[1:].to_csv("other.csv", index=False)
    assert_refused(replay(*first, log="other.csv"), "the ratings' digest")
    assert_refused(replay(*first, "--seed=2"), "seed is 1 there and 2 here")
    assert_refused(replay(*first, "--damping=0.5"), "damping is 1.0 there and 0.5 here")
    assert_refused(replay(*first, "--replicates=1"), "2 replicates")
    assert_refused(replay("--methods=popular"), "holds runs of the method hybrid")
    assert_refused(invoke("run", "--steps=1", *SMALL_FLAGS, "--out=out"), "replay")
    assert_refused(replay(out="."), "holds no replay")
    assert contents(Path("out")) == before


def test_a_failed_method_keeps_the_other_runs():
    class Broken(tastemates.Recommender):
        def feed(self, model, user):
            raise KeyError("oops")

    settings = {"approve_from": 4, "steps": 12, "replicates": 1, "workers": 1, "out": "out"}
    with pytest.raises(RuntimeError, match=r"1 of the runs failed:\n.*Broken.*oops"):
        tastemates.replay("log.csv", methods="popular", recommender=Broken, **settings)
    assert len(list(Path("out/runs").glob("popular-*.zip"))) == 1
    assert len(tastemates.replay("log.csv", methods="popular", **settings)) == 1


def test_the_verdict_tells_a_clear_lead_from_a_doubtful_one():
    summary = pd.DataFrame(
        [("a", 0.3, 0, 0), ("b", 0.25, 0.05, -0.01), ("c", 0.1, 0.2, 0.15)],
        columns=["method", "hit_rate", "behind_best", "behind_best_low"],
    )
    assert verdict(summary.assign(visits=1200)) == [
        "a has the highest hit rate, over 1,200 scored visits.",
        "It is clearly ahead of c (by a factor of 3.0).",
        "Its lead over b (by 20%) could be chance.",
    ]


def test_a_stored_folder_opens_and_resumes(seeds_run):
    shutil.copytree(FORMAT_2 / "replay", "out")
    given = {"log": FORMAT_2 / "replay-ratings.csv"}
    methods = "--methods=hybrid,popular"
    for is_one_lost in (False, True):
        if is_one_lost:
            next(Path("out/runs").glob("hybrid-*-0.zip")).unlink()
        assert replay(methods, **given).exit_code == 0
        assert len(seeds_run) == is_one_lost
        for name in TABLES:
            stored = pd.read_csv(FORMAT_2 / "replay" / name)
            pd.testing.assert_frame_equal(pd.read_csv(f"out/{name}")[stored.columns], stored)

    record = Path("out/replay.json")
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format_version": 99}))
    assert_refused(replay(methods, **given), "newer")
