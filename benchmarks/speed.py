"""The figures of docs/performance.md: `make bench`, or `python benchmarks/speed.py [PART ...]`.

The sides of a ratio take turns of a few steps, each in a process of its own, because a machine's
speed drifts from minute to minute. Times are processor time unless they say otherwise.
"""

import functools
import gc
import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil
import waiting

ROOT = Path(__file__).resolve().parents[1]
LARGE = {"dimensions": 18, "active_tastes": 7, "users": 30_030}
LARGER = {"dimensions": 20, "active_tastes": 8}
MILLION = {"dimensions": 24, "active_tastes": 10, "users": 1_000_000}
Rows = Iterator[tuple[str, str]]


class Side:
    """A model in another process, on one thread unless told otherwise."""

    def __init__(self, **values: Any) -> None:
        self._process = subprocess.Popen(
            [sys.executable, ROOT / "benchmarks" / "runner.py"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
        )  # fmt: skip
        # A virtual machine's cores differ in speed, so the sides share one.
        if "threads" not in values and hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(self._process.pid, [min(os.sched_getaffinity(0))])
        self.ask("build", **{"threads": 1} | values)
        self.turns: list[float] = []
        self.processor = self.clock = 0.0

    def ask(self, order: str, **values: Any) -> Any:
        print(json.dumps([order, values]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    @functools.cached_property
    def facts(self) -> dict[str, Any]:
        return self.ask("facts")

    @property
    def memory(self) -> str:
        return "{peak:.2f} GB; model {model:.2f}, estimated {estimate:.2f}".format(**self.facts)

    def __del__(self) -> None:
        self._process.communicate()


def race(*sides: Side, steps: int = 1000, turn: int = 50) -> tuple[Side, ...]:
    for _ in range(steps // turn):
        for side in sides:
            seconds = side.ask("run", steps=turn)
            side.turns.append(seconds["processor"])
            side.processor += seconds["processor"]
            side.clock += seconds["clock"]
    return sides


def presets() -> Rows:
    for preset in ("homogeneous", "heterogeneous", "reputation", "classroom"):
        side = Side(preset=preset)
        side.ask("time_turns")
        race(side)
        turns = side.facts["turns"]
        ratio = f"{side.processor / turns:.1f} times the users' turns, which take {turns:.2f} ms"
        yield f"`{preset}`", f"{side.processor:.2f} ms a step; {ratio}"


def plain_mesa() -> Rows:
    plain, ours = race(Side(is_plain=True), Side(), steps=500)
    seconds = f"{plain.processor:.1f} s against {ours.processor:.2f} s"
    yield "Plain Mesa, 500 steps", f"{plain.processor / ours.processor:.0f} times ours; {seconds}"


def features() -> Rows:
    changing = {"turnover": 0.001, "drift": 0.05, "memory": 200, "serendipity": 0.1}
    cases = [{"uses_graph": True}, *({n: v} for n, v in changing.items()), changing]
    cases += [{"turnover": 0.01}, {"recommender": "forwarding"}, {"rewiring": "global"}]
    usual, *others = race(Side(), *(Side(**values) for values in cases))
    for values, side in zip(cases, others, strict=True):
        name = ", ".join(f"{name} = {value}" for name, value in values.items())
        yield name, f"{side.processor / usual.processor:.2f} times the time"


def real_readers() -> Rows:
    rules = {"similarity": "cosine", "rewiring": "co_readers", "recommender": "fresh"}
    usual, ours = Side(), Side(**rules)
    for last in range(1000, 6000, 1000):
        race(usual, ours)
        ratio = sum(ours.turns[-20:]) / sum(usual.turns[-20:])
        yield (
            f"cosine, co_readers and fresh, 1,000 steps to {last:,}",
            f"{ratio:.2f} times the time",
        )
    yield "cosine, co_readers and fresh", ours.memory


def late() -> Rows:
    for values in ({"preset": "homogeneous"}, {"preset": "heterogeneous"}, {"turnover": 0.001}):
        early, later = Side(**values), Side(**values)
        early.ask("run", steps=1000), later.ask("run", steps=19_000)
        race(early, later)
        ratio = f"{later.processor / early.processor:.2f} times steps 1,000 to 2,000"
        yield f"{values}, steps 19,000 to 20,000", f"{ratio}; {later.memory}"


def large() -> Rows:
    usual, side = race(Side(), Side(**LARGE))
    ratio = f"{side.processor / usual.processor:.1f} times the time of 3,003"
    yield "30,030 users", f"{side.processor:.0f} s; {ratio}; {side.memory}"


def threads() -> Rows:
    (side,) = race(Side(threads=2, **LARGER))
    yield "125,970 users, two threads", f"{side.clock:.0f} s by the clock; {side.memory}"


def million() -> Rows:
    began = time.perf_counter()
    side = Side(threads=2, **MILLION)
    built = f"{time.perf_counter() - began:.0f} s to build"
    race(side, steps=200)
    yield "1,000,000 users, 200 steps, two threads", f"{built}, {side.clock:.0f} s; {side.memory}"


def dropped() -> Rows:
    from tastemates import NewsModel

    sizes = []
    for seed in range(50):
        NewsModel(seed=seed).run(100)
        gc.collect()
        sizes.append(psutil.Process().memory_info().rss)
    yield "50 models made and dropped", f"{sizes[-1] / sizes[4]:.3f} times the memory after 5"


USUAL = (presets, plain_mesa, features, waiting.run, waiting.first_start, waiting.reproduce)
GROUPS = {
    "usual": USUAL,
    "long": (real_readers, late, dropped, waiting.compiling),
    "sizes": (large, threads, million),
}
PARTS = GROUPS | {each.__name__: (each,) for group in GROUPS.values() for each in group}


def main(names: list[str]) -> None:
    if not set(names) <= PARTS.keys():
        sys.exit(f"The parts are: {', '.join(PARTS)}.")
    print(f"Python {platform.python_version()}, Mesa {version('mesa')}, {os.cpu_count()} cores\n")
    print("| Case | Measured |\n|---|---|")
    for name in names or ["usual"]:
        for part in PARTS[name]:
            for cells in part():
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
