"""What Mesa users do by habit either works, or raises an error that says what to do."""

import pickle

import mesa
import pytest
from helpers import SMALL, assert_same_run, reloaded, small_model

from tastemates import InputError, NewsModel, Spammer, User
from tastemates.model.mesa_bridge import HAS_EVENTS

with_events = pytest.mark.skipif(not HAS_EVENTS, reason="Mesa 3.3 has no events")


def with_step(step, steps=0, **values):
    model = type("Mine", (NewsModel,), {"step": step})(**{"seed": 1, **SMALL, **values})
    model.run(steps)
    return model


@pytest.mark.parametrize("is_after", [True, False])
def test_collecting_again_changes_no_metric(is_after):
    def step(self):
        self.datacollector.collect(self)
        NewsModel.step(self)
        self.mood = self.steps
        if is_after:
            self.datacollector.collect(self)

    own = {"model_reporters": {"mood": lambda model: getattr(model, "mood", 0)}}
    own["agent_reporters"] = {"fans": "followers"}
    model = reloaded(with_step(step, 10, approval_window=4, **own), **own)
    model.run(5)
    metrics = model.metrics_frame()
    assert metrics.drop(columns="mood").equals(small_model(15, approval_window=4).metrics_frame())
    assert metrics["mood"].iloc[-1] == (15 if is_after else 14)
    assert len(model.datacollector.get_agent_vars_dataframe()) == 16 * 35


def test_a_datacollector_of_ones_own_adds_to_ours():
    class Mine(NewsModel):
        def __init__(self, **kwargs):
            super().__init__(**kwargs)
            self.datacollector = mesa.DataCollector(
                {"double": self.double},
                {"fans": "followers"},
                {Spammer: {"output": "submission"}},
                {"log": ["step"]},
            )
            self.datacollector.collect(self)

        def double(self):
            return 2 * self.steps

        def step(self):
            super().step()
            self.datacollector.add_table_row("log", {"step": self.steps})
            self.datacollector.collect(self)

    model = Mine(seed=1, spammers=0.2, **SMALL)
    model.run(3)
    model = reloaded(model)
    model.run(2)
    collector = model.datacollector
    assert model.metrics_frame()["double"].tolist() == [0, 2, 4, 6, 8, 10]
    assert model.metrics_frame()["approval_fraction"].notna().any()
    assert collector.get_table_dataframe("log")["step"].tolist() == [1, 2, 3, 4, 5]
    assert len(collector.get_agenttype_vars_dataframe(Spammer)) == 6 * 7


def test_all_forms_of_reporter_work_and_keep_their_values():
    class Hoarding(User):
        def setup(self):
            self.steps = []

        def step(self):
            self.steps.append(self.model.steps)

    model = small_model(
        2, user_class=Hoarding, activity=1,
        model_reporters={"sum": [sum, [[1, 2]]], "feed_fill": "steps", "memory": lambda model: 7},
        agent_reporters={"steps": "steps", "plus": [lambda user, n: user.number + n, [10]]},
    )  # fmt: skip
    assert model.metrics_frame()[["sum", "feed_fill", "memory"]].iloc[-1].tolist() == [3, 2, 7]
    first = model.datacollector.get_agent_vars_dataframe().xs(1, level="AgentID")
    assert first.to_dict("list") == {"steps": [[], [1], [1, 2]], "plus": [10] * 3}


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda self: self.agents.shuffle_do("step"), r"call super\(\).step\(\)"),
        (lambda self: None, r"must call super\(\).step\(\)"),
        (lambda self: (NewsModel.step(self), NewsModel.step(self)), "once"),
        (lambda self: self.step(), "under way"),
        (lambda self: self.save("model.zip"), "under way"),
    ],
)
def test_a_step_that_cannot_work_says_so(step, message):
    with pytest.raises(RuntimeError, match=message):
        with_step(step, 1)


def test_what_users_hand_in_between_steps_is_saved():
    model = small_model(3)
    model.users[2].submit(1.5)
    loaded = reloaded(model)
    model.run(3), loaded.run(3)
    assert 1.5 in loaded.news_frame()["quality"].tolist()
    assert_same_run(model, loaded)


