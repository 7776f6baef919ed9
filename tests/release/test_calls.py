"""Every function that a release documented, called with each documented kind of argument.

Kinds that stand for the same thing must give the same result. The dashboard's tests do this for
`dashboard`, `Dashboard` and `NetworkView`, and the cluster's for `scheduler`.
"""

from functools import partial
from pathlib import Path

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import FORMAT_2, SMALL, assert_same_run, small_model
from logs import planted_log
from matplotlib import pyplot
from matplotlib.figure import Figure

import tastemates
from tastemates import (
    InputError,
    NewsModel,
    Parameters,
    Recommender,
    RewiringRule,
    Similarity,
    Spammer,
    User,
    plain,
    plot,
)

QUIET = {"seed": 1, "workers": 1, "progress": False}
LINKS = [("ann", "bob"), ("bob", "cy"), ("cy", "ann"), ("dee", "ann")]  # leader first


class Newest(Recommender):
    def feed(self, model, user):
        rated = model.ratings_of(user)
        return [news.number for news in model.news if news.number not in rated][-1:]


class NewestForAll(Recommender):
    def feeds(self, model, users):
        return [Newest().feed(model, user) for user in users.tolist()]


class Next(RewiringRule):
    def swap(self, model, user):
        leaders = model.leaders_of(user)
        other = (leaders[-1] + 1) % len(model.users)
        return None if other in (user, *leaders) else (leaders[0], other)


class NextForAll(RewiringRule):
    def swaps(self, model):
        swaps = ((user, Next().swap(model, user)) for user in range(len(model.users)))
        return [(user, *swap) for user, swap in swaps if swap]


class Near(Similarity):
    def between(self, model, follower, leader):
        return 1 / (1 + abs(follower - leader))


class NearForAll(Near):
    def of_pairs(self, model, followers, leaders):
        return 1 / (1 + np.abs(followers - leaders))


class Kind(User):
    def approves(self, news):
        return True


class Hopeful(User):
    def opinion(self, news):
        return super().opinion(news) + 99


class Busy(User):
    def setup(self):
        self.turns = 0

    def step(self):
        self.turns += 1
        for news in self.feed:
            self.rate(news, True)
        self.submit(self.news_quality())


class Loud(Spammer):
    def news_quality(self):
        return 3 * super().news_quality()


class Scaled(NewsModel):
    transient = ("table",)

    def __init__(self, factor=1, **kwargs):
        self.table = object()
        super().__init__(model_reporters={"scaled": lambda m: factor * m.steps}, **kwargs)


@pytest.fixture(autouse=True)
def _no_pictures_in_folders(monkeypatch):
    """Drawing them would take most of the time."""
    monkeypatch.setattr(Figure, "savefig", lambda _, path, **__: Path(path).touch())


def count_news(model, more=0):
    return len(model.news) + more


def assert_all_alike(first, *others):
    for other in others:
        pd.testing.assert_frame_equal(other, first)


# NewsModel


def test_parameters_by_name_preset_or_object():
    parameters = Parameters("classroom", users=12).replace(leaders=2)
    assert (parameters.population, Parameters().population) == (12, 3003)
    models = [
        NewsModel(parameters, seed=1),
        NewsModel(parameters=Parameters(preset="classroom"), users=12, leaders=2, rng=1),
        NewsModel(**parameters.to_dict() | {"seed": 1}, threads=2),
        NewsModel(preset="classroom", users=12, leaders=2, seed=np.int64(1)),
    ]
    for model in models:
        model.run(steps=8)
        assert_same_run(model, models[0])
    with pytest.raises(InputError) as refusal:
        Parameters(leaders=0)
    assert isinstance(refusal.value, ValueError)


@pytest.mark.skipif(mesa.__version__ < "3.5", reason="Mesa 3.5 has scenarios")
def test_a_scenario_of_mesa():
    from mesa.experimental.scenarios import Scenario

    model = NewsModel(scenario=Scenario(rng=1, **SMALL))
    model.run(5)
    assert_same_run(model, small_model(5))


