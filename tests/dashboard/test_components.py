"""What the components beside `Dashboard` may return, without a browser."""

import ipyvuetify
import ipywidgets
import solara
from matplotlib import pyplot
from matplotlib.figure import Figure

from tastemates import Dashboard
from tastemates.visualization.dashboard.widget import DashboardWidget


def test_axes_and_reused_figures_follow_the_run_and_a_wrong_result_spares_the_page():
    kept = Figure(figsize=(1, 1))

    def reused(model):
        kept.suptitle(str(model.steps))
        return kept

    def axes(model):
        return model.metrics_frame().plot("step", "news", figsize=(2, 2))

    def words(model):
        return "plain words"

    def pictures():
        return [bytes(each.value) for each in page.find(ipywidgets.Image).widgets]

    open_figures = pyplot.get_fignums()
    element = Dashboard(users=30, seed=1, components=[reused, axes, words])
    box, page = solara.render(element, handle_error=False)
    try:
        assert "words returned 'plain words'" in page.find(ipyvuetify.Alert).widget.children[0]
        before, widget = pictures(), _dashboard_in(box)
        widget._handle_custom_msg({"action": "advance", "steps": 1, "viewer": "a", "number": 1}, [])
        assert len({*before, *pictures()}) == 4
        assert pyplot.get_fignums() == open_figures
    finally:
        page.close()


def _dashboard_in(widget):
    if isinstance(widget, DashboardWidget):
        return widget
    return next(filter(None, map(_dashboard_in, getattr(widget, "children", ()))), None)
