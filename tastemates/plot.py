"""Plots of a model, or of a folder of results.

Each takes an optional `ax` and returns the matplotlib object, to be changed, shown or saved.
"""

from tastemates.visualization.plots.graph_plot import cascade, network
from tastemates.visualization.plots.run_plot import followers, metrics, summary
from tastemates.visualization.plots.sweep_plot import sweep

__all__ = ["cascade", "followers", "metrics", "network", "summary", "sweep"]
