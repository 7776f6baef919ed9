"""The model as a Mesa model: invariants, seeds, `batch_run`, interrupts and live changes."""

import gc
import inspect
import signal
import subprocess
import sys
import weakref

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import RECOMMENDERS, RULES, SMALL, assert_same_run, small_model

from tastemates import NewsModel, Parameters, Spammer, User
from tastemates.model import memory_use


@pytest.mark.parametrize("rule", RULES)
def test_invariants(rule):
    model = small_model(rewiring=rule, recommender="forwarding", spammers=0.1)
    graph = model.network
    model.run(60)
    assert graph is model.network
    assert isinstance(graph, nx.DiGraph)
    assert list(graph) == [user.number for user in model.agents] == list(range(35))
    assert nx.number_of_selfloops(graph) == 0
    for user in graph:
        assert sorted(graph.predecessors(user)) == model.leaders_of(user)
        assert sorted(graph.successors(user)) == model.followers_of(user)
        assert graph.in_degree(user) == 3
    assert not model.ratings_frame().duplicated(["user", "news"]).any()


@pytest.mark.parametrize("recommender", RECOMMENDERS)
def test_looking_changes_nothing(recommender):
    watched = small_model(recommender=recommender, max_noise=1)
    assert watched.network.number_of_edges() == 105
    for _ in range(30):
        for user in range(35):
            assert watched.recommend(user) == watched.recommend(user)
            watched.similarity(user, 0), watched.reputation(user)
        watched.step()
    assert_same_run(watched, small_model(30, recommender=recommender, max_noise=1))


@pytest.mark.slow
def test_a_seed_gives_the_same_tables_in_another_process():
    values = SMALL | {"seed": 7, "max_noise": 1, "quality": "news", "random_raters": 0.1}
    code = f"from tastemates import NewsModel; m = NewsModel(**{values}); m.run(40); "
    code += "print(m.ratings_frame().to_csv())"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == small_model(40, **values).ratings_frame().to_csv().split()
    assert (
        not small_model(40, seed=8).ratings_frame().equals(small_model(40, seed=7).ratings_frame())
    )


def test_scenarios_with_one_seed_share_users_and_activations():
    values = {"activity_distribution": "power_law", "min_activity": 0.2, "max_noise": 1}
    one = small_model(50, **values)
    other = small_model(50, rewiring="global", recommender="popular", quality="news", **values)
    traits = ["tastes", "activity", "noise"]
    assert one.users_frame()[traits].equals(other.users_frame()[traits])
    assert one.news_frame()[["author", "born"]].equals(other.news_frame()[["author", "born"]])


def batch(parameters, **options):
    rows = mesa.batch_run(
        NewsModel, SMALL | parameters, max_steps=12, display_progress=False, **options
    )
    return pd.DataFrame(rows)


@pytest.mark.parametrize("processes", [1, 2])
@pytest.mark.slow
def test_batch_run_gives_the_rows_of_direct_runs(processes):
    rows = batch({"seed": np.array([1, 2])}, number_processes=processes, data_collection_period=1)
    for seed in (1, 2):
        direct = small_model(12, seed=seed).datacollector.get_model_vars_dataframe()
        own = rows[rows["seed"] == seed].reset_index(drop=True)
        assert own["Step"].tolist() == own["step"].tolist()
        pd.testing.assert_frame_equal(own[list(direct)], direct)


@pytest.mark.skipif("rng" not in inspect.signature(mesa.batch_run).parameters, reason="Mesa 3.3")
def test_batch_run_takes_seeds_as_rng():
    rows = batch({}, rng=[np.int64(3), 4])
    assert rows["seed"].tolist() == [3, 4]
    assert rows["approvals"].equals(batch({"seed": [3, 4]})["approvals"])


def test_unseeded_replicates_differ_and_say_their_seeds():
    rows = batch({"reads": [3, 3, 3]})
    assert rows["seed"].nunique() == 3
    again = small_model(12, seed=rows["seed"][0]).metrics_frame().iloc[-1]
    assert again["average_differences"] == rows["average_differences"][0]


