"""What makes a replay a fair contest: strong baselines, the field's measures, and tuning."""

import json
import runpy
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import FORMAT_2, FORMAT_3, ROOT, assert_refused, contents, invoke
from logs import planted_log

import tastemates
from tastemates import InputError
from tastemates.experiments.replay import effort, plan
from tastemates.experiments.replay.log import prepared
from tastemates.experiments.replay.model import ReplayModel
from tastemates.experiments.replay.settings import TRIED
from tastemates.formats.rating_logs.reading import read_ratings

SHORT = planted_log(users=24, steps=12)
WIDE = planted_log(users=60, steps=12)
STORED = FORMAT_3 / "replay"


def replay(log=SHORT, **settings):
    usual = {"approve_from": 4, "steps": 12, "replicates": 1, "seed": 1, "workers": 1}
    return tastemates.replay(log, progress=False, **usual | settings).set_index("method")


@pytest.fixture
def runs_made(monkeypatch):
    """The last step of each run that this process makes."""
    made, replay_once = [], plan.replay_once

    def noted(**arguments):
        made.append(arguments["stop_at"])
        return replay_once(**arguments)

    monkeypatch.setattr(plan, "replay_once", noted)
    return made


@pytest.mark.parametrize("damping", [1, 0.6])
def test_item_knn_ranks_by_the_summed_cosine(damping):
    frame = SHORT.assign(item=np.random.default_rng(0).geometric(0.02, len(SHORT)))
    log = prepared(read_ratings(frame), 4, 1, 12)
    model = ReplayModel(log, seed=1, recommender="item_knn", damping=damping, reads=6, leaders=1)
    for step in range(1, 12):
        model.step()
        cast = slice(log.end_of(step))
        likes, rated = np.zeros((2, len(log.user_names), len(model.news)))
        likes[log.users[cast], log.items[cast]] = log.approved[cast]
        rated[log.users[cast], log.items[cast]] = 1
        unit = likes / np.maximum(np.linalg.norm(likes, axis=0), 1)
        ages = step - np.array([news.born for news in model.news])
        for user, scores in enumerate(likes @ unit.T @ unit * damping**ages * (1 - rated)):
            best = np.sort(scores[scores > 0])[::-1][:6]
            assert scores[model.recommend(user)] == pytest.approx(best, rel=1e-12)
    assert len(best) == 6


def test_recall_rank_and_reach_worked_out_by_hand():
    """Only Ann and Bob are scored, in step 2. By popularity Ann gets x, y, z and Bob gets y, z, e.

    Ann approves y (rank 2), z, and an item that is new in that step. Bob approves w, which is not
    in his feed, and dislikes z. So 2 of 4 approvals are found, and 1 of 5 reads is out of reach.
    """
    first = {"ann": "abcde", "bob": "abcdx", "cat": "wzyx", "dan": "xyz", "eve": "xye"}
    rows = [(user, item, 5) for user, items in first.items() for item in items]
    rows += [("ann", item, 5) for item in "yzn"] + [("bob", "w", 5), ("bob", "z", 1)]
    rows += [(f"new {number}", "m", 5) for number in range(15)]
    log = pd.DataFrame(rows, columns=["user", "item", "rating"]).rename_axis("time").reset_index()
    row = replay(log, steps=2, reads=3, methods="popular").loc["popular"]
    figures = row[["visits", "hit_rate", "recall", "mrr", "unreachable"]].tolist()
    assert figures == pytest.approx([2, 2 / 6, 2 / 4, (1 / 2 + 0) / 2, 1 / 5])


def test_the_log_alone_gives_the_reads_that_a_run_scores():
    reads = []

    class Watched(ReplayModel):
        def score_visit(self, user, feed, logged):
            if 4 <= self.steps <= 10:
                reads.extend(
                    (likes, self.item(n).born == self.steps) for n, likes in logged.items()
                )

    Watched(prepared(read_ratings(SHORT), 4, 1, 12), seed=1).run(12)
    approvals, newborn = np.sum(reads, axis=0)
    row = replay(methods="hybrid", score_from=4, stop_at=10).loc["hybrid"]
    assert row["unreachable"] == newborn / len(reads) > 0
    assert row["recall"] == pytest.approx(row["hit_rate"] * row["visits"] * 10 / approvals)


