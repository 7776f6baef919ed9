"""A sweep tells rules apart by their settings, in its labels and in its folder."""

import enum
import os
import random
import re
import subprocess
import sys
import threading
from collections import defaultdict, deque
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import SMALL, contents, small_model
from scipy import sparse, stats

from tastemates import InputError, Similarity, sweep
from tastemates.experiments.code_digests import code_digest
from tastemates.experiments.sweeps.labels import Labels

QUIET = SMALL | {"replicates": 1, "steps": 9, "seed": 1, "workers": 1, "progress": False}


class Mode(enum.Enum):
    NEAR = 1
    FAR = 2


@dataclass
class Mine(Similarity):  # a dataclass has no hash
    weight: object = 1
    least: int = 0

    def between(self, model, follower, leader):
        return abs(follower * self.weight - leader)


@dataclass(slots=True)
class Slotted:
    value: int

    def method(self):
        return self.value


KINDS = {
    "enum": Mode,
    "set of enums": lambda n: {Mode(n), "a"},
    "fraction": lambda n: Fraction(1, n),
    "decimal": Decimal,
    "complex": complex,
    "bytes": bytes,
    "range": range,
    "path": lambda n: Path(str(n)),
    "date": lambda n: date(2011, 1, n),
    "pattern": lambda n: re.compile(str(n)),
    "deque": lambda n: deque([n]),
    "defaultdict": lambda n: defaultdict([int, float][n - 1]),
    "namespace": lambda n: SimpleNamespace(inner=SimpleNamespace(value=n)),
    "slots": Slotted,
    "bound method": lambda n: Slotted(n).method,
    "built-in": lambda n: [min, max][n - 1],
    "ufunc": lambda n: [np.sin, np.cos][n - 1],
    "numpy function": lambda n: [np.mean, np.median][n - 1],
    "library class": lambda n: [list, set][n - 1],
    "getter": lambda n: attrgetter("x" * n),
    "lambdas of one line": lambda n: [lambda x: x, lambda x: -x][n - 1],
    "frame": lambda n: pd.DataFrame({"a": [n]}),
    "graph": nx.path_graph,
    "sparse": lambda n: sparse.csr_array([[n]]),
    "generator of numbers": np.random.default_rng,
    "distribution": lambda n: stats.norm(n),
    "unseeded draw": lambda n: [random.random, random.uniform][n - 1],
    "rule in a rule": lambda n: Mine(Mode(n)),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_digest_covers_the_value_of_a_setting(kind):
    first, again, other = (code_digest(Mine(KINDS[kind](n))) for n in (1, 1, 2))
    assert first == again != other


def test_a_digest_covers_global_objects_and_helpers_but_no_namesakes_of_attributes():
    def digest(source, **scope):
        exec(f"def report(model):\n    return {source}", scope := scope | {"__name__": "prompt"})
        return code_digest(scope["report"])

    assert digest("LIMIT", LIMIT=Fraction(1, 2)) != digest("LIMIT", LIMIT=Fraction(1, 3))
    assert digest("helper()", helper=KINDS["path"]) != digest("helper()", helper=KINDS["date"])
    assert digest("model.users", users=pd.DataFrame([1])) == digest("model.users")
    assert digest("out", out=sys.stdout) == digest("out", out=sys.stdout)
    assert digest("lock", lock=threading.Lock()) == digest("lock", lock=threading.Lock())
    with pytest.raises(InputError, match="report holds or uses a generator"):
        digest("next(numbers)", numbers=(n for n in range(3)))


@pytest.mark.slow
def test_the_digests_are_the_same_in_another_process():
    show = (
        f"import runpy; scope = runpy.run_path({__file__!r}, run_name={__name__!r})\n"
        "print([scope['code_digest'](scope['Mine'](make(1))) for make in scope['KINDS'].values()])"
    )
    paths = os.pathsep.join(sys.path)
    there = subprocess.check_output(
        [sys.executable, "-c", show], env=os.environ | {"PYTHONPATH": paths}, text=True
    )
    assert there.strip() == str([code_digest(Mine(make(1))) for make in KINDS.values()])


@pytest.mark.parametrize(
    ("settings", "endings"),
    [
        ([0.1], [""]),
        ([0.1, 0.5], ["(weight=0.1)", "(weight=0.5)"]),
        ([Mode.NEAR, Mode.FAR], ["(weight=NEAR)", "(weight=FAR)"]),
        ([np.float64(1), np.mean], ["(weight=1.0)", "(weight=mean)"]),
        ([{"a": 1}, {"a": 2}], [" #1", " #2"]),
    ],
)
def test_labels_tell_the_settings_that_differ(settings, endings):
    labels = Labels("similarity", [None, *map(Mine, settings)])
    assert [labels.of(Mine(each)) for each in settings] == [f"custom:Mine{e}" for e in endings]


@pytest.mark.slow
def test_a_sweep_varies_a_rules_setting():
    def run(*weights, **settings):
        return sweep({"similarity": [*map(Mine, weights)]}, out="out", **QUIET, **settings)

    results = run(0.1, 0.5, baseline={"similarity": Mine(0.1)})
    last = results.query("step == 9").set_index("similarity")
    direct = [
        small_model(9, similarity=Mine(weight), seed=last["seed"].iloc[0]).metrics_frame().iloc[-1]
        for weight in (0.1, 0.5)
    ]
    one, other = (each["average_differences"] for each in direct)
    assert one != other
    assert last["average_differences_diff"].to_dict() == pytest.approx(
        {"custom:Mine(weight=0.1)": 0, "custom:Mine(weight=0.5)": other - one}
    )
    before = contents(Path("out"))
    with pytest.raises(InputError, match="different sweep"):
        run(0.1, 0.6)
    with pytest.raises(InputError, match="twice, with the same settings"):
        run(0.1, 0.1)
    assert contents(Path("out")) == before
    points = [{"similarity": Mine(weight)} for weight in (0.1, 0.5, 0.1)]
    listed = sweep(points=points, baseline={"similarity": "custom:Mine(weight=0.5)"}, **QUIET)
    assert listed.query("step == 9")["average_differences"].tolist() == [one, other, one]


@pytest.mark.slow
def test_a_failing_reporter_is_named_with_its_step():
    with pytest.raises(RuntimeError, match=r"ZeroDivisionError.*'ratio' failed at step 4"):
        sweep(model_reporters={"ratio": lambda model: 1 / (4 - model.steps)}, **QUIET)
