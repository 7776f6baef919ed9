"""A slip in a user's code or plan harms no array, and loses no table."""

import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import (
    SMALL,
    SMALL_FLAGS,
    assert_refused,
    assert_same_run,
    invoke,
    reloaded,
    small_model,
)

from tastemates import InputError, NewsModel, User, plain, sweep
from tastemates.model.engine.ratings import Batch
from tastemates.model.feeds import RECOMMENDERS
from tastemates.model.strength import SIMILARITIES

WILD = [[10**9], [-1], [35], [2**32], np.array([10**9], np.int32), [0.5], [[0]], 3, None]


@pytest.mark.parametrize("similarity", SIMILARITIES)
@pytest.mark.parametrize("recommender", RECOMMENDERS)
def test_a_wild_number_never_reaches_a_kernel(recommender, similarity):
    values = {"recommender": recommender, "similarity": similarity}
    model, fine = small_model(10, **values), np.zeros(1, np.int32)
    rules = model.rules
    with warnings.catch_warnings(action="ignore"):
        of_pairs = [model.strengths, model.overlaps.counts]
        calls = [model.links.links_to, model.links.links_from, model.catalogue.reputations]
        calls += [lambda users, ratings=model.ratings: ratings.have_rated(users, fine)]
    of_pairs += [lambda *pair: rules["similarity"].of_pairs(model, *pair)]
    calls += [lambda users: rules["recommender"].feeds(model, users)]
    if recommender in ("social", "forwarding"):
        calls += [lambda users: rules["recommender"].on_ratings(model, Batch(users, fine, fine))]
        with pytest.raises(InputError, match="A news is a number"):
            rules["recommender"].on_ratings(model, Batch(fine, fine + 10**9, fine + 1))
    attempts = [(call, wild) for call in calls for wild in WILD]
    for wild in (*WILD, [0, 1]):
        attempts += [(call, *pair) for call in of_pairs for pair in ((wild, fine), (fine, wild))]
    attempts += [
        (rules["recommender"].feed, model, 10**9),
        (rules["similarity"].between, model, 0, 10**9),
        (rules["similarity"].to_everyone, model, 0, 10**6),
    ]
    for call, *arguments in attempts:
        with pytest.raises(InputError):
            call(*arguments)
    model.run(10)
    assert_same_run(model, small_model(20, **values))


def scribbling(base):
    """A rule that overwrites every array that it is handed, once it has answered."""

    def spoil(name):
        def hook(self, model, *arguments):
            answer = getattr(base, name)(self, model, *arguments)
            for each in arguments:
                for array in each if isinstance(each, tuple) else [each]:
                    array[...] = 10**9
                    self.spoilt = self.spoilt | {name}
            return answer

        return hook

    hooks = ("of_pairs", "feeds", "on_ratings", "on_rewiring", "on_edits")
    own = {name: spoil(name) for name in hooks if hasattr(base, name)}
    return type(base.__name__, (base,), own | {"spoilt": frozenset(), "__module__": __name__})


@pytest.mark.parametrize("rewiring", ["hybrid", "global", plain.Hybrid])
def test_a_hook_may_overwrite_the_arrays_that_it_gets(rewiring):
    rules = {"similarity": plain.Agreement, "recommender": plain.Social, "rewiring": rewiring}
    spoiling = {n: r if isinstance(r, str) else scribbling(r) for n, r in rules.items()}
    runs = [small_model(12, users=14, turnover=0.05, **each) for each in (spoiling, rules)]
    assert_same_run(*runs)
    assert runs[0].rules["similarity"].spoilt == {
        "of_pairs", "on_ratings", "on_rewiring", "on_edits",
    }  # fmt: skip


def test_editing_a_table_or_the_list_of_changes_leaves_the_model_alone():
    model = small_model(10)
    model.change(reads=3)
    model.changes[0]["reads"] = 1
    model.changes.clear()
    assert model.changes == [{"step": 10, "reads": 3}]
    for name in ("users_frame", "news_frame", "ratings_frame", "metrics_frame", "cascades_frame"):
        frame = getattr(model, name)()
        for column in frame.select_dtypes("number"):
            frame.loc[:, column] = 10**6
    model.run(10)
    assert_same_run(model, small_model(20))


def test_what_names_a_user_who_left_by_chance_is_left_out(caplog):
    alone = small_model(10, turnover=0.05)
    gone = next(user.number for user in alone.users if user.has_left)
    first, second, third = list(alone.network)[:3]
    kept = {"step": 10, "reads": 2, "link": [[first, second]], "leave": [third]}
    plan = [
        kept | {"link": [[gone, first], [first, second]], "leave": [gone, third]},
        {"step": 12, "publish_as": gone, "unlink": [[first, gone]]},
    ]
    model = small_model(15, turnover=0.05, changes=plan)
    assert f"step 12 names users who have left: {gone}." in caplog.text
    assert model.changes == [kept, {"step": 12}]
    assert_same_run(reloaded(model), small_model(15, turnover=0.05, changes=[kept]))


PLAN = [{"step": 2, "leave": [5]}, {"step": 4, "publish_as": 5}, {"step": 4, "reads": 2}]


def test_a_change_that_cannot_be_made_is_refused_with_its_step_complete():
    class Counting(NewsModel):
        counted = 0

        def step(self):
            super().step()
            self.counted += 1

    model = Counting(**SMALL, seed=1, changes=PLAN)
    with pytest.raises(InputError, match=r"step 4 cannot be made\. User 5 has left"):
        model.run(10)
    assert model.steps == model.counted == 4
    for each in (reloaded(model), model):
        each.run(6)
        assert_same_run(each, small_model(10, changes=PLAN[::2]))


def test_the_command_writes_the_tables_before_it_refuses_a_change(tmp_path):
    (tmp_path / "plan.toml").write_text(
        "changes = [{step = 2, leave = [5]}, {step = 4, publish_as = 5}]"
    )
    result = invoke("run", "plan.toml", *SMALL_FLAGS, "--steps=9", "--seed=1", "--out=out")
    assert_refused(result, "User 5 has left", "tastemates resume")
    assert len(pd.read_csv("out/metrics.csv")) == 5
    assert invoke("resume", "out").exit_code == 0
    assert len(pd.read_csv("out/metrics.csv")) == 10


def fragile(subject):
    return 1 / (getattr(subject, "model", subject).steps - 3)


class Fragile(NewsModel):
    share = property(fragile)


class FragileUser(User):
    share = property(fragile)


@pytest.mark.parametrize("reporter", [fragile, "share"])
@pytest.mark.parametrize("argument", ["model_reporters", "agent_reporters", "agenttype_reporters"])
def test_a_failing_reporter_is_named_with_its_step(argument, reporter):
    reporters = {"inverse": reporter}
    given = {FragileUser: reporters} if argument == "agenttype_reporters" else reporters
    model = Fragile(**SMALL, user_class=FragileUser, **{argument: given})
    with pytest.raises(ZeroDivisionError, match="reporter 'inverse' failed at step 3") as caught:
        model.run(5)
    assert caught.traceback[-1].name == "fragile"
    assert model.metrics_frame()["step"].tolist() == [0, 1, 2, 3]


def test_a_sweep_names_the_failing_reporter():
    with pytest.raises(RuntimeError, match="reporter 'inverse' failed at step 3"):
        sweep(
            model_reporters={"inverse": fragile}, replicates=1, steps=5, workers=1, progress=False,
            **SMALL,
        )  # fmt: skip
