"""Random programs over the public API, run on two models that must never differ.

The *tried* model gets every call and question, and is saved, loaded and copied on the way. The
*steady* one gets only the calls that were accepted. So a resumed model equals the uninterrupted
one, and neither a refused call nor a question changes anything.

`make boundscheck` runs this with every array index in the kernels checked. For a longer search,
set TASTEMATES_PROGRAMS to the number of programs.
"""

import copy
import math
import os
import pickle
from contextlib import suppress

import networkx as nx
import numba
import numpy as np
import pandas as pd
import pytest
from helpers import assert_same_run, reloaded
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tastemates import InputError, NewsModel, Similarity, User
from tastemates.model.engine import catalogue
from tastemates.model.settings.parameters import DECLARATIONS

REFUSALS = (InputError, nx.NetworkXError)
KINDS = ["honest", "spammer", "random_rater", "always_liker", "always_disliker", "troll"]
one_of = lambda *values: st.sampled_from(values)  # noqa: E731
places = st.integers(0, 40)
numbers = st.integers(0, 11) | one_of(12, 15, -1, 10**6, 2**40, "user 3", None)
shares = one_of(0.5, 0, 1, 0.1, 2, -1, math.nan, None)
TRAITS = {
    "kind": one_of(*KINDS), "tastes": st.integers(-1, 33), "activity": shares,
    "submission": shares, "noise": shares, "threshold": shares, "quality": shares,
}  # fmt: skip
LIVE = {
    "reads": one_of(1, 5, 0), "threshold": shares, "damping": shares, "similarity_weight": shares,
    "rewiring": one_of(*DECLARATIONS["rewiring"].choices), "random_share": shares,
    "spammers": shares, "turnover": shares, "drift": shares, "serendipity": shares,
    "leaders": st.just(2), "reseed": st.integers(-1, 2),
}  # fmt: skip
CHOSEN = ("recommender", "rewiring", "similarity", "quality")
STARTS = {
    **{name: one_of(*DECLARATIONS[name].choices) for name in CHOSEN},
    "users": one_of(10, 4), "rewire_every": one_of(1, 3), "memory": one_of(None, 3),
    "submission": one_of(0.3, 1), "submission_is_rating": st.booleans(),
    "similarity_weight": one_of(1, 0.5), "turnover": one_of(0, 0.1), "max_noise": one_of(0, 1),
}  # fmt: skip


def some_of(choices):
    """One or two of the entries, so that not nearly every call has a bad one."""
    names = st.lists(one_of(*choices), min_size=1, max_size=2, unique=True)
    return names.flatmap(lambda chosen: st.fixed_dictionaries({n: choices[n] for n in chosen}))


class Meddler(User):
    """Edits the model in the middle of steps, and shares a diary with it."""

    def setup(self):
        self.diary = self.model.diary

    def step(self):
        super().step()
        model, pick = self.model, self.random.choice
        other, news = pick(model.users), pick(model.news or [None])
        deeds = [
            other.remove,
            lambda: model.add_user().rate(news, True),
            lambda: model.add_user().submit(1),
            lambda: model.network.add_edge(other.number, self.number, since=self.diary),
            lambda: model.network.remove_edge(other.number, self.number),
            lambda: other is self or other.rate(news, False),
            lambda: setattr(other, "kind", pick(KINDS)),
            lambda: setattr(self, "tastes", other.tastes),
            lambda: model.change(reads=pick([1, 4])),
            lambda: model.recommend(other.number),
            lambda: model.strength(self.number, other.number),
        ]
        if self.random.random() < 0.3 and len(model.agents) < 20:
            with suppress(*REFUSALS):
                pick(deeds)()
                self.diary.append(len(self.diary) + other.number)


class Listener(Similarity):
    """Keeps its own picture of users and links, from the hooks alone."""

    def setup(self, model):
        self.present, self.links = set(model.network), set(model.network.edges)

    def of_pairs(self, model, followers, leaders):
        return (followers * leaders + len(model.news)) % 7

    def on_ratings(self, model, ratings):
        assert self.present.issuperset(ratings.users.tolist())

    def on_rewiring(self, model, swaps):
        self.on_edits(model, swaps[:, [1, 0]], swaps[:, [2, 0]])

    def on_edits(self, model, removed, added):
        self.links -= set(map(tuple, removed.tolist()))
        self.links |= set(map(tuple, added.tolist()))

    def on_join(self, model, user):
        self.present.add(user)

    def on_leave(self, model, user):
        self.present.remove(user)


class Diarist(NewsModel):
    def __init__(self, **values):
        self.diary = []
        super().__init__(**values)


def at(items, place):
    return items[place % len(items)] if items else None


def picture(model):
    graph = model.network
    return (
        model.steps, model.parameters, model.changes, model.diary, model.news,
        list(graph.nodes(data=True)), list(graph.edges(data=True)),
    )  # fmt: skip


