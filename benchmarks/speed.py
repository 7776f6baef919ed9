"""The table of docs/performance.md: `make bench`, or `python benchmarks/speed.py [CASE ...]`.

Times are processor time, and targets are ratios within this one run. Each measurement has a
fresh process, so that none inherits another's memory.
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
from functools import cache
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
REPEATS = 5
Rows = Iterator[tuple[str, str, str, bool | None]]
"""Case, measurement, target, and whether it is met."""


class Run(NamedTuple):
    seconds: list[float]  # for each thousand steps
    ratings: int
    differences: float
    peak: float  # of the whole process, in GB
    added: float  # to the process by the model, in GB
    estimate: float


def apart(function: Callable, *arguments: Any, **values: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments, **values).result()


def timed(action: Callable, *arguments: Any) -> float:
    start = time.process_time()
    action(*arguments)
    return time.process_time() - start


def resident() -> int:
    return psutil.Process().memory_info().rss


def run_product(steps: int = STEPS, with_graph: bool = False, **values: Any) -> Run:
    compile_kernels()
    before = resident()
    model = NewsModel(seed=1, **values)
    if with_graph:
        model.network.number_of_edges()
    seconds = [timed(model.run, STEPS) for _ in range(steps // STEPS)]
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    sizes = peak, peak - before, memory.estimate(model.parameters, model.inputs, steps)
    differences = model.metrics_frame()["average_differences"].iloc[-1]
    return Run(seconds, len(model.ratings), differences, *(size / 1e9 for size in sizes))


@cache
def typical(**values: Any) -> Run:
    """The run of median time."""
    return sorted(apart(run_product, **values) for _ in range(REPEATS))[REPEATS // 2]


def run_plain() -> tuple[float, float]:
    model = PlainModel(seed=1)
    return sum(timed(model.step) for _ in range(STEPS)), model.differences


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
    product, (seconds, differences) = typical(), apart(run_plain)
    yield "plain Mesa", f"{seconds:.0f} s; differences {differences:.2f}", "", None
    ratio = seconds / product.seconds[0]
    facts = f"{product.seconds[0]:.2f} s; differences {product.differences:.2f}"
    yield "`homogeneous`", f"{ratio:.0f} times as fast: {facts}", "150 times", ratio >= 150


def shares() -> Rows:
    share = median(apart(kernel_share) for _ in range(3))
    yield "a step of `homogeneous`", f"{share:.0%} kernel, {1 - share:.0%} Python", "", None
    ratio = typical(with_graph=True).seconds[0] / typical().seconds[0]
    yield "with `model.network` in use", f"{ratio:.2f} times the time", "", None


def variants() -> Rows:
    usual = typical()
    for argument, name in (
        ("preset", "heterogeneous"),
        ("preset", "reputation"),
        ("recommender", "forwarding"),
    ):
        run = typical(**{argument: name})
        ratio = run.seconds[0] / run.ratings / (usual.seconds[0] / usual.ratings)
        yield f"`{name}`", f"{ratio:.2f} times the time per rating", "2 times", ratio <= 2
    ratio = typical(rewiring="global").seconds[0] / usual.seconds[0]
    yield "`global` rewiring", f"{ratio:.1f} times hybrid", "5 times", ratio <= 5


def late() -> Rows:
    for preset in ("homogeneous", "heterogeneous"):
        run = apart(run_product, 20 * STEPS, preset=preset)
        ratio = run.seconds[19] / run.seconds[1]
        case, facts = f"`{preset}`, steps 19,000 to 20,000", "times steps 1,000 to 2,000"
        yield case, f"{ratio:.2f} {facts}; {_memory(run)}", "1.5 times", ratio <= 1.5


def large() -> Rows:
    run = apart(run_product, dimensions=18, active_tastes=7, users=30_030)
    ratio = run.seconds[0] / typical().seconds[0]
    yield "30,030 users", f"{ratio:.1f} times the time of 3,003", "15 times", ratio <= 15
    yield "30,030 users", _memory(run), "1.5 GB", run.peak < 1.5
    run = apart(run_product, dimensions=20, active_tastes=8)
    yield "125,970 users", f"{run.seconds[0]:.0f} s; {_memory(run)}", "4 GB", run.peak < 4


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
    yield "compiling every kernel", f"{first:.0f} s, then {second:.1f} s", "25 s", first < 25


def _memory(run: Run) -> str:
    return f"{run.peak:.2f} GB, of which the model {run.added:.2f} (estimate {run.estimate:.2f})"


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
