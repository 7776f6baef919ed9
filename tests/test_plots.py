"""Wide intervals do not stretch an axis to values that cannot occur."""

import pandas as pd
import pytest

from tastemates.visualization.plots.paper_figures import paper_figure
from tastemates.visualization.plots.sweep_plot import sweep_figure


def wide(name):
    return {f"{name}_mean": 0.5, f"{name}_low": -3.0, f"{name}_high": 4.0}


@pytest.mark.parametrize("panel", ["approval", "stationary approval", "spam"])
def test_a_share_in_the_papers_figures_stays_between_0_and_1(panel):
    table = pd.DataFrame({"panel": panel, "series": "a", "x": [1, 2], **wide("y")})
    (axes,) = paper_figure(table, quick=False).axes
    assert axes.get_ylim() == pytest.approx((0, 1), abs=0.03)


@pytest.mark.parametrize("values", [[2, 4], ["local", "hybrid"]])
def test_a_sweeps_axes_end_at_what_each_metric_can_be(values):
    metrics = wide("approval_fraction") | wide("average_differences")
    summary = pd.DataFrame({"point": values * 2, "step": [0, 0, 9, 9], "runs": 2, **metrics})
    every_axes = sweep_figure(summary, ["point"]).axes
    for approval, differences in (every_axes[:2], every_axes[2:]):
        assert approval.get_ylim() == pytest.approx((0, 1), abs=0.03)
        low, high = differences.get_ylim()
        assert low > -0.1 and high >= 4
