"""The rules for real readers are ordinary settings of the page."""

import pandas as pd
import pytest
from driving import SEED

from tastemates import NewsModel

pytestmark = pytest.mark.slow
RULES = {"similarity": "cosine", "rewiring": "co_readers", "recommender": "fresh"}


def test_they_are_chosen_in_the_settings_and_run_as_in_python(tab):
    tab.enter("crowd", "0.5")
    for name, choice in RULES.items():
        field = tab.page.locator(f"[data-field={name}]")
        field.evaluate("field => field.closest('details').open = true")
        field.locator("select").select_option(choice)
        tab.settle()
    tab.press("Reset")
    model = NewsModel(preset="classroom", seed=SEED, crowd=0.5, **RULES)
    model.run(tab.play_to(20))
    pd.testing.assert_frame_equal(pd.read_csv(tab.download("metrics")), model.metrics_frame())
