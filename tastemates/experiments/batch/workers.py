"""Running jobs in this process, or in worker processes."""

import os
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager

import loky

from tastemates.experiments.batch.job import Job, Tables, run_as_worker, run_job
from tastemates.experiments.batch.worker_start import start_worker
from tastemates.model.warm_up import compile_usual_kernels

Outcomes = Generator[tuple[Job, Tables | BaseException], None, None]
Pools = list[loky.ProcessPoolExecutor]


def in_this_process(jobs: Sequence[Job]) -> Outcomes:
    """Each job with its tables, or with what it raised."""
    for job in jobs:
        try:
            outcome: Tables | BaseException = run_job(job)
        except Exception as error:
            outcome = error
        yield job, outcome


@contextmanager
def kept_workers() -> Iterator[Pools]:
    """A place for workers to wait between batches, since each takes seconds to start."""
    pools: Pools = []
    try:
        yield pools
    finally:
        _end(pools)


def on_workers(jobs: Sequence[Job], workers: int, kept: Pools | None = None) -> Outcomes:
    """As `in_this_process`, in order of finishing. A job whose worker dies is tried once more.

    loky spawns workers without importing the caller's script and sends them classes that were
    defined in a notebook. Each worker has a pool of its own, so that its death spoils one job.
    """
    compile_usual_kernels()  # here, and not in every worker
    waiting, tried_twice = deque(jobs), set()
    pools = [] if kept is None else kept
    pools += [_pool() for _ in range(min(workers, len(jobs)) - len(pools))]
    running: dict[Future, tuple[int, Job]] = {}
    try:
        while waiting or running:
            for seat in set(range(len(pools))) - {seat for seat, _ in running.values()}:
                if waiting:
                    job = waiting.popleft()
                    running[_submit(pools[seat], job)] = seat, job
            # The timeout lets Ctrl-C through on Windows.
            for future in wait(running, 1, FIRST_COMPLETED).done:
                seat, job = running.pop(future)
                error = future.exception()
                if isinstance(error, loky.BrokenProcessPool):
                    pools[seat].shutdown(kill_workers=True)
                    pools[seat] = _pool()
                    if job.key not in tried_twice:
                        tried_twice.add(job.key)
                        waiting.appendleft(job)
                        continue
                    error = RuntimeError("Its worker process died twice, perhaps out of memory.")
                yield job, error or future.result()
    finally:
        if running or kept is None:
            _end(pools)


def _end(pools: Pools) -> None:
    while pools:
        pools.pop().shutdown(kill_workers=True)


def _pool() -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(1, initializer=start_worker, initargs=(os.getpid(),))


def _submit(pool: loky.ProcessPoolExecutor, job: Job) -> Future:
    try:
        return pool.submit(run_as_worker, job)
    except loky.BrokenProcessPool as error:  # the worker died while idle
        future: Future = Future()
        future.set_exception(error)
        return future
