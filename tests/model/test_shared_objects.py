"""What several owners share before a checkpoint, they share after it."""

import copy
import pickle
from collections import Counter, OrderedDict, defaultdict, deque
from dataclasses import dataclass, field
from pathlib import Path

import mesa
import numpy as np
import pytest
from helpers import FORMAT_3, SMALL, assert_same_run, reloaded, small_model
from hypothesis import given, settings
from hypothesis import strategies as st

from tastemates import InputError, NewsModel, Similarity, User
from tastemates.agents.news import News
from tastemates.formats.archives.archive import read_archive, write_archive
from tastemates.formats.archives.plain_data import Reference
from tastemates.formats.archives.sharing import Census, Packing, Unpacking
from tastemates.model.checkpoints.migrations import FORMAT_VERSION


class Blocking(User):
    def setup(self):
        self.blocked = self.model.blocked
        self.grudges = self.model.grudges[self.number]

    def approves(self, news):
        if news.author in self.blocked or self.model.grudges[:, news.author].sum() > 12:
            return False
        if not (liked := super().approves(news)):
            self.grudges[news.author] += 1
        return liked


class Moderated(NewsModel):
    def __init__(self, **values):
        self.blocked, self.grudges = set(), np.zeros((35, 35), np.int32)
        super().__init__(user_class=Blocking, **{"seed": 1, **SMALL, **values})

    def step(self):
        super().step()
        if self.steps % 4 == 0:
            self.blocked.add(self.random.randrange(35))


def after(steps, model):
    model.run(steps)
    return model


def test_users_go_on_with_the_models_own_set_and_rows_of_its_array():
    assert_same_run(after(30, reloaded(after(10, Moderated()))), after(40, Moderated()))


def test_the_stored_sample_opens_and_goes_on():
    model = Moderated.load(FORMAT_3 / "shared-objects.zip")
    assert (model.steps, model.users[3].blocked is model.blocked) == (10, True)
    assert_same_run(after(30, model), after(40, Moderated()))


class Holder(Similarity):
    def between(self, model, follower, leader):
        return 1


@pytest.mark.parametrize(
    "thing",
    [
        [1], {1}, {"a": 1}, {1: 2}, deque([1], 3), Counter("aab"), OrderedDict(a=1), (1, 2),
        defaultdict(list, a=[1]), frozenset({1}), np.arange(3), np.array(5), np.zeros(0), [],
    ],
    ids=repr,
)  # fmt: skip
def test_every_kind_of_owner_holds_the_same_object(thing):
    model = small_model(similarity=Holder, tables={"log": ["entry"]})

    def places(model):
        graph, link = model.network, (model.leaders_of(0)[0], 0)
        (agent,) = model.agents_by_type[mesa.Agent]
        holders = model, model.users[1], model.users[2], agent, model.rules["similarity"]
        return [*map(vars, holders), graph.graph, graph.nodes[3], graph.edges[link]]

    agent = mesa.Agent(model)
    for place in places(model):
        place["thing"] = thing
    agent.deep = {"in": [(thing,)]}
    model.datacollector.add_table_row("log", {"entry": thing})
    model = reloaded(model, similarity=Holder, agent_classes=[mesa.Agent])
    assert repr(model.thing) == repr(thing)
    assert all(place["thing"] is model.thing for place in places(model))
    assert places(model)[3]["deep"]["in"][0][0] is model.thing
    assert model.datacollector.tables["log"]["entry"][0] is model.thing


def test_equal_objects_stay_apart():
    model = small_model()
    model.things = [[], [], np.zeros(2), np.zeros(2)]
    things = reloaded(model).things
    things[0].append(1), things[2].fill(1)
    assert (things[1], things[3].sum()) == ([], 0)