@pytest.mark.parametrize(
    "arguments",
    [
        {"network": nx.DiGraph(LINKS), "edge_direction": "leader-follower"},
        {"network": "links.txt", "edge_direction": "leader-follower"},
        {"network": Path("back.txt"), "edge_direction": "follower-leader"},
        {"network": "survey.csv", "edge_direction": "leader-follower", "tie_column": "tie",
         "link_columns": "a,b", "network_format": "edge-list"},
    ],
)  # fmt: skip
@pytest.mark.parametrize("users", ["people.csv", Path("people.csv"), "frame"])
def test_a_network_and_users_from_files_or_objects(arguments, users):
    Path("links.txt").write_text("".join(f"{a} {b}\n" for a, b in LINKS))
    Path("back.txt").write_text("".join(f"{b} {a}\n" for a, b in LINKS))
    Path("survey.csv").write_text(
        "a,b,tie\nbob,dee,0\n" + "".join(f"{a},{b},1\n" for a, b in LINKS)
    )
    frame = pd.DataFrame({"name": ["ann", "bob", "cy", "dee"], "noise": [0.1, 0.2, 0.3, 0.4]})
    frame.to_csv("people.csv", index=False)
    model = NewsModel(**arguments, users_file=frame if users == "frame" else users, seed=1)
    names = model.names
    assert {(names[a], names[b]) for a, b in model.network.edges} == set(LINKS)
    assert model.users[list(names).index("cy")].noise == 0.3
    number = model.publish("cy", quality=2)
    assert (model.news[number].quality, names[model.news[number].author]) == (2, "cy")
    assert model.names[model.add_user(name="eve").number] == "eve"


def test_links_in_both_directions():
    model = NewsModel(network=nx.Graph(LINKS), edge_direction="both")
    assert model.network.number_of_edges() == 2 * len(LINKS)


@pytest.mark.parametrize(
    ("role", "kinds"),
    [
        ("recommender", [Newest, Newest(), NewestForAll]),
        ("rewiring", [Next, Next(), NextForAll]),
        ("similarity", [Near, Near(), NearForAll]),
        ("user_class", [Kind, [Kind], (Kind,), Hopeful]),
    ],
)
def test_own_parts_as_classes_and_instances_also_after_loading(role, kinds):
    tables = []
    for kind in kinds:
        small_model(4, **{role: kind}).save(Path("saved.zip"))
        model = NewsModel.load("saved.zip", threads=1, **{role: kind})
        model.run(5)
        tables.append(model.metrics_frame())
    assert_all_alike(*tables)
    assert not tables[0].equals(small_model(9).metrics_frame())


def test_users_and_spammers_of_ones_own():
    model = small_model(5, user_class=[Busy, Loud], spammers=0.2, spam_quality=0.25)
    quality = {type(model.users[each.author]): each.quality for each in model.news}
    assert quality == {Busy: 1, Loud: 0.75}
    news = model.news_frame()["author"].value_counts()
    assert all(u.turns == news.get(u.number, 0) for u in model.users if u.kind == "honest")


@pytest.mark.parametrize(
    ("role", "base"), [("recommender", Newest), ("rewiring", Next), ("similarity", Near)]
)
def test_every_hook_of_a_rule_is_called(role, base):
    heard = {}

    class Listening(base):
        def get_state(self, model):
            return {"kept": np.arange(3)}

    def hook(name, rule, model, *arguments):
        heard[name] = arguments

    hooks = ["setup", "set_state", "on_ratings", "on_rewiring", "on_edits", "on_join", "on_leave"]
    for name in hooks:
        setattr(Listening, name, lambda *arguments, name=name: hook(name, *arguments))
    model = small_model(6, **{role: Listening})
    model.add_user().remove()
    model.save("saved.zip")
    NewsModel.load("saved.zip", **{role: Listening})
    assert heard.keys() == set(hooks)
    assert heard["on_join"] == heard["on_leave"] == (35,)
    assert heard["set_state"][0]["kept"].tolist() == [0, 1, 2]
    (ratings,) = heard["on_ratings"]
    assert len(ratings.users) == len(ratings.news) == len(ratings.approved) > 0
    assert (heard["on_rewiring"][0].shape[1], heard["on_edits"][0].shape[1]) == (3, 2)


def test_reporters_in_each_of_mesas_forms():
    model = small_model(
        3,
        model_reporters={
            "function": count_news, "lambda": lambda model: len(model.news),
            "partial": partial(count_news, more=0), "list": [max, [1, 2]], "attribute": "steps",
        },
        agent_reporters={"a": "number", "b": lambda user: user.number},
        agenttype_reporters={User: {"c": "number"}},
        tables={"notes": ["text"]},
    )  # fmt: skip
    model.datacollector = mesa.DataCollector({"later": "steps"})
    model.datacollector.add_table_row("notes", {"text": "hello"})
    model.step()
    last = model.metrics_frame().iloc[-1]
    assert {last[name] for name in ("function", "lambda", "partial", "news")} == {len(model.news)}
    assert last[["list", "attribute", "later"]].tolist() == [2, 4, 4]
    agents = model.datacollector.get_agent_vars_dataframe()
    assert agents["a"].tolist() == agents["b"].tolist() == [*range(35)] * 5
    assert len(model.datacollector.get_agenttype_vars_dataframe(User)) == 5 * 35
    assert model.datacollector.get_table_dataframe("notes")["text"].tolist() == ["hello"]


