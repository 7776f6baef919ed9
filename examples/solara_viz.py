"""The model on Mesa's own page: solara run examples/solara_viz.py"""

import solara
from matplotlib.figure import Figure
from mesa.visualization import Slider, SolaraViz, make_plot_component
from mesa.visualization.utils import update_counter

from tastemates import NewsModel, plot


@solara.component
def Network(model: NewsModel) -> None:
    update_counter.get()  # draws again after each step
    figure = Figure(layout="constrained")
    plot.network(model, ax=figure.subplots())
    solara.FigureMatplotlib(figure, format="png")


fixed = {"preset": "classroom", "users": 120, "seed": 1}
model = NewsModel(**fixed)
page = SolaraViz(
    model,
    components=[Network, make_plot_component(["approval_fraction", "feed_fill"])],
    model_params=fixed | {"leaders": Slider("Leaders per user", 4, 1, 10)},
    name="Tastemates",
)