def test_the_new_methods_are_what_their_parts_make():
    parts = {"similarity": "cosine", "rewiring": "co_readers", "recommender": "fresh"}
    methods = {"co_readers": {}, "mine": parts, "trending": {}, "popular": {}, "item_knn": {}}
    methods["timeless"] = {"recommender": "trending", "damping": 1}
    summary = replay(methods=methods, replicates=2)
    rates = summary["hit_rate"]
    assert rates["co_readers"] == rates["mine"]
    assert rates["timeless"] == rates["popular"] < rates["trending"]
    names = ["co_readers", "trending", "popular", "item_knn"]
    assert summary.loc[names, "damping"].tolist() == [0.9, 0.9, 1, 1]
    assert summary.loc[names, "runs"].tolist() == [2, 1, 1, 1]
    added = replay(methods="co_readers", rewiring="co_readers", damping=0.5)
    assert {*added.index} == {"co_readers", "co_readers_rewiring"} and {*added["damping"]} == {0.5}


@pytest.mark.parametrize(
    ("name", "part", "example"),
    [
        ("trending", "recommender", "Timeline"),
        ("item_knn", "recommender", "Timeline"),
        ("co_readers", "rewiring", "FollowersLeaders"),
    ],
)
def test_an_own_rule_under_a_name_that_we_took_later_still_builds_on_hybrid(name, part, example):
    own = {part: runpy.run_path(str(ROOT / "examples" / f"own_{part}.py"))[example]}
    summary = replay(methods={name: own, "mine": own}, leaders=3)
    pd.testing.assert_series_equal(summary.loc[name], summary.loc["mine"], check_names=False)


@pytest.mark.slow
def test_tuning_takes_the_best_of_the_first_third_and_scores_the_rest(runs_made, caplog):
    summary = replay(WIDE, methods="co_readers,trending", tune=True, replicates=2, out="out")
    assert "This takes 16 runs: 13 trials on steps 1 to 4, and then 3 that" in caplog.text
    assert runs_made == [4] * 13 + [12] * 3
    trials = pd.read_csv("out/tuning.csv")
    for name, rows in trials.groupby("method"):
        assert {*rows["damping"]} == {*TRIED["damping"]}
        best = rows.loc[rows["hit_rate"].idxmax()]
        assert rows.index[rows["chosen"]].tolist() == [best.name]
        values = best[["damping", "leaders"]].dropna().to_dict()
        assert summary.loc[name, list(values)].to_dict() == values
        early = replay(WIDE, methods={name: values}, stop_at=4)
        late = replay(WIDE, methods={name: values}, score_from=5, replicates=2)
        assert early["hit_rate"].item() == pytest.approx(best["hit_rate"])
        assert late["hit_rate"].item() == summary.loc[name, "hit_rate"]
    assert {*trials.query("method == 'co_readers'")["leaders"]} == {10, 50}

    later = WIDE.index >= len(WIDE) // 3
    other = WIDE.assign(rating=WIDE["rating"].mask(later, 7 - WIDE["rating"]))
    replay(other, methods="co_readers,trending", tune=True, out="other")
    assert Path("other/tuning.csv").read_bytes() == Path("out/tuning.csv").read_bytes()


def test_tuning_leaves_alone_what_is_set_or_means_nothing(runs_made):
    methods = {"declared": {}, "hybrid": {"damping": 0.7}, "luck": {"recommender": "random"}}
    summary = replay(
        methods=methods, tune=True, leaders=3, network=nx.Graph([("user 1", "user 5")])
    )
    assert runs_made.count(4) == len(TRIED["damping"])
    assert summary.loc["hybrid", ["damping", "leaders"]].tolist() == [0.7, 3]
    assert summary.loc["luck", ["damping", "leaders"]].isna().all()
    with pytest.raises(InputError, match="tuning takes steps 1 to 4"):
        replay(tune=True, score_from=3)
    with pytest.raises(InputError, match="nothing can be tuned"):
        replay(tune=True, steps=3)