@pytest.mark.parametrize(
    ("habit", "message"),
    [
        (lambda model: User(model, 35, 7, 0.1, 0, 2, 1), "add_user"),
        (lambda model: User(model), "add_user"),
        (lambda model: Spammer.create_agents(model, 3), "add_user"),
        (lambda model: model.register_agent(model.users[0]), "add_user"),
        (lambda model: setattr(model, "threshold", 1), r"model.change\(threshold"),
        (lambda model: setattr(model, "rewiring", "none"), r"model.change\(rewiring"),
        (lambda model: model.agents.set("followers", 3), "model.network"),
        (lambda model: model.agents.set("kind", "troll"), "one of honest"),
    ],
)
def test_a_habit_that_cannot_work_leaves_the_run_intact(habit, message):
    model = small_model(3)
    with pytest.raises((InputError, AttributeError), match=message):
        habit(model)
    model.run(3)
    assert_same_run(model, small_model(6))


def test_editing_the_agent_set_or_replacing_a_generator_is_noticed():
    model = small_model()
    model.rng = small_model().rng
    with pytest.raises(InputError, match="reset_rng"):
        model.save("model.zip")
    model.agents.remove(model.users[0])
    with pytest.raises(RuntimeError, match=r"agent.remove\(\)"):
        model.step()


def test_assigning_a_kind_converts_the_user():
    class Mine(Spammer):
        kind = "spammer"

    model = small_model(3, user_class=Mine)
    user = model.users[4]
    user.kind = "spammer"
    assert (list(model.agents_by_type[Mine]), user.quality, user.submission) == ([user], 0.1, 1)
    model.run(20)
    assert model.metrics_frame()["spam_ratings"].sum() > 0
    user.kind = "honest"
    assert (type(user), user.quality, user.submission) == (User, 1, SMALL["submission"])


def test_a_subclass_keeps_attributes_of_its_own_under_our_later_names():
    class Proud(User):
        def setup(self):
            self.reputation = "spotless"

    model = reloaded(small_model(5, user_class=Proud), user_class=Proud)
    assert model.users[0].reputation == "spotless"
    assert model.users_frame().equals(small_model(5).users_frame())


