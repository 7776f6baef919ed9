"""A word is free for a subclass, or refused by name. Retired names can still be read."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import mesa
import pytest
from helpers import SMALL, assert_same_run, reloaded, small_model

import tastemates
from tastemates import InputError, NewsModel, User, plain
from tastemates.model.mesa_bridge import HAS_TIME
from tastemates.model.surface.attribute_names import RETIRED

OF_MESA = {"steps", "random", "rng", "agents", "agent_types", "agents_by_type", "agent_id_counter"}
FREE = [
    *(name for name in RETIRED if name not in ("recommender", "rewiring")),
    *("strength", "similarity", "reputation", "overlap", "cascade", "rules", "threshold", "world"),
    *("_build", "_collect", "_network", "_edits", "_announce"),
    *["time"] * (not HAS_TIME),
]
TAKEN = [
    *("users", "news", "names", "network", "changes", "planned_changes", "initial_parameters"),
    *("parameters", "datacollector", "step", "add_user", "users_frame"),
]
FREE_ON_A_MODEL = ["run", "save", "load", "change", "publish", "recommend"]


def subclass(before=(), after=(), in_class=()):
    class Mine(NewsModel):
        def __init__(self, **arguments):
            for name in before:
                setattr(self, name, 0.3)
            super().__init__(**arguments)
            for name in after:
                setattr(self, name, 0.3)

    return type("Mine", (Mine,), dict.fromkeys(in_class, 0.3))


@pytest.mark.parametrize("where", ["before", "after", "in_class"])
def test_free_words_keep_their_values_and_change_no_result(where):
    values = {"turnover": 0.02, "random_raters": 0.1, "max_noise": 1, "seed": 1}
    model = subclass(**{where: FREE})(**SMALL, **values)
    model.run(5)
    model = reloaded(model)
    model.run(5)
    assert {name: getattr(model, name) for name in FREE} == dict.fromkeys(FREE, 0.3)
    assert_same_run(model, small_model(10, **values))
    assert model.agents.get("reputation") == small_model(10, **values).agents.get("reputation")


@pytest.mark.parametrize("where", ["before", "after"])
def test_a_model_may_hide_the_everyday_verbs_as_in_the_releases(where, tmp_path):
    cls = subclass(**{where: FREE_ON_A_MODEL})
    model = cls(**SMALL, seed=1)
    model.parameters = model.parameters.replace(reads=1)
    NewsModel.run(model, 5)
    NewsModel.save(model, tmp_path / "model.zip")
    model = cls.load(tmp_path / "model.zip")
    assert [getattr(model, name) for name in FREE_ON_A_MODEL] == [0.3] * len(FREE_ON_A_MODEL)
    assert (model.steps, model.parameters.reads) == (5, 1)


@pytest.mark.parametrize("name", FREE_ON_A_MODEL)
def test_a_class_cannot_hide_them_since_the_package_calls_them_through_it(name):
    with pytest.raises(AttributeError, match=f"Mine cannot set '{name}'"):
        subclass(in_class=[name])


def test_the_package_calls_none_of_them_on_a_model_that_may_be_a_users():
    package = Path(tastemates.__file__).parent
    call = re.compile(rf"^[^>\"`#\n]*\bmodel\.({'|'.join(FREE_ON_A_MODEL)})\(", re.MULTILINE)
    callers = [path.name for path in package.rglob("*.py") if call.search(path.read_text("utf-8"))]
    assert callers == ["warm_up.py"]


@pytest.mark.parametrize("where", ["before", "after", "in_class"])
@pytest.mark.parametrize("name", [*TAKEN, "_core"])
def test_a_word_that_the_model_needs_is_refused_by_name(name, where):
    with pytest.raises(AttributeError, match=f"Mine cannot set '{name}'"):
        subclass(**{where: [name]})(**SMALL)


@pytest.mark.parametrize("name", ["seed", "steps", "random", "rng", *["time"] * HAS_TIME])
def test_a_value_that_making_the_model_would_overwrite_is_refused(name):
    with pytest.raises(AttributeError, match=f"Mine cannot set '{name}'"):
        subclass(before=[name])(**SMALL)


@pytest.mark.parametrize("name", ["steps", *["time"] * HAS_TIME])
def test_setting_the_clock_is_refused_with_the_model_unharmed(name):
    model = small_model(3)
    now = getattr(model, name)
    setattr(model, name, 100)
    with pytest.raises(RuntimeError, match=f"Do not set {name}"):
        model.step()
    setattr(model, name, now)
    model.run(3)
    assert_same_run(model, small_model(6))


@pytest.mark.parametrize("seed", [None, 7])
def test_a_subclass_may_keep_what_it_passes_on(seed):
    class Keeping(NewsModel):
        def __init__(self, seed=None, recommender="popular", **arguments):
            self.seed, self.recommender, self.running = seed, recommender, True
            super().__init__(seed=seed, recommender=recommender, **arguments)

    model = reloaded(Keeping(seed, **SMALL))
    assert (model.seed, model.recommender) == (model.parameters.seed, "popular")


@pytest.mark.parametrize("name", ["recommender", "rewiring", "similarity", "similarity_measure"])
def test_assigning_a_rule_is_refused_as_it_would_change_nothing(name):
    with pytest.raises(AttributeError, match="would change nothing"):
        setattr(small_model(), name, plain.Social())


@pytest.mark.parametrize(
    ("rule", "name"),
    [
        (plain.Hybrid, "swaps"),
        (plain.Social, "feeds"),
        (plain.Agreement, "name"),
        (plain.Social, "setup"),
    ],
)
def test_a_rule_cannot_hide_what_the_model_calls(rule, name):
    with pytest.raises(AttributeError, match=f"{rule.__name__} cannot set '{name}'"):
        setattr(rule(), name, 0)
    other = plain.Agreement()
    other.swaps = 0
    assert vars(other) == {"swaps": 0}


@dataclass
class Named(plain.Agreement):
    name: str = "mine"


@pytest.mark.parametrize(("rule", "name"), [(Named, "mine"), (Named("other"), "other")])
def test_a_rule_may_define_its_own_name(rule, name):
    model = reloaded(small_model(2, similarity=rule), similarity=rule)
    assert model.parameters.similarity == f"custom:{name}"
    with pytest.raises(InputError, match=f"run with {name} as similarity, but third was"):
        reloaded(model, similarity=Named("third"))


def test_a_user_cannot_hide_a_method_that_their_turn_calls():
    class Opinionated(User):
        def setup(self):
            self.opinion = 0.5

    class Decided(Opinionated):
        def approves(self, news):
            return self.opinion > 0

    with pytest.raises(AttributeError, match="Opinionated cannot set 'opinion'"):
        small_model(user_class=Opinionated)
    model = small_model(5, user_class=Decided)
    assert model.ratings_frame()["approved"].all()
    with pytest.raises(AttributeError, match="Decided cannot set 'rate'"):
        model.users[0].rate = 0.3


def test_retired_names_are_read_with_a_warning_at_the_readers_line():
    model = small_model(5)
    for name in RETIRED:
        with pytest.warns(DeprecationWarning, match=f"model.{name} is internal") as caught:
            getattr(model, name)
        assert caught[0].filename == __file__
    with warnings.catch_warnings(action="ignore"):
        assert len(model.ratings) == len(model.ratings_frame())
        assert model.strengths([0], [1]).tolist() == [model.strength(0, 1)]
        assert model.rewiring.rule is model.rules["rewiring"]
        assert model.completed_steps == 5


def test_a_fault_in_a_property_keeps_its_own_message():
    class Faulty(NewsModel):
        @property
        def links(self):
            return self.misspelt

    with pytest.raises(AttributeError, match="misspelt"):
        Faulty(**SMALL).links  # noqa: B018


def test_every_name_that_the_model_shows_is_mesas_or_documented():
    ours = set(dir(small_model())) - set(dir(mesa.Model())) - OF_MESA
    assert {name for name in ours if name.startswith("_") and name[1] != "_"} <= {
        "_core",
        "_advance_time",
    }
    for name in (name for name in ours if not name.startswith("_")):
        is_attribute = re.search(rf"^ +{name}: ", NewsModel.__doc__, re.MULTILINE)
        assert is_attribute or getattr(NewsModel, name).__doc__, name