def outline(value, seen):
    """A description in which identity shows."""
    if not isinstance(value, list | tuple | dict) or value == ():
        return value
    if id(value) in seen:
        return f"number {seen[id(value)]}"
    seen[id(value)] = len(seen)
    items = value.values() if isinstance(value, dict) else value
    return type(value), [outline(each, seen) for each in items]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(st.sampled_from([list, dict, tuple]), st.lists(st.integers(0, 7))), max_size=8
    ),
    st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=8),
)
def test_any_tangle_of_containers_keeps_its_shape(parts, late_links):
    made = [[]]
    for kind, earlier in parts:
        items = [made[number % len(made)] for number in earlier[:3]]
        made.append(dict(enumerate(items)) if kind is dict else kind(items))
    lists = [each for each in made if type(each) is list]
    for holder, held in late_links:
        lists[holder % len(lists)].append(made[held % len(made)])
    pack = Packing(Census([made[-1]], ()), None)
    tree = pack(made[-1])
    assert outline(Unpacking(pack.table, None)(tree), {}) == outline(made[-1], {})


def test_a_long_ring_is_saved_and_deep_nesting_is_named():
    model = small_model()
    model.ring = [{} for _ in range(3000)]
    for before, each in zip(model.ring, model.ring[1:] + model.ring[:1], strict=True):
        before["next"] = each
    ring = reloaded(model).ring
    assert (ring[0]["next"] is ring[1], ring[-1]["next"] is ring[0]) == (True, True)

    model.ring = []
    for _ in range(99):
        model.ring = [model.ring]
    assert reloaded(model).ring == model.ring
    model.ring = [model.ring]
    with pytest.raises(InputError, match="'ring' holds a list within 100 other containers"):
        model.save("model.zip")


@pytest.mark.parametrize("is_whole_kept", [True, False])
def test_views_stay_views_of_the_same_memory(is_whole_kept):
    def views(whole):
        parts = [
            whole[1],
            whole[:, 2],
            whole.T[::-1, ::2],
            whole[2:].view(np.int64),
            whole[1, 2, ...],
        ]
        return parts + [whole, whole.ravel()] * is_whole_kept

    model = small_model()
    model.views = views(np.arange(20.0).reshape(4, 5))
    loaded = reloaded(model)
    for number in range(len(model.views)):
        for each in (model, loaded):
            each.views[number][...] += 1
        assert [v.tolist() for v in loaded.views] == [v.tolist() for v in model.views]


@pytest.mark.parametrize(
    "layout",
    [
        ("O", 0, (1,), (8,)),
        ("<f8", 0, (99,), (8,)),
        ("<f8", -8, (1,), (8,)),
        ("<f8", 0, (2,), (-8,)),
    ],
)
def test_a_view_beyond_its_memory_is_refused(layout):
    model = small_model()
    model.whole = np.zeros(4)
    model.part = model.whole[1:]
    model.save("model.zip")
    facts = read_archive("model.zip", "checkpoint", FORMAT_VERSION)
    facts["own"]["shared"][-1] = Reference("view", (0, *layout))
    write_archive(Path("model.zip"), "checkpoint", FORMAT_VERSION, facts)
    with pytest.raises(InputError, match="damaged or altered"):
        NewsModel.load("model.zip")


@pytest.mark.parametrize(
    "part",
    [
        "users", "news", "planned_changes", "agents", "agents_by_type", "random", "rng",
        "agents_by_type[User]", "network", "network.graph", "datacollector", "rules['rewiring']",
        "datacollector.model_vars", "datacollector.model_vars['approvals']", "news[0]",
        "datacollector.model_vars['mine']", "datacollector.tables", "datacollector.tables['log']",
    ],
)  # fmt: skip
def test_a_part_of_the_model_stays_that_part(part):
    def get(model):
        return eval(f"model.{part}", {"model": model, "User": User})

    own = {"model_reporters": {"mine": "steps"}, "tables": {"log": ["entry"]}}
    model = small_model(3, **own)
    model.users[0].held = get(model)
    model = after(2, reloaded(model, **own))
    assert model.users[0].held is get(model)
    assert model.metrics_frame().drop(columns="mine").equals(small_model(5).metrics_frame())


def test_a_set_of_agents_and_a_news_of_ones_own_keep_their_identity_and_values():
    model = small_model(3)
    model.club = model.users[0].club = model.agents.select(at_most=3)
    model.draft = model.users[0].draft = News(0, 7, 99, 0b11, 0.5)
    model = reloaded(model)
    assert model.club is model.users[0].club
    assert model.draft is model.users[0].draft
    assert (model.club.get("number"), model.draft) == ([0, 1, 2], News(0, 7, 99, 0b11, 0.5))


