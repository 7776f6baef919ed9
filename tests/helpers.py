"""Small models and comparisons that many tests share."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest
from click.testing import CliRunner

from tastemates import NewsModel
from tastemates.cli import command

ROOT = Path(__file__).parents[1]
FORMAT_1, FORMAT_2, FORMAT_3 = (ROOT / "tests" / "stored" / f"format-{each}" for each in (1, 2, 3))
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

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


def reloaded(model, **own_parts):
    model.save("reloaded.zip")
    return type(model).load("reloaded.zip", **own_parts)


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


def invoke(*arguments):
    """The command in this process, which is much quicker. An exception is not swallowed."""
    return CliRunner().invoke(command, [*map(str, arguments)], catch_exceptions=False)


def assert_refused(result, *phrases):
    assert result.exit_code == 2, result.output
    for phrase in phrases:
        assert phrase in " ".join(result.stderr.replace("│", " ").split())


@contextmanager
def started(*arguments, program=COMMAND, **options):
    """A process that is killed, with its children, at the latest when the block ends."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with psutil.Popen([*program, *map(str, arguments)], encoding="utf-8", **options) as process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                for each in [*process.children(recursive=True), process]:
                    with suppress(psutil.NoSuchProcess):
                        each.kill()


def wait_for(condition, seconds=180):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def contents(folder):
    """Every file below the folder, as bytes by relative path."""
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