class Editor(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.picks = []

    def step(self):
        self.picks.append(self.random.choice(list(self.model.agents)))


class Intern(Editor):
    pass


class Newsroom(NewsModel):
    transient = ("pen",)

    def __init__(self, desks=1, seed=None):
        super().__init__(seed=seed, agent_reporters={"id": "unique_id"}, **SMALL)
        self.desks, self.pen, self.notes = desks, object(), {}
        self.chief, self.leaving = Editor(self), Editor(self)
        self.users[1].remove()

    def step(self):
        if self.steps == 2:
            self.leaving.remove()
            self.leaving = None
            Intern(self)
            self.favourites = self.agents.select(at_most=3)
            self.add_user().pos = (1, 2)
            self.agents.shuffle(inplace=True)
        super().step()
        self.agents.select(agent_type=Editor).do("step")
        self.notes[self.steps] = self.news[-1:]


def test_a_subclass_and_its_other_agents_survive_a_checkpoint():
    model = Newsroom(desks=3, seed=1)
    model.run(4)
    model.save("room.zip")
    with pytest.raises(InputError, match=r"Newsroom\.load"):
        NewsModel.load("room.zip")
    with pytest.raises(InputError, match="agent_classes"):
        Newsroom.load("room.zip")
    loaded = Newsroom.load("room.zip", agent_classes=[Intern])
    for each in (model, loaded):
        each.run(4)
        each.add_user()
    assert_same_run(model, loaded)
    assert (loaded.desks, loaded.notes, loaded.users[35].pos) == (3, model.notes, (1, 2))
    assert loaded.favourites.get("number") == [0, 2, 3]
    assert loaded.chief in loaded.agents
    assert [a.unique_id for a in loaded.chief.picks] == [a.unique_id for a in model.chief.picks]
    ids = loaded.agents.get("unique_id")
    assert ids == model.agents.get("unique_id")
    assert len(set(ids)) == len(ids) == 38


def test_an_attribute_that_cannot_be_stored_is_named():
    model = small_model()
    model.grid = object()
    with pytest.raises(InputError, match=r"'grid' holds a object.*transient"):
        model.save("model.zip")


@pytest.mark.parametrize("method", ["reset_rng", "reset_randomizer"])
def test_reseeding_gives_another_future_that_can_be_repeated(method):
    values = {"recommender": "random", "max_noise": 1}
    one, other = small_model(5, **values), small_model(5, **values)
    getattr(one, method)(2), getattr(other, method)(3)
    one = reloaded(one)
    one.run(5), other.run(5)
    assert one.metrics_frame()[:6].equals(other.metrics_frame()[:6])
    assert not one.news_frame()["author"].equals(other.news_frame()["author"])
    assert_same_run(one, small_model(10, changes=one.changes, **values))


def test_changes_made_anywhere_in_a_step_are_listed_so_that_they_repeat():
    def step(self):
        if self.steps == 3:
            self.change(threshold=1)
            self.publish(4)
            self.users[5].remove()
        NewsModel.step(self)
        if self.steps == 5:
            self.change(reads=1)

    class Meddling(User):
        def step(self):
            if self.model.steps == 7 and self.number == 0:
                self.model.change(threshold=3)
            super().step()

    model = with_step(step, 10, user_class=Meddling, activity=1)
    assert [change["step"] for change in model.changes] == [2, 2, 2, 5, 7]
    assert_same_run(model, small_model(10, changes=model.changes, activity=1))


def test_a_pickled_model_goes_on():
    model = small_model(5, turnover=0.02)
    assert len(model.network) == 35
    model = pickle.loads(pickle.dumps(model))
    model.run(5)
    assert_same_run(model, small_model(10, turnover=0.02))


class Eventful(NewsModel):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.fired = []
        self.schedule_event(self.note, at=2)
        self.schedule_event(self.add_user, at=7.5)
        self.schedule_event(self.users[3].remove, at=8)
        self.again = self.schedule_recurring(self.note, mesa.time.Schedule(interval=3, count=3))

    def note(self):
        self.fired.append(self.time)
        if self.time == 6:
            self.save("inside.zip")


@with_events
@pytest.mark.parametrize("file", ["between.zip", "inside.zip"])
def test_events_survive_a_checkpoint_and_fire_once(file):
    model = Eventful(seed=1, **SMALL)
    model.run_for(4.5)
    model.save("between.zip")
    model.run_until(14)
    loaded = Eventful.load(file)
    loaded.run_until(14)
    assert loaded.fired == model.fired == [2, 3, 6, 9]
    assert (loaded.again.execution_count, loaded.again.is_active) == (3, False)
    assert_same_run(loaded, model)


@with_events
def test_a_scheduled_function_is_handed_over_on_loading():
    calls = []

    def ring():
        calls.append(True)

    model = small_model(2)
    model.schedule_event(ring, at=4)
    with pytest.raises(InputError, match=r"'ring'.*events="):
        reloaded(model)
    reloaded(model, events=[ring]).run(3)
    assert calls == [True]


@with_events
@pytest.mark.parametrize("is_in_step", [True, False])
def test_after_an_exception_in_run_for_the_model_says_that_it_cannot_go_on(is_in_step):
    def fail(*_):
        raise ZeroDivisionError

    model = with_step(fail) if is_in_step else small_model()
    model.schedule_event(fail, at=2)
    with pytest.raises(ZeroDivisionError):
        model.run_for(5)
    for attempt in (lambda: model.run_for(1), model.step, lambda: model.save("model.zip")):
        with pytest.raises(RuntimeError, match="did not finish"):
            attempt()


@with_events
def test_a_scenario_of_mesa_counts_as_arguments():
    from mesa.experimental.scenarios import Scenario

    model = NewsModel(scenario=Scenario(rng=1, **SMALL))
    model.run(5)
    assert_same_run(reloaded(model), small_model(5))
    with pytest.raises(InputError, match="Did you mean 'leaders'"):
        NewsModel(scenario=Scenario(leader=3))


def test_reprs_say_what_a_thing_is():
    model = small_model()
    assert repr(model) == "<NewsModel at step 0: 35 users, 0 news, seed 1>"
    assert "35 users and 105 links" in repr(model.network)
    assert repr(model._core.recommender) == "Social()"
