"""Each statistic on raw samples whose answer is known, including ones that it must reject."""

import math
import warnings

import numpy as np
import pandas as pd
import powerlaw
import pytest
from helpers import small_model

from tastemates.experiments.paper.figure_tables import figure_tables
from tastemates.experiments.paper.fits import fit_power_law, initial_part, second_peak
from tastemates.experiments.paper.run_statistics import STATISTICS
from tastemates.experiments.paper.run_tables import final_tables, two_reputations
from tastemates.experiments.paper.studies import SHARES, all_studies

K = np.arange(1.0, 400)


def drawn(weights, size=20_000, seed=0):
    """Numbers of followers from 1 up."""
    return 1 + np.random.default_rng(seed).choice(len(weights), size, p=weights / weights.sum())


def falling(*differences):
    steps = 10 * np.arange(len(differences))
    return {"metrics": pd.DataFrame({"step": steps, "average_differences": differences})}


def measured(name, **tables):
    return STATISTICS[name]({key: pd.DataFrame(table) for key, table in tables.items()})


@pytest.mark.parametrize("exponent", [0.7, 1.5, 2.0])
def test_a_known_exponent_is_found(exponent):
    fit = fit_power_law(drawn(K**-exponent), 1, 50)
    assert fit.exponent == pytest.approx(exponent, abs=0.03)
    assert abs(fit.misfit) < 0.002


def test_the_fit_agrees_with_the_powerlaw_package():
    followers = drawn(K**-1.8)
    with warnings.catch_warnings(action="ignore"):
        theirs = powerlaw.Fit(followers, discrete=True, estimate_discrete=False, xmin=2, xmax=50)
        exponent = theirs.power_law.alpha
    assert fit_power_law(followers, 2, 50).exponent == pytest.approx(exponent, abs=0.002)


@pytest.mark.parametrize("high", [10, 100])
def test_both_tests_reject_a_true_power_law_one_time_in_twenty(high):
    fits = pd.DataFrame(fit_power_law(drawn(K**-1.8, 1000, seed), 1, high) for seed in range(200))
    assert 0.01 < (fits["p_value"] < 0.05).mean() < 0.1
    assert 0.01 < (fits["bend"].abs() > 1.96).mean() < 0.1
    assert fits["bend"].mean() == pytest.approx(0, abs=0.25)
    assert fits["misfit"].mean() == pytest.approx(0, abs=0.002)


@pytest.mark.parametrize(
    ("weights", "sign"),
    [
        (np.exp(-((np.log(K) - 1) ** 2) / 2) / K, 1),
        (np.exp(-K / 3), 1),
        ((K[:10] - 5.5) ** 2 + 2, -1),
    ],
    ids=["lognormal", "exponential", "U-shaped"],
)
def test_other_shapes_are_told_from_a_power_law(weights, sign):
    fit = fit_power_law(drawn(weights, 1000), 1, 10)
    assert fit.p_value < 0.001
    assert fit.misfit > 0.01
    assert sign * fit.bend > 3


def test_the_misfit_is_cohens_w_squared():
    # Around a flat law, chances that are 20% off either way make w = 0.2.
    weights = np.array([1.2, 0.8, 0.8, 1.2] * 10)
    assert fit_power_law(drawn(weights, 50_000), 1, 40).misfit == pytest.approx(0.04, abs=0.005)


def test_too_few_users_give_no_fit():
    assert math.isnan(fit_power_law(np.array([0, 1, 2, 3]), 1, 50).exponent)


def test_the_initial_part_ends_at_the_number_of_leaders():
    assert initial_part(small_model(30).users_frame()["followers"].to_numpy()) == (1, 3)


def typical_peak(sample):
    return math.exp(np.mean([math.log(second_peak(sample(seed))) for seed in range(20)]))


@pytest.mark.parametrize(
    "sample",
    [
        lambda seed: np.random.default_rng(seed).poisson(10, 3000),
        lambda seed: drawn(K**-0.5, 3000, seed),
        lambda seed: drawn(K**0, 3000, seed),
        lambda seed: drawn(K**-1.5 + 0.01 * (K < 128), 3000, seed),
        lambda seed: np.full(3000, 10),
    ],
    ids=["Poisson", "slowly falling", "flat", "with a shoulder", "all equal"],
)
def test_one_class_has_no_second_peak(sample):
    assert typical_peak(sample) < 1.05


def test_a_second_peak_has_its_height_per_number_of_followers():
    weights = np.select([K < 4, K < 32, K < 64], [20, 1, 3], 0.0)
    assert typical_peak(lambda seed: drawn(weights, 3000, seed)) == pytest.approx(3, rel=0.1)


def test_steps_to_a_level():
    run = falling(7, 5, 4.5, 4.6, 3)
    assert STATISTICS["steps to 4.5"](run) == STATISTICS["steps to 4.5 or all"](run) == 20
    assert math.isnan(STATISTICS["steps to 2.5"](run))
    assert STATISTICS["steps to 2.5 or all"](run) == 40
    assert (STATISTICS["differences"](run), STATISTICS["fall of differences"](run)) == (3, 4)


