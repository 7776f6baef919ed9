"""The table of docs/performance.md: `make bench`, or `python benchmarks/speed.py [CASE ...]`.

Times are processor time. The two sides of a ratio take turns of 100 steps, because the speed of a
shared machine drifts from minute to minute. Each comparison has a fresh process, so that none
inherits another's memory.
"""

import gc
import multiprocessing
import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import Any, NamedTuple

import mesa
import psutil
from numba.core.dispatcher import Dispatcher
from plain_mesa import PlainModel

from tastemates import NewsModel
from tastemates.model import memory
from tastemates.model.warm_up import compile_kernels

STEPS = 1000
TURN = 100
REPEATS = 5
Rows = Iterator[tuple[str, str, str, bool | None]]
"""Case, measurement, target, and whether it is met."""


class Race(NamedTuple):
    """A thousand steps of a case, against a thousand of the usual model."""

    ratio: float
    ratio_per_rating: float
    seconds: float
    memory: str
    peak_gb: float


def apart(function: Callable, *arguments: Any, **values: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments, **values).result()


def timed(action: Callable, *arguments: Any) -> float:
    start = time.process_time()
    action(*arguments)
    return time.process_time() - start


def resident() -> int:
    return psutil.Process().memory_info().rss


def in_turns(*models: mesa.Model) -> list[float]:
    """The seconds that each model takes for the next thousand steps."""

    def turn(model: mesa.Model) -> None:
        if isinstance(model, NewsModel):
            model.run(TURN)
        else:
            for _ in range(TURN):
                model.step()

    turns = [[timed(turn, model) for model in models] for _ in range(STEPS // TURN)]
    return [sum(seconds) for seconds in zip(*turns, strict=True)]


def race(is_late: bool = False, with_graph: bool = False, **values: Any) -> Race:
    """Against `homogeneous`; or, if late, against the same setting from step 1,000."""
    compile_kernels()
    before = resident()
    usual, case = NewsModel(seed=1, **values if is_late else {}), NewsModel(seed=1, **values)
    if with_graph:
        case.network.number_of_edges()
    if is_late:
        usual.run(STEPS)
        case.run(19 * STEPS)
    usual_seconds, seconds = in_turns(usual, case)
    ratio = seconds / usual_seconds

    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    estimate = sum(memory.estimate(m.parameters, m.inputs, m.steps) for m in (usual, case)) / 1e9
    words = f"{peak:.2f} GB; models {peak - before / 1e9:.2f}, estimated {estimate:.2f}"
    return Race(ratio, ratio * len(usual.ratings) / len(case.ratings), seconds, words, peak)


def typical(repeats: int = REPEATS, **values: Any) -> Race:
    """The race of median ratio."""
    return sorted(apart(race, **values) for _ in range(repeats))[repeats // 2]


def race_plain() -> list[tuple[float, float]]:
    """Seconds and final differences of the baseline, and of the product."""
    compile_kernels()
    plain, product = PlainModel(seed=1), NewsModel(seed=1)
    seconds = in_turns(plain, product)
    differences = plain.differences, product.metrics_frame()["average_differences"].iloc[-1]
    return list(zip(seconds, differences, strict=True))


def kernel_share() -> float:
    """Of the wall time of a run, the share inside kernels, each wrapped in a stopwatch."""
    compile_kernels()
    inside = [0.0]

    def watched(kernel: Dispatcher) -> Callable:
        def call(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = kernel(*arguments)
            inside[0] += time.perf_counter() - start
            return result

        return call

    model = NewsModel(seed=1)
    for module in [each for name, each in sys.modules.items() if name.startswith("tastemates.")]:
        members = vars(module)
        members |= {n: watched(each) for n, each in members.items() if isinstance(each, Dispatcher)}
    start = time.perf_counter()
    model.run(STEPS)
    return inside[0] / (time.perf_counter() - start)


def memory_after_each_model() -> list[int]:
    sizes = []
    for seed in range(50):
        NewsModel(seed=seed).run(100)
        gc.collect()
        sizes.append(resident())
    return sizes


def baseline() -> Rows:
    plain, product = apart(race_plain)
    facts = "{:.3g} s; differences end at {:.2f}"
    yield "Plain Mesa", facts.format(*plain), "", None
    yield "`homogeneous`", facts.format(*product), "", None
    ratio = plain[0] / product[0]
    yield "`homogeneous` against plain Mesa", f"{ratio:.0f} times as fast", "150", ratio >= 150


def shares() -> Rows:
    share = median(apart(kernel_share) for _ in range(3))
    yield "A step of `homogeneous`", f"{share:.0%} kernel, {1 - share:.0%} Python", "", None
    ratio = typical(with_graph=True).ratio
    yield "With `model.network` in use", f"{ratio:.2f} times the time", "", None


def variants() -> Rows:
    for argument, name in (
        ("preset", "heterogeneous"),
        ("preset", "reputation"),
        ("recommender", "forwarding"),
    ):
        ratio = typical(**{argument: name}).ratio_per_rating
        yield f"`{name}`", f"{ratio:.2f} times the time per rating", "2", ratio <= 2
    ratio = typical(rewiring="global").ratio
    yield "`global` rewiring", f"{ratio:.1f} times the time of hybrid", "5", ratio <= 5


def late() -> Rows:
    for preset in ("homogeneous", "heterogeneous"):
        run = apart(race, is_late=True, preset=preset)
        facts = f"{run.ratio:.2f} times steps 1,000 to 2,000; {run.memory}"
        yield f"`{preset}`, steps 19,000 to 20,000", facts, "1.5", run.ratio <= 1.5


def large() -> Rows:
    run = typical(3, dimensions=18, active_tastes=7, users=30_030)
    yield "30,030 users", f"{run.ratio:.1f} times the time of 3,003", "15", run.ratio <= 15
    yield "30,030 users", run.memory, "1.5 GB", run.peak_gb < 1.5
    run = apart(race, dimensions=20, active_tastes=8)
    yield "125,970 users", f"{run.seconds:.0f} s; {run.memory}", "4 GB", run.peak_gb < 4


def dropped() -> Rows:
    sizes = apart(memory_after_each_model)
    ratio = sizes[-1] / sizes[4]
    yield (
        "50 models made and dropped",
        f"{ratio:.3f} times the memory after 5",
        "flat",
        ratio < 1.05,
    )


def start() -> Rows:
    def wall_time(*arguments: str, **environment: str) -> float:
        began = time.perf_counter()
        command = [sys.executable, *arguments]
        subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
        return time.perf_counter() - began

    seconds = median(wall_time("-m", "tastemates", "--help") for _ in range(REPEATS))
    yield "`--help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5
    code = "from tastemates.model.warm_up import compile_kernels; compile_kernels()"
    with tempfile.TemporaryDirectory() as folder:
        first, second = (wall_time("-c", code, NUMBA_CACHE_DIR=folder) for _ in range(2))
    yield "Compiling every kernel", f"{first:.0f} s, then {second:.1f} s", "25 s", first < 25


CASES = {f.__name__: f for f in (baseline, shares, variants, late, large, dropped, start)}


def main(names: list[str]) -> None:
    if not set(names) <= CASES.keys():
        sys.exit(f"The cases are: {', '.join(CASES)}.")
    apart(compile_kernels)
    print(f"Python {platform.python_version()}, Mesa {mesa.__version__}, {os.cpu_count()} cores\n")
    print("| Case | Measured | Target | Met |\n|---|---|---|---|")
    for name in names or CASES:
        for *cells, is_met in CASES[name]():
            verdict = "" if is_met is None else "yes" if is_met else "**no**"
            print(f"| {' | '.join(cells)} | {verdict} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