def test_a_transient_attribute_that_others_hold_stays_theirs():
    class Forgetful(Moderated):
        transient = ("blocked", "grudges")

    assert_same_run(after(30, reloaded(after(10, Forgetful()))), after(40, Moderated()))


@pytest.mark.parametrize("transient", [(), ("visits", "log")])
def test_a_rules_setup_does_not_reset_what_was_loaded(transient):
    class Counting(Holder):
        def setup(self, model):
            self.visits = model.visits = getattr(model, "visits", np.empty(1))
            self.visits[0] = 0
            self.log = model.log = []

        def on_ratings(self, model, ratings):
            self.visits += 1
            self.log.append(model.steps)

    Counting.transient = transient
    model = after(2, reloaded(small_model(3, similarity=Counting), similarity=Counting))
    assert (model.visits[0], model.log) == (5, [1, 2, 3, 4, 5])


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickled, reloaded])
def test_whoever_holds_the_graph_holds_the_live_graph_of_the_copy(duplicate):
    model = small_model(3)
    model.graph = model.users[0].graph = model.network
    assert len(model.network.edges) == 105
    branch = reloaded(after(3, duplicate(model)))
    assert_same_run(branch, small_model(6))
    branch = duplicate(model)
    assert branch.graph is branch.users[0].graph is branch.network
    branch.graph.clear_edges()
    assert (branch.leaders_of(0), len(branch.graph.edges)) == ([], 0)
    assert_same_run(model, small_model(3))
    assert type(pickled(model.network)).__name__ == "DiGraph"


def test_a_graph_pickled_before_its_model_is_plain_and_the_models_is_live():
    model = small_model(3)
    graph, model = pickled((model.network, model))
    graph.clear()
    assert_same_run(after(3, model), small_model(6))


def test_news_can_be_kept_in_sets_and_as_keys():
    model = small_model(3)
    model.seen, model.scores = set(model.news[:4]), {model.news[1]: 2}
    model = reloaded(model)
    assert (model.seen, model.scores[model.news[1]]) == (set(model.news[:4]), 2)


def test_attributes_in_slots_are_saved():
    @dataclass(slots=True)
    class Compact(Holder):
        steps: list = field(default_factory=list)

    class Lean(User):
        __slots__ = ("steps", "unset")

    own = {"similarity": Compact, "user_class": Lean}
    model = small_model(**own)
    model.users[0].steps = model.rules["similarity"].steps = [1]
    model = reloaded(model, **own)
    assert model.users[0].steps is model.rules["similarity"].steps
    assert model.users[0].steps == [1]


def test_a_class_whose_agents_have_all_gone_keeps_its_empty_set():
    model = small_model()
    model.add_user(kind="always_liker").remove()
    groups = reloaded(model).agents_by_type
    assert [(cls, len(group)) for cls, group in groups.items()] == [
        (cls, len(group)) for cls, group in model.agents_by_type.items()
    ]


def test_what_a_rules_setup_does_to_the_run_is_not_done_again():
    class Meddling(Holder):
        def setup(self, model):
            for user in model.agents:
                user.threshold -= 0.5
                user.activity, user.tastes = user.activity / 2, user.tastes ^ 1
            model.users[3].kind = "spammer"
            model.users[4].submit(2)
            model.network.add_edges_from((0, user) for user in range(1, 35))
            model.change(reads=1)

    model = small_model(9, similarity=Meddling)
    model.users[3].kind = "honest"
    model.change(reads=2)
    assert_same_run(after(9, reloaded(model, similarity=Meddling)), after(9, model))


def test_a_rules_setup_cannot_add_its_users_again():
    class Recruiting(Holder):
        def setup(self, model):
            model.add_user()

    with pytest.raises(InputError, match="would add its users twice"):
        reloaded(small_model(2, similarity=Recruiting), similarity=Recruiting)


def test_text_drawn_by_numpy_is_saved():
    model = small_model()
    model.mood = model.rng.choice(["calm", "wild"])
    assert repr(reloaded(model).mood) == repr(model.mood)