@pytest.mark.parametrize("number", [int, np.int64])
def test_the_questions(number):
    model = small_model(20, similarity_weight=0.5)
    i, j = number(0), number(model.leaders_of(user=number(0))[0])
    assert i in model.followers_of(user=j)
    mine, theirs = model.ratings_of(user=i), model.ratings_of(j)
    common = mine.keys() & theirs.keys()
    agreed = sum(mine[news] == theirs[news] for news in common)
    assert model.overlap(i=i, j=j) == (len(common), agreed)
    similarity = agreed / len(common) * (1 - len(common) ** -0.5)
    assert model.similarity(i=i, j=j) == pytest.approx(similarity)
    strength = (similarity + model.reputation(j=j)) / 2
    assert model.strength(follower=i, leader=j) == pytest.approx(strength)
    assert model.network.edges[j, i]["strength"] == pytest.approx(strength)
    assert not mine.keys() & set(model.recommend(user=i))
    user = model.users[j]
    assert (user.reputation, user.leaders) == (model.reputation(j), 3)
    assert user.followers == len(model.followers_of(j))
    shapes = model.cascades_frame()
    largest = number(shapes["readers"].idxmax())
    assert len(model.cascade(largest)) == shapes["readers"].max() + 1
    assert len(model.cascade(news=largest, everyone=True)) >= len(model.cascade(largest))
    assert 0.5 <= model.draw_news_quality() <= 1.5
    model.check_memory(steps=number(10))


def test_changes_are_listed_and_made_again():
    model = small_model(3, changes=[{"step": 9, "reads": 2}])
    model.change(spammers=0.1, similarity_weight=0.7)
    model.publish(user=2)
    traits = {"activity": 1.0, "submission": 0.5, "noise": 0.25, "threshold": 1.0, "quality": 2.0}
    newcomer = model.add_user(kind="always_liker", tastes=0b111, **traits)
    assert {name: getattr(newcomer, name) for name in traits} == traits
    model.network.add_edge(newcomer.number, 0)
    model.network.remove_edge(model.leaders_of(1)[0], 1)
    model.network.remove_node(5)
    model.users[6].remove()
    model.reset_rng(rng=5)
    model.reset_randomizer(seed=6)
    model.reset_rng()
    assert model.planned_changes == [{"step": 9, "reads": 2}]
    model.run(7)
    assert (model.parameters.reads, model.initial_parameters.reads) == (2, 3)
    assert_same_run(small_model(10, changes=model.changes), model)
    model.remove_all_agents()
    assert all(user.has_left for user in model.users)


def test_loading_a_subclass_with_its_arguments_and_other_agents():
    class Editor(mesa.Agent):
        pass

    model = Scaled(factor=3, **SMALL)
    Editor(model)
    model.save(path="saved.zip")
    loaded = Scaled.load(path=Path("saved.zip"), factor=3, agent_classes=[Editor], events=[])
    loaded.run(2)
    assert loaded.metrics_frame()["scaled"].tolist() == [0, 3, 6]
    assert len(loaded.agents_by_type[Editor]) == 1


# sweep, sensitivity and replay


def swept(*vary, **settings):
    return tastemates.sweep(*vary, **SMALL | QUIET | {"replicates": 1, "steps": 4} | settings)


@pytest.mark.slow
def test_values_to_vary_and_tables_of_points():
    kinds = [[1, 2], (1, 2), range(1, 3), np.array([1, 2]), "1,2", "1:2:1"]
    grid = swept({"reads": [1, 2]})
    assert_all_alike(grid, *(swept(vary={"reads": values}) for values in kinds))
    frame = pd.DataFrame({"reads": [1, 2]})
    frame.to_csv("points.csv", index=False)
    frame.to_excel("points.xlsx", index=False)
    for points in (frame, frame.to_dict("records"), "points.csv", Path("points.xlsx")):
        assert_all_alike(grid, swept(points=points).drop(columns="point"))
    by_value = swept({"reads": [1, 2]}, baseline={"reads": 1})
    assert_all_alike(by_value, swept(points=frame, baseline={"point": 0}).drop(columns="point"))
    assert set(swept({"memory": [None, 2]})["memory"]) == {"unset", 2}


