"""Threads and the engine's shortcuts change no result."""

import threading
from concurrent.futures import ThreadPoolExecutor

import loky
import numpy as np
import pandas as pd
import pytest
from helpers import RECOMMENDERS, RULES, assert_same_run, reloaded, small_model

import tastemates
from tastemates import InputError, NewsModel, Similarity
from tastemates.model.engine import rating_lists, threads
from tastemates.model.engine.ratings import AGREEMENT
from tastemates.model.engine.recent import HOT

CHANGING = {"turnover": 0.02, "drift": 0.1, "memory": 9, "serendipity": 0.2}
# Large enough for the engine to choose threads by itself.
LARGE = {"dimensions": 16, "active_tastes": 6, "rewire_every": 3, "steps": 7}


@pytest.fixture
def splits(monkeypatch):
    """Makes threads pay for any work, and notes into how many parts each was split."""
    monkeypatch.setattr(threads, "LEAST_WORK", 1)
    noted, run = [], threads.Threads.run

    def noting(*arguments):
        parts = run(*arguments)
        noted.append(len(parts))
        return parts

    monkeypatch.setattr(threads.Threads, "run", noting)
    return noted


@pytest.mark.parametrize("world", [{}, CHANGING], ids=["closed", "changing"])
@pytest.mark.parametrize(
    ("recommender", "rule"), [*zip(RECOMMENDERS, RULES, strict=True), ("social", "hybrid")]
)
def test_any_number_of_threads_gives_the_same_run(splits, recommender, rule, world):
    values = {"recommender": recommender, "rewiring": rule, "similarity_weight": 0.8, **world}
    alone = small_model(25, threads=1, **values)
    assert max(splits) == 1
    for count in (2, 5):
        assert_same_run(alone, small_model(25, threads=count, **values))
        assert max(splits) == count


def counted_plainly(model, first, second):
    ratings = model.ratings_frame().query("news >= @model._core.world.overlaps.first_remembered")
    if not model.parameters.submission_is_rating:
        ratings = ratings[
            ratings["user"].to_numpy() != model.news_frame()["author"].to_numpy()[ratings["news"]]
        ]
    votes = np.zeros((len(model.users), len(model.news)), np.float32)
    votes[ratings["user"], ratings["news"]] = 2 * ratings["approved"].to_numpy(int) - 1
    common, lead = (abs(votes) @ abs(votes).T).astype(int), (votes @ votes.T).astype(int)
    return (common + (common + lead) // 2 * AGREEMENT)[first, second]


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("own_ratings", [True, False])
@pytest.mark.parametrize("world", [{}, {"turnover": 0.02}, CHANGING], ids=["closed", "open", "all"])
def test_counts_are_exact_when_news_overflow_the_table(
    splits, monkeypatch, count, own_ratings, world
):
    catch_up, listed = rating_lists.RatingLists.catch_up, []
    monkeypatch.setattr(
        rating_lists.RatingLists, "catch_up", lambda *each: listed.append(catch_up(*each))
    )
    model = small_model(
        users=500, activity=0.5, submission=1, reads=2, damping=1, rewire_every=4, threads=count,
        submission_is_rating=own_ratings, **world,
    )  # fmt: skip
    most_touched = 0
    for _ in range(18):
        model.step()
        most_touched = max(most_touched, len(model._core.world.overlaps._recent.touched))
        # Both the tracked pairs, and the same pairs the other way round, which mostly are not.
        tracked = np.array(
            [model._core.world.overlaps._owners, model._core.world.overlaps._members]
        )
        first, second = np.hstack((tracked, tracked[::-1]))
        assert (
            model._core.world.overlaps.counts(first, second)
            == counted_plainly(model, first, second)
        ).all()
    assert most_touched > HOT
    assert listed


def test_a_checkpoint_goes_on_alike_with_other_threads(splits):
    model = small_model(10, threads=1, **CHANGING)
    loaded = reloaded(model, threads=4)
    model.run(10)
    loaded.run(10)
    assert max(splits) == 4
    assert_same_run(model, loaded)


@pytest.mark.parametrize("rule", ["global", "hybrid"])
def test_own_code_is_called_on_the_callers_thread(splits, rule):
    callers = set()

    class Noting(Similarity):
        def between(self, model, follower, leader):
            callers.add(threading.current_thread())
            return model.overlap(follower, leader)[1]

    small_model(4, threads=4, similarity=Noting, rewiring=rule)
    assert callers == {threading.current_thread()}


def test_unset_threads_are_all_cores_alone_and_one_beside_others(splits, monkeypatch):
    monkeypatch.setattr(threads, "_cpus", lambda: 3)
    with ThreadPoolExecutor(1) as tab:
        tab.submit(small_model, 6).result()
    assert max(splits) == 1
    small_model(6)
    assert max(splits) == 3


def test_models_in_several_threads_share_the_pool(splits):
    with ThreadPoolExecutor(4) as tabs:
        models = list(tabs.map(lambda _: small_model(20, threads=3), range(4)))
    for model in models:
        assert_same_run(model, small_model(20, threads=1))


@pytest.mark.slow
def test_a_worker_process_takes_one_thread():
    with loky.ProcessPoolExecutor(1) as pool:
        assert pool.submit(threads._usual_count).result() == 1


@pytest.mark.slow
@pytest.mark.parametrize("where", ["loky", "dask"])
def test_threads_survive_a_sweeps_workers(where):
    def helpers_alive(model):
        return sum(each.name.startswith("tastemates") for each in threading.enumerate())

    def swept(**values):
        return tastemates.sweep(
            {"reads": [3]}, replicates=2, seed=1, progress=False, **LARGE, **values,
            model_reporters={"threads_seen": helpers_alive},
        )  # fmt: skip

    if where == "loky":
        threaded = swept(workers=2, threads=2)
    else:
        from distributed import LocalCluster

        with LocalCluster(
            n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            threaded = swept(scheduler=cluster.scheduler_address, threads=2)
    assert threaded.pop("threads_seen").max() > 0
    pd.testing.assert_frame_equal(
        threaded, swept(workers=1, threads=1).drop(columns="threads_seen")
    )


@pytest.mark.parametrize("bad", [0, 1.5, "many", 1000])
def test_a_bad_number_of_threads_is_refused(bad):
    with pytest.raises(InputError, match="threads"):
        NewsModel(preset="classroom", threads=bad)
    with pytest.raises(InputError, match="threads"):
        tastemates.sweep({"reads": [1]}, preset="classroom", threads=bad)
