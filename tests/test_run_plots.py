"""`tastemates.plot` draws what the run holds."""

import numpy as np
import pandas as pd
import pytest
from helpers import FORMAT_1, SMALL_FLAGS, invoke, small_model
from matplotlib import pyplot
from matplotlib.figure import Figure

from tastemates import InputError, NewsModel, plot
from tastemates.experiments.leaders import telling_trait

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _closing_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def model():
    own = {"twice": lambda model: 2 * model.steps, "word": lambda model: "a"}
    changes = [{"step": 10, "threshold": 1}]
    return small_model(30, turnover=0.01, quality="user", model_reporters=own, changes=changes)


def test_metrics_show_their_values_and_a_level_from_its_own_time(model):
    given = Figure().subplots()
    assert plot.metrics(model, ["approval_fraction", "twice"], ax=given) is given
    lines = {line.get_label(): line for line in given.lines}
    assert lines["twice"].get_ydata().tolist() == list(range(0, 62, 2))
    assert list(lines["random news"].get_xdata()) == [10, 30]


def test_followers_and_network_show_the_users_present(model):
    users = model.users_frame().query("left.isna()")
    (dots,) = plot.followers(model, "quality").collections
    assert dots.get_offsets().tolist() == users[["quality", "followers"]].to_numpy().tolist()
    links, *groups = plot.network(model).collections
    assert len(links.get_segments()) == model.network.size()
    assert sum(len(group.get_offsets()) for group in groups) == len(users) < len(model.users)


def test_a_cascade_shows_each_reader_at_their_step(model):
    news = model.cascades_frame()["readers"].idxmax()
    _, approved, rejected, _ = plot.cascade(model).collections
    ratings = model.ratings_frame().query(f"news == {news} and source.notna()")
    for dots, rows in ((approved, ratings["approved"]), (rejected, ~ratings["approved"])):
        assert dots.get_offsets()[:, 0].tolist() == ratings["step"][rows].tolist()


def test_a_large_network_puts_linked_users_close():
    model = NewsModel(preset="classroom", users=600, seed=1)
    model.run(150)
    ends = np.array(plot.network(model, "followers").collections[0].get_segments())
    linked = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).mean()
    assert linked < np.linalg.norm(ends[:, 0] - ends[::-1, 1], axis=1).mean() / 2


def test_a_folder_gives_the_plots_of_its_model():
    invoke("run", *SMALL_FLAGS, "--steps", 20, "--seed", 1, "--out", "out")
    from_folder, direct = (plot.metrics(each).lines[0] for each in ("out", small_model(20)))
    np.testing.assert_array_equal(from_folder.get_ydata(), direct.get_ydata())
    assert len(plot.summary(FORMAT_1 / "run").axes) == 6


def test_the_summary_takes_six_axes_or_the_place_of_one(model):
    figure = Figure()
    assert plot.summary(model, figure.subplots(3, 2)) is figure
    assert figure.axes[1].get_ylabel() == "Feed fill"
    assert len(plot.summary(model, Figure().subplots(2)[0]).axes) == 7


@pytest.mark.parametrize("cause", ["activity", "noise", "quality", "kind"])
def test_the_telling_trait_is_the_one_that_the_followers_were_made_from(cause):
    rng = np.random.default_rng(1)
    users = pd.DataFrame(rng.random((500, 3)), columns=["activity", "noise", "quality"])
    users["kind"] = rng.choice(["honest", "spammer"], 500)
    pull = users[cause] == "honest" if cause == "kind" else (users[cause] - 0.5).abs() * 2
    users["followers"] = rng.poisson(1 + 3 * pull)
    assert telling_trait(users) == cause


def test_under_reputation_the_summary_shows_quality():
    model = NewsModel(preset="reputation", seed=1)
    model.run(600)
    assert plot.summary(model).axes[-1].get_xlabel() == "Quality $Q$"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda model: plot.metrics(model, "feedfill"), "Did you mean 'feed_fill'"),
        (lambda model: plot.metrics(model, "word"), "does not give numbers"),
        (lambda model: plot.followers(small_model()), "Name a trait"),
        (lambda model: plot.network(model, "mood"), "Unknown colour"),
        (lambda model: plot.cascade(small_model()), "none yet"),
        (lambda model: plot.summary("."), "not the folder of a run"),
        (lambda model: plot.summary(model, Figure().subplots(2)), "six panels"),
        (lambda model: plot.summary(model.metrics_frame()), "not a DataFrame"),
    ],
)
def test_what_cannot_be_drawn_is_said(model, draw, message):
    with pytest.raises(InputError, match=message):
        draw(model)
