"""Small models and comparisons that many tests share."""

import os
import subprocess
import sys

import pandas as pd

from tastemates import NewsModel

SMALL = {
    "dimensions": 7,
    "active_tastes": 3,
    "leaders": 3,
    "threshold": 2,
    "activity": 0.4,
    "submission": 0.2,
    "rewire_every": 3,
}
SMALL_FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in SMALL.items()]
RECOMMENDERS = ["social", "forwarding", "random", "popular", "best_rated"]
RULES = ["global", "random", "local", "hybrid", "none"]
COMMAND = [sys.executable, "-m", "tastemates"]


def small_model(steps=0, **values):
    """35 busy users."""
    model = NewsModel(**{"seed": 1, **SMALL, **values})
    model.run(steps)
    return model


def assert_same_run(first, second):
    for table in ("metrics_frame", "users_frame", "news_frame", "ratings_frame"):
        one, other = getattr(first, table)(), getattr(second, table)()
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    assert list(first.network.edges) == list(second.network.edges)
    assert list(first.network.in_edges) == list(second.network.in_edges)


def run_command(*arguments, cwd=None, **environment):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
