"""Running jobs in this process, or in fresh worker processes."""

import os
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

import loky

from tastemates.experiments.batch.job import Job, Tables, run_as_worker, run_job
from tastemates.experiments.batch.worker_start import follow_parent
from tastemates.model.warm_up import compile_kernels

Outcomes = Generator[tuple[Job, Tables | BaseException], None, None]


def in_this_process(jobs: Sequence[Job]) -> Outcomes:
    """Each job with its tables, or with what it raised."""
    for job in jobs:
        try:
            outcome: Tables | BaseException = run_job(job)
        except Exception as error:
            outcome = error
        yield job, outcome


def on_workers(jobs: Sequence[Job], workers: int) -> Outcomes:
    """As `in_this_process`, in order of finishing. A job whose worker dies is tried once more.

    loky spawns workers without importing the caller's script and sends them classes that were
    defined in a notebook. Each worker has a pool of its own, so that its death spoils one job.
    """
    # Once here, so that the workers find everything in the cache.
    compile_kernels(*([job.arguments.get(n) for job in jobs] for n in ("recommender", "rewiring")))
    waiting, tried_twice = deque(jobs), set()
    pools = [_pool() for _ in range(min(workers, len(jobs)))]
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
        for pool in pools:
            pool.shutdown(kill_workers=True)


def _pool() -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(1, initializer=follow_parent, initargs=(os.getpid(),))


def _submit(pool: loky.ProcessPoolExecutor, job: Job) -> Future:
    try:
        return pool.submit(run_as_worker, job)
    except loky.BrokenProcessPool as error:  # the worker died while idle
        future: Future = Future()
        future.set_exception(error)
        return future