@pytest.mark.parametrize(
    ("curve", "closed"),
    [
        (lambda t: 2 + 300 / t, 0.5),
        (lambda t: 2 + 30 / t**0.5, 1 - 0.5**0.5),
        (lambda t: 2.44 + 0 * t, 0),
        (lambda t: 2 + t / 1000, -1),
        (lambda t: 2.01 + 0 * t, 1),
    ],
)
def test_the_share_of_the_gap_that_is_closed(curve, closed):
    run = falling(7, *curve(np.arange(1.0, 2001)))
    assert STATISTICS["gap closed"](run) == pytest.approx(closed, abs=0.002)


def test_approval_is_taken_late_and_its_rise_from_step_100():
    metrics = {"step": [0, 100, 400, 800, 900, 1000], "approval_fraction": [0, 0.5, 0, 0, 0.2, 0.4]}
    assert measured("approval", metrics=metrics) == pytest.approx(0.3)
    assert measured("rise of approval", metrics=metrics) == pytest.approx(-0.2)


def test_figure_2_gives_no_mean_where_a_run_never_arrives():
    studies = ["local", "hybrid", "random", *(f"share {share}" for share in SHARES)]
    runs = {study: [falling(7, 4, 2, 2), falling(7, 4, 2, 2)] for study in studies}
    runs["local"] = [falling(7, 4, 2, 2), falling(7, 4, 3, 3)]
    rows = figure_tables(runs, {"2"})["figure-2"].query("series == '2.5'").set_index("x")
    assert math.isnan(rows.loc[0, "y_mean"])
    assert rows.loc[0, ["runs_not_reaching", "y_at_least"]].tolist() == [1, 25]
    assert rows.loc[0.1, ["runs_not_reaching", "y_mean"]].tolist() == [0, 20]


@pytest.mark.parametrize("sign", [1, -1])
def test_who_the_hubs_are(sign):
    rank = np.arange(200)
    users = {"followers": rank**2, "activity": sign * rank, "noise": -sign * rank}
    assert measured("followers with activity", users=users) == pytest.approx(sign)
    assert measured("followers with noise", users=users) == pytest.approx(-sign)
    assert measured("active hubs", users=users) == (sign > 0)
    assert measured("precise hubs", users=users) == (sign > 0)


@pytest.mark.parametrize(("top", "ratio", "good"), [(2, 1, 175), (1.4, 0, 140)])
def test_readers_against_quality(top, ratio, good):
    quality = np.linspace(0, 2, 2001)
    news = {"quality": quality, "readers": 100 * np.minimum(quality, top)}
    assert measured("saturation", news=news) == pytest.approx(ratio, abs=0.01)
    assert measured("good readers", news=news) == pytest.approx(good)
    assert measured("poor readers", news=news) == pytest.approx(25)
    assert measured("contrast of readers", news=news) == pytest.approx(good / 25)


def test_links_between_kinds():
    rows = [("honest", "honest", 60), ("always_liker", "honest", 20)]
    rows += [("always_liker", "always_liker", 5), ("always_disliker", "always_liker", 5)]
    tables = {
        "links": pd.DataFrame(rows, columns=["leader", "follower", "links"]),
        "users": {"kind": ["honest"] * 8 + ["always_liker", "always_disliker"]},
    }
    assert measured("pull of always_liker", **tables) == pytest.approx(2.5)
    assert measured("pull of always_disliker", **tables) == 0
    assert measured("own leaders of always_liker", **tables) == 0.5
    assert measured("own followers of always_liker", **tables) == 0.2


def test_feed_fill_is_per_visit_of_an_honest_user_in_new_runs_and_old():
    users = {"kind": ["honest", "honest", "spammer"], "activity": [0.5, 1.5, 1]}
    new = {"reading": {"ratings": [5], "approvals": [3]}}
    old = {"metrics": {"step": [0, 90, 100], "ratings": [0, 4, 6], "approvals": [0, 3, 3]}}
    for tables in (new, old):
        assert measured("feed fill", users=users, **tables) == 0.25
        assert measured("approvals per visit", users=users, **tables) == 1.5
    assert all_studies(quick=False)["m 1"].parameters.reads == 10


def test_the_two_definitions_of_reputation():
    news = pd.DataFrame({"author": [1] * 4, "approvals": [4] * 4, "readers": [9] * 4})
    reputations = two_reputations(news, 100)
    assert reputations.loc[1].tolist() == pytest.approx([0.05 / 2, 0.5 / 2])
    assert reputations.loc[0].tolist() == [0, 0]


def test_the_tables_of_a_run_agree_with_the_model():
    model = small_model(50, quality="user", always_likers=0.2, spammers=0.2)
    tables, users = final_tables(model), model.users_frame()
    old = model.news_frame().query("10 <= born <= 20")
    assert tables["news"]["readers"].tolist() == old["readers"].tolist() != []
    assert tables["news"]["is_spam"].tolist() == (old["quality"] == 0.1).tolist()
    assert tables["users"]["reputation"].tolist() == pytest.approx(users["reputation"].tolist())
    by_leader = tables["links"].groupby("leader")["links"].sum()
    assert by_leader["honest"] == users.query("kind == 'honest'")["followers"].sum()
    assert tables["reading"]["ratings"][0] == model.metrics_frame()["ratings"][41:].mean()


def test_the_control_has_the_same_activity_and_rate_of_news():
    control = all_studies(quick=False)["control"].values
    assert control["activity"] == pytest.approx(0.0465, abs=1e-4)
    # With γ = 2 the mean of p_A² is η, so news come at 0.1·η per user and step.
    assert control["activity"] * control["submission"] == pytest.approx(0.001, rel=1e-3)
