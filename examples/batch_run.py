"""Sweep the weight of similarity with Mesa's own `batch_run`."""

import mesa
import pandas as pd

from tastemates import NewsModel

if __name__ == "__main__":  # Mesa's worker processes import this file
    rows = mesa.batch_run(
        NewsModel,
        parameters={
            "preset": "classroom",
            "quality": "user",
            "similarity_weight": [0.0, 0.5, 1.0],
            "seed": [1, 2, 3],
        },
        max_steps=200,
        number_processes=2,
        display_progress=False,
    )
    print(pd.DataFrame(rows).groupby("similarity_weight")["approval_fraction"].mean())
