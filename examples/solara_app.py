"""The dashboard in a Solara app of your own: solara run examples/solara_app.py"""

from matplotlib.figure import Figure
from mesa.visualization import make_plot_component

from tastemates import Dashboard


def unfollowed(model):
    return sum(user.followers == 0 for user in model.agents)


def followers_against_reputation(model):
    figure = Figure(figsize=(5, 3.5))
    axes = figure.subplots()
    model.users_frame().plot.scatter("reputation", "followers", ax=axes)
    axes.set_title(f"Step {model.steps}")
    return figure


page = Dashboard(
    seed=1,
    model_reporters={"unfollowed": unfollowed},
    components=[make_plot_component("unfollowed"), followers_against_reputation],
)
