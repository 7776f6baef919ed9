"""How long the commands keep a user waiting, against the work that they cannot avoid.

These are parts of `speed.py`. Each also checks that the results are those of the slower way.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

Rows = Iterator[tuple[str, str]]
LIBRARIES = "import mesa, numba, matplotlib.figure"


class Seconds(NamedTuple):
    processor: float
    clock: float


def timed(*arguments: object, **environment: str) -> Seconds:
    """The time of a Python process, with that of its workers."""

    def so_far() -> tuple[float, float]:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()

    before = so_far()
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
    return Seconds(*(now - then for now, then in zip(so_far(), before, strict=True)))


def run() -> Rows:
    from tastemates import NewsModel

    with tempfile.TemporaryDirectory() as folder:
        command = ("-m", "tastemates", "run", "--seed=1", "--threads=1", "--overwrite", "--out")
        NewsModel(seed=1).run(100)  # fills the cache
        races = []
        for _ in range(2):
            model, began = NewsModel(seed=1, threads=1), time.process_time()
            model.run(2000)
            steps = time.process_time() - began
            races.append((steps, timed(*command, folder)[0], timed("-c", LIBRARIES)[0]))
        saved = NewsModel.load(Path(folder, "checkpoint.zip"))
    assert saved.metrics_frame().equals(model.metrics_frame()), "the results differ"
    steps, whole, imports = map(min, *races)
    beside = whole - steps
    yield "`run`", f"{whole:.1f} s, {whole / steps:.2f} times its steps, which take {steps:.1f} s"
    yield "`run`, beside the steps", f"{beside:.1f} s, {beside / imports:.2f} times `{LIBRARIES}`"
    yield "`--help`", f"{timed('-m', 'tastemates', '--help').processor:.2f} s"


def first_start() -> Rows:
    """From the command until Chromium shows step 20, with an empty cache and with a full one."""
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from driving import Tab, chromium, serving

    timed("-c", "from tastemates.model.warm_up import compile_kernels; compile_kernels()")
    times, pages = [], []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for environment in ({"NUMBA_CACHE_DIR": folder}, {}):
            began = time.perf_counter()
            with serving(log=Path(folder, "log"), env=os.environ | environment) as server:
                tab = Tab(browser, f"{server.url}#preset=classroom&seed=1&step=20")
                assert tab.step == 20
                times.append(Seconds(sum(server.cpu_times()[:2]), time.perf_counter() - began))
                pages.append(tab.page.inner_text(".tm"))
                tab.close()
    assert pages[0] == pages[1], "the results differ"
    for kind, first, later in zip(("the server's time", "by the clock"), *times, strict=True):
        ratio = f"{first:.1f} s, {first / later:.2f} times a later start of {later:.1f} s"
        yield f"The very first dashboard, {kind}", ratio


def reproduce() -> Rows:
    """The time of the runs alone is estimated from every tenth of them."""
    from tastemates.experiments.batch.job import run_job
    from tastemates.experiments.batch.store import RunStore
    from tastemates.experiments.paper.plan import Plan
    from tastemates.model.settings.readings import RELEASED

    with tempfile.TemporaryDirectory() as folder:
        whole = timed("-m", "tastemates", "reproduce", "--quick", "--workers=2", "--out", folder)
        store = RunStore(Path(folder, "runs"))
        batches = Plan((), True, 1, RELEASED).batches(store, float("inf"))
        jobs = [job for batch in batches for job in batch]
        run_job(jobs[0])  # loads the kernels
        sample, began = jobs[::10], time.process_time()
        results = [run_job(job) for job in sample]
        per_step = (time.process_time() - began) / sum(job.steps for job in sample)
        for job, tables in zip(sample, results, strict=True):
            assert tables["metrics"].equals(store.get(job)["metrics"]), "the results differ"
    steps = sum(job.steps for job in jobs)
    alone = f"{len(jobs)} runs of {steps:,} steps in all, which take {per_step * steps:.0f} s"
    ratio = f"{whole.processor:.0f} s, {whole.processor / (per_step * steps):.2f} times its {alone}"
    yield "`reproduce --quick`, two workers", f"{ratio}; {whole.clock:.0f} s by the clock"


def compiling() -> Rows:
    programs = {
        "a first run": "from tastemates import NewsModel; NewsModel(preset='classroom').run(30)",
        "all the rest": "from tastemates.model.warm_up import compile_kernels; compile_kernels()",
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, code in programs.items():
            first, later = (timed("-c", code, NUMBA_CACHE_DIR=folder).processor for _ in range(2))
            yield f"Compiling for {name}", f"{first - later:.0f} s"
