import math
import warnings

import numpy as np
import pandas as pd
import powerlaw
import pytest

from tastemates import NewsModel
from tastemates.experiments.paper.figure_tables import figure_tables
from tastemates.experiments.paper.fits import fit_power_law
from tastemates.experiments.paper.run_statistics import STATISTICS, steps_to
from tastemates.experiments.paper.studies import SHARES, all_studies, final_tables


def drawn(weights):
    """20,000 numbers of followers from 1 up."""
    return 1 + np.random.default_rng(0).choice(len(weights), 20_000, p=weights / weights.sum())


def falling(*differences):
    steps = 10 * np.arange(len(differences))
    return {"metrics": pd.DataFrame({"step": steps, "average_differences": differences})}


@pytest.mark.parametrize("exponent", [0.7, 1.5, 2.0])
def test_a_known_exponent_is_found(exponent):
    fit = fit_power_law(drawn(np.arange(1.0, 400) ** -exponent), 1, 50)
    assert fit.exponent == pytest.approx(exponent, abs=0.03)
    assert fit.versus_lognormal > -1.96


def test_the_fit_agrees_with_the_powerlaw_package():
    followers = drawn(np.arange(1.0, 400) ** -1.8)
    with warnings.catch_warnings(action="ignore"):
        theirs = powerlaw.Fit(followers, discrete=True, estimate_discrete=False, xmin=2, xmax=50)
        exponent = theirs.power_law.alpha
    assert fit_power_law(followers, 2, 50).exponent == pytest.approx(exponent, abs=0.002)


def test_a_lognormal_is_told_from_a_power_law():
    k = np.arange(1.0, 400)
    assert fit_power_law(drawn(np.exp(-((np.log(k) - 1) ** 2) / 2) / k), 1, 50)[1] < -1.96


def test_too_few_users_give_no_fit():
    assert math.isnan(fit_power_law(np.array([0, 1, 2, 3]), 1, 50).exponent)


def test_steps_to_a_level():
    run = falling(7, 5, 4.5, 4.6, 3)
    assert steps_to(4.5, run) == 20
    assert math.isnan(steps_to(2.5, run))
    assert STATISTICS["steps to 2.5"](run) == 40


def test_figure_2_gives_no_mean_where_a_run_never_arrives():
    studies = ["local", "hybrid", "random", *(f"share {share}" for share in SHARES)]
    runs = {study: [falling(7, 4, 2, 2), falling(7, 4, 2, 2)] for study in studies}
    runs["local"] = [falling(7, 4, 2, 2), falling(7, 4, 3, 3)]
    rows = figure_tables(runs, {"2"})["figure-2"].query("series == '2.5'").set_index("x")
    assert math.isnan(rows.loc[0, "y_mean"])
    assert rows.loc[0, ["runs_not_reaching", "y_at_least"]].tolist() == [1, 25]
    assert rows.loc[0.1, ["runs_not_reaching", "y_mean"]].tolist() == [0, 20]


@pytest.mark.parametrize(("hubs", "peak"), [(0, 0), (29, 3)])
def test_a_second_peak_is_a_rise_after_a_trough(hubs, peak):
    followers = np.repeat([4, 8, 16, 32], [99, 49, 9, hubs])
    found = STATISTICS["second peak"]({"users": pd.DataFrame({"followers": followers})})
    assert found == (peak or 0.5)


@pytest.mark.parametrize(("top", "ratio"), [(2, 1), (1.4, 0)])
def test_saturation_compares_slopes(top, ratio):
    quality = np.linspace(0, 2, 2001)
    news = pd.DataFrame({"quality": quality, "readers": 100 * np.minimum(quality, top)})
    assert STATISTICS["saturation"]({"news": news}) == pytest.approx(ratio, abs=0.01)


def test_only_old_news_are_counted():
    model = NewsModel(preset="classroom", quality="news", seed=1)
    model.run(50)
    old = model.news_frame().query("10 <= born <= 20")
    assert final_tables(model)["news"]["readers"].tolist() == old["readers"].tolist() != []


def test_the_control_has_the_same_activity_and_rate_of_news():
    control = all_studies(quick=False)["control"].values
    assert control["activity"] == pytest.approx(0.0465, abs=1e-4)
    # With γ = 2 the mean of p_A² is η, so news come at 0.1·η per user and step.
    assert control["activity"] * control["submission"] == pytest.approx(0.001, rel=1e-3)
