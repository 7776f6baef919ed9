"""The figures of docs/performance.md: `make bench`, or `python benchmarks/speed.py [CASE ...]`.

The sides of a ratio take turns of a few steps, each in a process of its own, because the speed of a
shared machine drifts from minute to minute. Times are processor time unless they say otherwise.
"""

import functools
import gc
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import Any

import psutil

RELEASE = "66bcac2"
ROOT = Path(__file__).resolve().parents[1]
LARGE = {"dimensions": 18, "active_tastes": 7, "users": 30_030}
LARGER = {"dimensions": 20, "active_tastes": 8}
MILLION = {"dimensions": 24, "active_tastes": 10, "users": 1_000_000}
Rows = Iterator[tuple[str, str]]


@functools.cache
def release() -> Path:
    """The first release, installed from this repository's history."""
    folder = ROOT / "results" / f"release-{RELEASE}"
    if not (folder / "tastemates").exists():
        source = f"git+{ROOT.as_uri()}@{RELEASE}"
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        subprocess.run([*pip, folder, source], check=True, capture_output=True)
    return folder


class Side:
    """A model in another process, on one thread unless told otherwise."""

    def __init__(self, is_release: bool = False, **values: Any) -> None:
        self._process = subprocess.Popen(
            [sys.executable, ROOT / "benchmarks" / "runner.py"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
            env=os.environ | {"PYTHONPATH": str(release() if is_release else ROOT)},
        )  # fmt: skip
        # A virtual machine's cores differ in speed, so the sides share one.
        if "threads" not in values and hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(self._process.pid, [min(os.sched_getaffinity(0))])
        self._values = values if is_release else {"threads": 1} | values
        self.start()

    def start(self) -> None:
        self.ask("build", **self._values)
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


def best_of(races: int, *sides: Side) -> tuple[Side, ...]:
    """Each turn counts with its shortest time, since a busy machine only ever adds to it."""
    times = [[side.turns for side in race(*sides)]]
    for _ in range(races - 1):
        for side in sides:
            side.start()
        times.append([side.turns for side in race(*sides)])
    for side, turns in zip(sides, zip(*times, strict=True), strict=True):
        side.processor = sum(map(min, *turns))
    return sides


def presets() -> Rows:
    for preset in ("homogeneous", "reputation", "classroom"):
        old, new = best_of(5, Side(is_release=True, preset=preset), Side(preset=preset))
        assert old.facts["ending"] == new.facts["ending"], "the results differ"
        ratio = f"{old.processor / new.processor:.2f} times as fast as the release"
        yield f"`{preset}`", f"{new.processor:.2f} ms a step; {ratio}"


def turns() -> Rows:
    for preset in ("homogeneous", "reputation", "classroom"):
        side = Side(preset=preset)
        side.ask("time_turns")
        race(side)
        share = side.facts["turns"] / side.processor
        yield f"`{preset}`", f"{share:.0%} of a step is the users' turns"


def baseline() -> Rows:
    plain, ours = race(Side(is_plain=True), Side())
    yield "Against plain Mesa", f"{plain.processor / ours.processor:.0f} times as fast"


def variants() -> Rows:
    changing = {"turnover": 0.001, "drift": 0.05, "memory": 200, "serendipity": 0.1}
    cases = [{"uses_graph": True}, *({n: v} for n, v in changing.items()), changing]
    cases += [{"turnover": 0.01}, {"recommender": "forwarding"}, {"rewiring": "global"}]
    usual, *others = best_of(2, Side(), *(Side(**values) for values in cases))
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
    usual, old, new = race(Side(), Side(is_release=True, **LARGE), Side(**LARGE))
    yield "30,030 users", f"{new.processor / usual.processor:.1f} times the time of 3,003"
    yield "30,030 users", f"{old.processor / new.processor:.2f} times as fast as the release"
    yield "30,030 users", new.memory


def threads() -> Rows:
    old, new = race(Side(is_release=True, **LARGER), Side(threads=2, **LARGER), turn=20)
    assert old.facts["ending"] == new.facts["ending"], "the results differ"
    ratio = f"{old.clock / new.clock:.2f} times as fast as the release by the clock"
    yield "125,970 users, two threads", f"{ratio}; {new.clock:.0f} s; {new.memory}"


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


def start() -> Rows:
    def wall_time(*arguments: str, **environment: str) -> float:
        began = time.perf_counter()
        command = [sys.executable, *arguments]
        subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
        return time.perf_counter() - began

    yield "`--help`", f"{median(wall_time('-m', 'tastemates', '--help') for _ in range(5)):.2f} s"
    code = "from tastemates.model.warm_up import compile_kernels; compile_kernels()"
    with tempfile.TemporaryDirectory() as folder:
        first, second = (wall_time("-c", code, NUMBA_CACHE_DIR=folder) for _ in range(2))
    yield "Compiling every kernel", f"{first:.0f} s, then {second:.1f} s"


CASES = {
    each.__name__: each
    for each in (
        presets,
        turns,
        baseline,
        variants,
        real_readers,
        late,
        large,
        threads,
        million,
        dropped,
        start,
    )
}


def main(names: list[str]) -> None:
    if not set(names) <= CASES.keys():
        sys.exit(f"The cases are: {', '.join(CASES)}.")
    print(f"Python {platform.python_version()}, Mesa {version('mesa')}, {os.cpu_count()} cores\n")
    print("| Case | Measured |\n|---|---|")
    for name in names or CASES:
        for cells in CASES[name]():
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