@pytest.mark.slow
@pytest.mark.parametrize("design", [None, "lhs", "sobol"])
def test_samples_of_ranges(design):
    results = swept(ranges={"reads": (1, 4)}, samples=4, design=design, steps=0)
    assert sorted(results["reads"]) == [1, 2, 3, 4]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("role", "values"),
    [
        ("rewiring", ["hybrid", Next, NextForAll()]),
        ("recommender", ["social", Newest, NewestForAll()]),
        ("similarity", [None, Near, NearForAll()]),
        ("user_class", [None, Kind, (Hopeful, Loud)]),
    ],
)
def test_own_parts_varied_and_fixed(role, values):
    results = swept({role: values}, steps=9).query("step == 9").set_index(role)
    fixed = swept(steps=9, **{role: values[1]}).query("step == 9")
    outcomes = ["average_differences", "approval_fraction"]
    usual, one, other = results[outcomes].to_numpy().tolist()
    assert usual != one == other == fixed[outcomes].iloc[0].tolist()


@pytest.mark.slow
def test_a_sweeps_folder_own_model_and_failures(capsys):
    own = {"model_class": Scaled, "sample_reporters": True, "agent_reporters": {"n": "number"}}
    first = swept({"factor": [1, 2]}, every=2, keep="users", out="out", progress=True, **own)
    again = swept(
        {"factor": [1, 2]}, every=2, keep=["users", "news"], out=Path("out"), seed=None, **own
    )
    assert_all_alike(first, again)
    assert first["scaled"].tolist() == [0, 2, 4, 0, 4, 8]
    assert {"users.csv", "news.csv", "agents.csv"} <= {each.name for each in Path("out").iterdir()}
    assert capsys.readouterr().err.count("Runs: 2/2") == 1
    with pytest.raises(RuntimeError) as failure:
        swept({"reads": [1, 2]}, model_reporters={"r": lambda m: 1 / (m.parameters.reads - 1)})
    assert set(failure.value.results["reads"]) == {2}


@pytest.mark.slow
def test_sensitivity():
    settings = SMALL | QUIET | {"samples": 2, "steps": 2, "model_class": Scaled}
    analyse = partial(tastemates.sensitivity, {"factor": (0.0, 1.0), "reads": [1, 3]}, **settings)
    assert len(analyse(dry_run=True)) == 2 * 3
    morris = analyse(metric="scaled", sample_reporters=True, every=1, keep="users", out="out")
    assert morris["mu_star"].tolist() == pytest.approx([2, 0], abs=1e-4)
    assert {"sigma", "mu", "seed_share", "noise_level", "mu_star_low"} <= {*morris}
    sobol = analyse(metric=["scaled", "news"], method="sobol", replicates=1)
    assert sobol["metric"].tolist() == ["scaled"] * 2 + ["news"] * 2
    assert {"S1", "ST", "ST_high"} <= {*sobol}


@pytest.mark.slow
def test_replay():
    log = planted_log(users=12, groups=2, steps=10)
    log.to_csv("log.csv", index=False)
    likes = log.assign(rating=log["rating"] > 3)
    renamed = log.set_axis(["w", "x", "y", "z"], axis=1)
    usual = QUIET | {"steps": 10, "replicates": 1, "leaders": 2, "approve_from": 4}

    def replay(ratings=log, methods=("hybrid",), **settings):
        return tastemates.replay(ratings, methods=methods, **usual | settings)

    assert replay().attrs["seed"] == 1
    assert_all_alike(
        replay(),
        replay("log.csv", methods="hybrid"),
        replay(Path("log.csv"), methods=["hybrid"], min_ratings=1, score_from=1, stop_at=10),
        replay(likes, methods={"hybrid": {}}, approve_from=None),
        replay(renamed, columns={"user": "w", "item": 2, "rating": "y", "time": 4}, out="out"),
    )
    assert len(replay(log.drop(columns="time"), shuffle=True)) == 1
    own = {"damped": {"damping": 0.8}, "near": {"similarity": Near()}, "next": {"rewiring": Next}}
    assert set(replay(methods=own)["method"]) == set(own)
    assert set(replay(recommender=Newest)["method"]) == {"hybrid", "custom:Newest"}
    ring = nx.cycle_graph(sorted(set(log["user"])), nx.DiGraph)
    nx.write_graphml(ring, "ring.graphml")
    graph, file = (
        replay(methods=None, network=network, edge_direction="leader-follower")
        for network in (ring, "ring.graphml")
    )
    assert_all_alike(graph, file)
    assert {"hybrid", "global", "random_leaders", "declared", "popular"} <= set(graph["method"])


