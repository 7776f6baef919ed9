"""Running a kernel on several threads, each for its own range of users.

Kernels release the interpreter's lock, so plain Python threads do. Unlike numba's own, they are
safe in forked processes and beside other threads.
"""

import functools
import itertools
import multiprocessing
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from tastemates.machine import available_cpus

Result = TypeVar("Result")
LEAST_WORK = 300_000
"""The simple operations that a thread must get for waking it to pay."""

_pools: dict[int, ThreadPoolExecutor] = {}


class Threads:
    """Splits work so that results do not depend on the split.

    Unless their number is set, all cores are used by a model that runs in the main thread of the
    main process. Sweep workers and dashboard tabs are many already, and get one each.
    """

    def __init__(self, count: int | None = None) -> None:
        self.count = count

    def run(self, size: int, work: int, job: Callable[[int, int], Result]) -> list[Result]:
        """Call `job(first, end)` for ranges that cover `size` items, and list its results."""
        parts = min(work // LEAST_WORK, size)
        if parts < 2 or (parts := min(parts, self.count or _usual_count())) < 2:
            return [job(0, size)]
        # A forked process inherits a pool without its threads.
        pool = _pools.get(os.getpid()) or _pools.setdefault(
            os.getpid(), ThreadPoolExecutor(256, "tastemates")
        )
        ends = [size * part // parts for part in range(1, parts + 1)]
        others = [pool.submit(job, first, end) for first, end in itertools.pairwise(ends)]
        try:
            return [job(0, ends[0]), *(other.result() for other in others)]
        finally:
            wait(others)


def _usual_count() -> int:
    is_alone = threading.current_thread() is threading.main_thread()
    return _cpus() if is_alone and multiprocessing.parent_process() is None else 1


_cpus = functools.cache(available_cpus)
