"""The model on Mesa's own page: solara run examples/solara_viz.py"""

from mesa.visualization import Slider, SolaraViz, make_plot_component

from tastemates import NetworkView, NewsModel

fixed = {"preset": "classroom", "users": 120, "seed": 1}
model = NewsModel(**fixed)
page = SolaraViz(
    model,
    components=[NetworkView, make_plot_component(["approval_fraction", "feed_fill"])],
    model_params=fixed | {"leaders": Slider("Leaders per user", 4, 1, 10)},
    name="Tastemates",
)