@pytest.mark.slow
def test_replay_of_events_ties_and_unrated_rows_and_tuned():
    log = planted_log(users=12, groups=2, steps=20)
    events = log.assign(event=np.where(log["rating"] > 3, "like", "view")).drop(columns="rating")
    pings, zeros = events.assign(event="ping", item="other"), log.assign(rating=0, item="other")
    usual = QUIET | {"steps": 9, "replicates": 1, "methods": "trending", "shuffle_ties": True}
    replay = partial(tastemates.replay, **usual)
    assert_all_alike(
        replay(log, approve_from=4),
        replay(log.sort_values("item"), approve_from=4),
        replay(pd.concat([log, zeros]), approve_from=4, unrated=0),
        replay(pd.concat([log, zeros.assign(rating="skip")]), approve_from=4, unrated="skip"),
        replay(events, approve_events="like"),
        replay(pd.concat([events, pings]), approve_events=["like"], ignore_events="ping"),
        replay(pd.concat([events, pings]), approve_events=("like",), ignore_events=["ping"]),
    )
    tuned = replay(log, approve_from=4, methods=["item_knn", "co_readers"], tune=True, leaders=2)
    assert set(tuned["method"]) == {"item_knn", "co_readers"}
    assert {"recall", "mrr", "unreachable", "damping"} <= {*tuned}


# plain


def test_the_plain_rules_and_their_parts():
    model = small_model(12, recommender=plain.Social, rewiring=plain.Hybrid())
    social, hybrid, leaders = plain.Social(), plain.Hybrid(), model.leaders_of(0)
    assert plain.Agreement().between(model, 0, 1) == pytest.approx(model.similarity(0, 1))
    assert social.feed(model, 0) == model.recommend(0) != []
    assert social.support(model, 0).keys().isdisjoint(model.ratings_of(0))
    assert 0 < social.fading(model, 0) < 1
    assert hybrid.neighbours(model, 0) == {
        far for each in leaders for far in model.leaders_of(each)
    }
    assert hybrid.pick(min, model, 0, leaders) in leaders
    for search in (hybrid.swap, hybrid.random_search, hybrid.local_search):
        swaps = {user: swap for user in model.network if (swap := search(model, user))}
        assert swaps and all(old in model.leaders_of(user) for user, (old, _) in swaps.items())


# plot


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "choices"),
    [
        ("cascade", [{}, {"news": 3}]),
        ("followers", [{}, {"trait": "reputation"}]),
        ("metrics", [{}, {"names": "news"}, {"names": ["news", "max_followers"]}]),
        ("network", [{}, {"colour": "kind"}, {"colour": "followers"}]),
    ],
)
def test_plots_of_a_model_a_folder_and_a_checkpoint(name, choices):
    draw, model = getattr(plot, name), small_model(10, max_noise=1)
    for source in (str(FORMAT_2 / "run"), FORMAT_2 / "run" / "checkpoint.zip"):
        assert draw(source, **choices[-1]).has_data()
    for choice in choices:
        axes = Figure().add_subplot()
        assert draw(source=model, ax=axes, **choice) is axes
        assert axes.has_data()
    pyplot.close("all")


@pytest.mark.slow
def test_plots_of_a_summary_and_a_sweep():
    for axes in (None, Figure().add_subplot(), Figure().subplots(2, 3)):
        figure = plot.summary(FORMAT_2 / "run", ax=axes)
        assert sum(each.has_data() for each in figure.axes) >= 6
    folder = FORMAT_2 / "sweep"
    results = pd.read_parquet(folder / "results.parquet")
    for source, options in [
        (folder, {}),
        (str(folder), {"metric": "news_diff"}),
        (results.query("replicate == 0"), {"x": "step"}),
        (results, {"x": "memory", "ax": Figure().add_subplot()}),
        (pd.read_csv(folder / "summary.csv"), {"metric": "feed_fill"}),
    ]:
        assert plot.sweep(source, **options).has_data()
    pyplot.close("all")