class Programs(RuleBasedStateMachine):
    @initialize(
        values=st.fixed_dictionaries(STARTS),
        seed=st.integers(0, 99),
        has_names=st.booleans(),
        user_class=one_of(Meddler, None),
        is_listening=st.booleans(),
    )
    def start(self, values, seed, has_names, user_class, is_listening):
        self.own = {"user_class": user_class} | ({"similarity": Listener} if is_listening else {})
        values |= {"dimensions": 5, "active_tastes": 2, "leaders": 2, "threshold": 1}
        if has_names:
            names = [f"user {number}" for number in range(values.pop("users"))]
            values["users_file"] = pd.DataFrame({"name": names})
        self.tried, self.steady = (
            Diarist(activity=0.6, seed=seed, **values | self.own) for _ in range(2)
        )
        self.step(2)

    def call(self, action):
        try:
            answer = action(self.tried)
        except REFUSALS:
            return
        assert repr(action(self.steady)) == repr(answer)

    @rule(steps=st.integers(1, 4))
    def step(self, steps):
        self.tried.run(steps), self.steady.run(steps)

    @rule(how=one_of("save", "deepcopy", "pickle"), steps=st.integers(0, 2))
    def interrupt(self, how, steps):
        if how == "save":
            self.tried = reloaded(self.tried, **self.own)
        elif how == "pickle":
            self.tried = pickle.loads(pickle.dumps(self.tried))
        else:
            original, self.tried = self.tried, copy.deepcopy(self.tried)
            original.run(1)
        self.step(steps)

    @rule(values=some_of(LIVE))
    def change(self, values):
        self.call(lambda model: model.change(**values))

    @rule(user=numbers, quality=shares)
    def publish(self, user, quality):
        self.call(lambda model: model.publish(user, quality))

    @rule(traits=some_of(TRAITS | {"name": one_of("user 3", "Ann")}))
    def join(self, traits):
        self.call(lambda model: model.add_user(**traits))

    @rule(user=places, others=st.lists(numbers, max_size=4) | st.just(range(99)))
    def leave(self, user, others):
        self.call(lambda model: at(model.users, user).remove())
        self.call(lambda model: model.network.remove_nodes_from(others))

    @rule(links=st.lists(st.tuples(numbers, numbers), max_size=3), mark=st.integers(0, 1))
    def link(self, links, mark):
        self.call(lambda model: model.network.add_edges_from(links, mark=[mark]))

    @rule(first=places, every=st.integers(1, 9))
    def unlink(self, first, every):
        links = list(self.steady.network.edges)[first % every :: every]
        self.call(lambda model: model.network.remove_edges_from(links))

    @rule(user=places, traits=some_of(TRAITS | {"number": numbers}), is_on_node=st.booleans())
    def set_traits(self, user, traits, is_on_node):
        if is_on_node:
            self.call(lambda model: model.network.add_node(user % len(model.users), **traits))
        for name, value in {} if is_on_node else traits.items():
            self.call(lambda model, n=name, v=value: setattr(at(model.users, user), n, v))

    @rule(
        news=places,
        edit=some_of({"attributes": TRAITS["tastes"], "quality": shares, "born": places}),
    )
    def edit_news(self, news, edit):
        for name, value in edit.items() if self.steady.news else ():
            self.call(lambda model, n=name, v=value: setattr(at(model.news, news), n, v))

    @rule(user=places, news=st.lists(places, min_size=1, max_size=4), approved=st.booleans())
    def rate(self, user, news, approved):
        for each in news:
            self.call(lambda m, n=each: at(m.users, user).rate(at(m.news, -n), approved))

    @rule(user=places, quality=shares)
    def submit(self, user, quality):
        self.call(lambda model: at(model.users, user).submit(quality))

    @rule(first=numbers, second=numbers)
    def ask(self, first, second):
        model = self.tried
        for question in ("recommend", "leaders_of", "followers_of", "reputation", "cascade"):
            with suppress(InputError):
                getattr(model, question)(first)
        for question in ("overlap", "similarity", "strength"):
            with suppress(InputError):
                getattr(model, question)(first, second)

    @invariant()
    def both_are_alike(self):
        assert picture(self.tried) == picture(self.steady)

    @invariant()
    def the_answers_agree_with_each_other(self):
        model, graph = self.tried, self.tried.network
        assert list(graph) == sorted(model.agents.get("number"))
        links = {(leader, user) for user in graph for leader in model.leaders_of(user)}
        assert set(graph.edges) == links
        assert all(leader != user and leader in graph for leader, user in links)
        if "similarity" in self.own:
            listener = model.rules["similarity"]
            assert (listener.present, listener.links) == (set(graph), links)

        memory, counts_own = (
            model.parameters.memory or math.inf,
            model.parameters.submission_is_rating,
        )
        remembered = [news for news in model.news if news.born > model.steps - memory]
        rated = {user: model.ratings_of(user) for user in graph}
        for i, j in links:
            common = [
                rated[i][news.number] == rated[j][news.number]
                for news in remembered
                if news.number in rated[i].keys() & rated[j].keys()
                and (counts_own or news.author not in (i, j))
            ]
            assert model.overlap(i, j) == (len(common), sum(common))
        assert all(rated[user].keys().isdisjoint(model.recommend(user)) for user in graph)

    def teardown(self):
        if hasattr(self, "steady"):
            self.interrupt("save", 2)
            assert_same_run(self.tried, self.steady)


@pytest.mark.slow
class TestPrograms(Programs.TestCase):
    settings = settings(
        max_examples=int(os.environ.get("TASTEMATES_PROGRAMS", 30)),
        stateful_step_count=20,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="`make boundscheck` runs it")
def test_the_models_kernels_check_their_bounds_in_this_run():
    tallies = np.zeros((9, 4), np.int64)[:3]
    with pytest.raises(IndexError):
        catalogue._equation_7(np.array([3], np.int32), tallies, 3, np.empty(1))
