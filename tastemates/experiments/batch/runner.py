"""Doing the jobs that a store still lacks."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.batch.cluster import connect, on_cluster
from tastemates.experiments.batch.job import Job
from tastemates.experiments.batch.store import RunStore
from tastemates.experiments.batch.workers import Pools, in_this_process, kept_workers, on_workers
from tastemates.experiments.sweeps.settings import WORKERS
from tastemates.interrupts import DeferredInterrupts
from tastemates.machine import available_cpus, available_memory
from tastemates.model import memory_use

Progress = Callable[[int, int], None]
"""Called with the number of finished runs and the number of all."""

_BYTES_PER_PROCESS = 300_000_000


@dataclass(frozen=True)
class Failure:
    """A run that raised an error."""

    job: Job
    error: BaseException

    def __str__(self) -> str:
        notes = "".join(f" ({note})" for note in getattr(self.error, "__notes__", ()))
        return f"{self.job.label}: {type(self.error).__name__}: {self.error}{notes}"


class RunsFailed(RuntimeError):
    """Some runs of a batch failed, after the others were done."""

    def __init__(self, failures: Sequence[Failure]) -> None:
        listed = "".join(f"\n  {failure}" for failure in failures[:20])
        super().__init__(f"{len(failures)} of the runs failed:{listed}")


@dataclass(frozen=True)
class Runner:
    """A number of local workers, or a dask client."""

    workers: int
    client: Any = None
    kept: Pools | None = None

    def complete(self, jobs: Sequence[Job], store: RunStore, progress: Progress) -> list[Failure]:
        """Run and store the missing jobs, once per key. One that fails does not stop the others."""
        jobs = list({job.key: job for job in jobs}.values())
        missing = [job for job in jobs if not store.has(job)]
        done, failures = len(jobs) - len(missing), []
        progress(done, len(jobs))
        if self.client:
            outcomes = on_cluster(missing, self.client)
        elif self.workers > 1 and missing:
            outcomes = on_workers(missing, self.workers, self.kept)
        else:
            outcomes = in_this_process(missing)
        with closing(outcomes):
            for job, outcome in outcomes:
                if isinstance(outcome, BaseException):
                    failures.append(Failure(job, outcome))
                else:
                    with DeferredInterrupts():
                        store.put(job, outcome)
                done += 1
                progress(done, len(jobs))
        return sorted(failures, key=lambda failure: failure.job.key)


@contextmanager
def runner_for(
    workers: int | None, scheduler: str | None, runs: int, bytes_per_run: int, threads: int = 1
) -> Iterator[Runner]:
    """Check the wish against the machine. Unset, workers are as many as cores and memory allow."""
    workers = WORKERS.check(workers)
    if scheduler is not None:
        if workers is not None:
            raise InputError("Give either workers or a scheduler, whose own workers are used.")
        with connect(scheduler) as client:
            yield Runner(0, client)
        return
    each, cpus = bytes_per_run + _BYTES_PER_PROCESS, available_cpus()
    workers = min(runs, workers or max(1, min(cpus // threads, available_memory() // each)))
    what = f"{workers} runs at a time" if workers > 1 else "One run"
    memory_use.refuse_if_too_large(workers * each, what, ", or fewer workers" * (workers > 1))
    if workers > 1 and workers * threads > cpus:
        busy = f"{workers} workers" + f" of {threads} threads" * (threads > 1)
        logging.getLogger("tastemates").warning(
            f"{busy} share the {cpus} CPU{'s' * (cpus > 1)} that this process may use; "
            "more workers than CPUs gain nothing."
        )
    with kept_workers() as kept:
        yield Runner(workers, kept=kept)
