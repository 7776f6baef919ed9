"""The picture of a replay shows each method's own figures."""

import pandas as pd
import pytest
from matplotlib.colors import to_rgba

from tastemates.visualization.plots.replay_plot import replay_figure

RATES = {"best": 0.3, "second": 0.2, "last": 0.05}


def test_each_bar_stands_at_its_label_and_is_the_legend_of_its_lines():
    def with_interval(name, values):
        return {name: values, f"{name}_low": values * 0.9, f"{name}_high": values * 1.2}

    rates = pd.Series(RATES).rename_axis("method")
    summary = pd.DataFrame(with_interval("hit_rate", rates)).reset_index()
    by_step = pd.DataFrame(with_interval("hit_rate", rates) | with_interval("coverage", rates * 2))
    over_time = pd.concat([by_step[::-1].assign(step=step) for step in (1, 2)]).reset_index()
    followers = {f"followers_{name}": rate * 10 for name, rate in RATES.items()}
    users = pd.DataFrame({"ratings": range(20), **followers})
    ranking, *others = replay_figure(summary, over_time, users, window=1).axes

    label_at = {text.get_position()[1]: text.get_text() for text in ranking.get_yticklabels()}
    bars = {label_at[round(bar.get_center()[1])]: bar for bar in ranking.patches}
    assert {name: bar.get_width() for name, bar in bars.items()} == RATES
    heights = [bars[name].get_window_extent().y0 for name in RATES]
    assert heights == sorted(heights, reverse=True), "the best is on top"
    for (low, place), (high, _) in ranking.collections[0].get_segments():
        rate = RATES[label_at[place]]
        assert (low, high) == pytest.approx((rate * 0.9, rate * 1.2))

    name_of = {bar.get_facecolor(): name for name, bar in bars.items()}
    for axes, factor in zip(others, (1, 2, 10), strict=True):
        ends = {name_of[to_rgba(line.get_color())]: line.get_ydata()[-1] for line in axes.lines}
        assert ends == pytest.approx({name: rate * factor for name, rate in RATES.items()})
