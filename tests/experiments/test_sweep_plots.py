"""A sweep is drawn from its table or folder, with the numbers that it holds."""

import numpy as np
import pandas as pd
import pytest
from helpers import FORMAT_1, SMALL
from matplotlib.figure import Figure

from tastemates import InputError, sweep
from tastemates.visualization.plots import sweep_plot

REPORTERS = {"debt": lambda model: -model.parameters.reads * model.steps, "word": lambda _: "a"}

pytestmark = pytest.mark.slow


def small_sweep(vary=None, **settings):
    usual = {"replicates": 2, "steps": 10, "seed": 1, "workers": 1, "progress": False}
    return sweep(vary, model_reporters=REPORTERS, **SMALL | usual | settings)


def drawn(source, metric="debt", **options):
    axes = Figure().subplots()
    assert sweep_plot.sweep(source, metric, axes, **options) is axes
    return axes


def test_a_table_its_summary_and_its_folder_give_one_picture():
    results = small_sweep({"reads": [3, 1]}, out="out")
    for source in results, pd.read_csv("out/summary.csv"), "out":
        axes = drawn(source)
        assert axes.lines[0].get_xydata().tolist() == [[1, -10], [3, -30]]
        assert axes.get_ylim()[0] < -30
    over_time = drawn(results, x="step")
    assert {line.get_label(): line.get_ydata()[-1] for line in over_time.lines} == {
        "3": -30,
        "1": -10,
    }


def test_the_folders_plot_has_feed_fill_beside_approval():
    small_sweep({"reads": [1, 2]}, out="out")
    figure = sweep_plot.sweep_figure(pd.read_csv("out/summary.csv"), ["reads"])
    assert [axes.get_ylabel() for axes in figure.axes[:2]] == ["Approval fraction", "Feed fill"]


def test_a_folder_of_release_1():
    summary = pd.read_csv(FORMAT_1 / "sweep" / "summary.csv").query("step == 25")
    line = drawn(FORMAT_1 / "sweep", "follower_gini").lines[0]
    assert line.get_ydata() == pytest.approx(summary["follower_gini_mean"].to_numpy())


def test_a_grid_is_a_heat_map_or_lines_and_some_of_its_rows_are_a_smaller_sweep():
    results = small_sweep({"reads": [2, 1], "memory": [None, 5]})
    axes = drawn(results)
    assert axes.images[0].get_array().tolist() == [[-10, -20], [-10, -20]]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["unset", "5"]
    assert [line.get_label() for line in drawn(results, x="reads").lines] == ["unset", "5"]
    assert drawn(results.query("memory == 5")).get_xlabel() == "reads (R)"


def test_points_are_not_joined_by_a_line():
    results = small_sweep(ranges={"reads": (1, 4), "damping": (0.5, 1)}, samples=4)
    marks = drawn(results).lines[0]
    assert marks.get_linestyle() == "None"
    assert np.array_equal(marks.get_ydata(), -10 * marks.get_xdata())
    assert drawn(results, x="damping").get_xlabel() == "damping (λ)"


def test_sweeps_put_together_are_not_averaged():
    results = pd.concat([small_sweep(reads=1), small_sweep(reads=2)])
    assert drawn(results).lines[0].get_xydata().tolist() == [[1, -10], [2, -20]]


def test_what_cannot_be_drawn_is_refused(tmp_path):
    results = small_sweep()
    for source, options, phrase in [
        (results, {"metric": "dept"}, "Did you mean 'debt'"),
        (results, {"metric": "word"}, "does not hold numbers"),
        (results, {"x": "reads"}, "Unknown x"),
        (results[["step", "debt"]], {}, "no table of a sweep"),
        (pd.concat([results, results]), {}, "several rows"),
        (tmp_path, {}, "not the folder of a sweep"),
    ]:
        with pytest.raises(InputError, match=phrase):
            drawn(source, **options)