def test_parameters_can_be_handed_over_whole():
    parameters = Parameters(**SMALL, seed=1)
    model = NewsModel(parameters, reads=2)
    assert model.parameters == parameters.replace(reads=2)


def test_a_dropped_model_is_freed():
    model = weakref.ref(small_model(5))
    gc.collect()
    assert model() is None


@pytest.mark.slow
def test_the_model_loads_no_plotting():
    code = "import sys; from tastemates import NewsModel; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "mesa" in modules
    assert not {"solara", "matplotlib"} & set(modules)


@pytest.mark.parametrize("advance", [lambda m: m.run(9), lambda m: [m.step() for _ in range(9)]])
def test_ctrl_c_waits_for_the_end_of_the_step(advance):
    class Impatient(User):
        def step(self):
            if self.model.steps == 4 and self.number == 0:
                signal.raise_signal(signal.SIGINT)
            super().step()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    model = small_model(user_class=Impatient, activity=1)
    with pytest.raises(KeyboardInterrupt):
        advance(model)
    signal.signal(signal.SIGINT, before)
    assert model.steps == 4
    model.run(5)
    assert_same_run(model, small_model(9, activity=1))


def test_after_an_exception_the_model_says_that_it_cannot_go_on(tmp_path):
    class Broken(User):
        def step(self):
            raise ZeroDivisionError

    model = small_model(user_class=Broken)
    with pytest.raises(ZeroDivisionError):
        model.step()
    for attempt in (model.step, lambda: model.save(tmp_path / "model.zip")):
        with pytest.raises(RuntimeError, match="Step 1 did not finish"):
            attempt()


def test_a_run_that_cannot_fit_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory_use, "available_memory", lambda: 10**9)
    with pytest.raises(ValueError, match=r"705,432 users would need about \d\.\d GB .* 1\.0 GB"):
        NewsModel(dimensions=22, active_tastes=11)
    model = small_model(activity=1, reads=30)
    with pytest.raises(ValueError, match="10,000,000 steps would need"):
        model.run(10_000_000)
    assert model.steps == 0


def test_recorded_changes_repeat_the_run():
    model = small_model(quality="user")
    model.change(reads=2)
    model.run(10)
    model.change(similarity_weight=0.5, rewiring="global", threshold=1, damping=0.5)
    news = model.publish(3, quality=1.9)
    model.run(10)
    model.change(spammers=0.2, random_share=0.9, rewiring="hybrid")
    model.run(10)
    assert model.news_frame().loc[news, ["author", "born", "quality"]].tolist() == [3, 10, 1.9]
    assert {user.threshold for user in model.users} == {1}
    assert_same_run(model, small_model(30, quality="user", changes=model.changes))


def test_converted_users_are_the_spammers_of_a_run_that_began_with_them():
    model = small_model(5, spammers=0.1)
    model.change(spammers=0.3)
    traits = ["kind", "quality", "submission"]
    assert model.users_frame()[traits].equals(small_model(spammers=0.3).users_frame()[traits])
    assert (len(model.agents_by_type[Spammer]), len(model.agents_by_type[User])) == (11, 24)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"leaders": 2}, "leaders cannot change during a run"),
        ({"reads": 2, "damping": 0}, "damping"),
        ({"spammers": 0}, "can only rise"),
        ({"treshold": 1}, "Did you mean 'threshold'"),
    ],
)
def test_a_bad_change_leaves_the_run_intact(change, message):
    model = small_model(5, spammers=0.1)
    with pytest.raises(ValueError, match=message):
        model.change(**change)
    model.run(5)
    assert_same_run(model, small_model(10, spammers=0.1))


@pytest.mark.parametrize("user", [-1, 35, 1.0, "0", None])
def test_a_user_who_does_not_exist_is_refused(user):
    model = small_model()
    for ask in (model.recommend, model.reputation, lambda other: model.similarity(0, other)):
        with pytest.raises(ValueError, match="from 0 to 34"):
            ask(user)


def test_a_change_takes_no_step():
    with pytest.raises(ValueError, match="acts now"):
        small_model().change(step=100, spammers=0.1)