def test_tuning_leaves_out_what_would_take_hours(monkeypatch, caplog):
    """A pair takes so long here that co-reader search is bearable with 10 leaders, not with 50."""
    monkeypatch.setattr(effort, "_LONGEST_RUN", 480)
    monkeypatch.setattr(effort, "_PER_PAIR", 0.006)
    monkeypatch.setattr(effort, "_PER_PAIR_OF_ALL", 1)
    monkeypatch.setattr(effort, "MOST_CANDIDATES", 70)
    summary = replay(WIDE, tune=True, damping=0.5)
    assert {*summary.index} == {
        "hybrid", "random_leaders", "popular", "trending", "item_knn", "co_readers",
    }  # fmt: skip
    assert "global is left out: each run would take about 720 minutes" in caplog.text
    assert "co_readers is not tried with 50 leaders" in caplog.text
    assert "hybrid is not tried" not in caplog.text and summary.loc["co_readers", "leaders"] == 10
    assert "--methods co_readers --leaders 50 runs it all the same" in caplog.text
    advised = replay(WIDE, tune=True, damping=0.5, methods="co_readers", leaders=50)
    assert advised.loc["co_readers", "leaders"] == 50
    assert "global" in replay(WIDE, tune=True, damping=0.5, methods="global").index
    assert "global is slow on this log" in caplog.text


def news_log(steps_read):
    """Three items are born at each of 200 times, and read up to so many times later."""
    rng = np.random.default_rng(0)
    times = np.arange(200).repeat(30)
    born = np.maximum(times - rng.integers(0, steps_read + 1, len(times)), 0)
    items = born * 3 + rng.integers(3, size=len(times))
    return pd.DataFrame({"user": rng.integers(50, size=len(times)), "item": items, "time": times})


@pytest.mark.parametrize(
    ("steps_read", "settings", "said"),
    [
        (4, {"steps": 100}, "A damping of 1 is unfit for this log (popular): half of the items"),
        (2, {"steps": 200, "damping": 0.985}, "2 steps old, but one of 40 steps keeps 55%"),
        (4, {"steps": 20, "damping": 0.5}, "20 steps are too few for this log"),
        (200, {"steps": 100, "damping": 0.5}, "Raise --damping"),
        (4, {"steps": 200, "damping": 0.5}, None),
        (200, {"steps": 100}, None),
        (200, {"steps": 100, "damping": 0.5, "methods": "trending"}, None),
    ],
)
def test_plainly_unfit_settings_are_named(steps_read, settings, said, caplog):
    replay(news_log(steps_read), approve_from=None, **{"methods": "popular"} | settings)
    if said:
        assert said in caplog.text
    else:
        assert "unfit" not in caplog.text and "too few" not in caplog.text
    if "too few" in caplog.text:
        steps = int(caplog.text.partition("With --steps ")[2].split()[0])
        caplog.clear()
        replay(news_log(steps_read), approve_from=None, methods="popular", steps=steps)
        assert "too few" not in caplog.text


@pytest.mark.slow
def test_a_stored_tuned_folder_resumes_and_grows(runs_made):
    shutil.copytree(STORED, "out")
    flags = ["--approve-from=4", "--steps=12", "--leaders=3", "--workers=1", "--out=out"]

    def command(*more):
        return invoke("replay", FORMAT_2 / "replay-ratings.csv", *flags, "--replicates=1", *more)

    before = contents(Path("out"))
    assert_refused(command("--methods=co_readers"), "tune is True there")
    assert contents(Path("out")) == before
    for kind in ("trial", "replicate-0"):
        min(Path("out/runs").glob(f"*-{kind}.zip")).unlink()
    result = command("--methods=co_readers", "--tune")
    assert runs_made == [4, 12]
    for name in ("summary.csv", "tuning.csv"):
        stored = pd.read_csv(STORED / name)
        pd.testing.assert_frame_equal(pd.read_csv(f"out/{name}")[list(stored)], stored)
    damping = stored.query("chosen")["damping"].item()
    assert result.stdout.splitlines()[1].split()[:3] == ["co_readers", f"{damping:g}", "3"]
    assert "chosen on steps 1 to 4" in result.stdout and "precision at R" in result.stdout

    assert command("--methods=co_readers,popular", "--tune", "--replicates=2").exit_code == 0
    assert runs_made[2:] == [4] * len(TRIED["damping"]) + [12, 12]
    assert json.loads(Path("out/replay.json").read_text())["format_version"] == 3


@pytest.mark.slow
def test_a_folder_of_the_last_release_has_recall_but_no_ranks(caplog):
    shutil.copytree(FORMAT_2 / "replay", "out")
    given = {"methods": "hybrid,popular,trending", "leaders": 3, "replicates": 2}
    old = replay(FORMAT_2 / "replay-ratings.csv", out="out", **given)
    new = replay(FORMAT_2 / "replay-ratings.csv", **given)
    assert old["mrr"].dropna().index.tolist() == ["trending"] and "kept no ranks" in caplog.text
    pd.testing.assert_frame_equal(*(each.filter(regex="^(?!mrr)") for each in (old, new)))
