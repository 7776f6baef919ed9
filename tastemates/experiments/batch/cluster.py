"""Running jobs on dask.distributed. Jobs and results travel over the wire: no shared disk."""

import itertools
import logging
from collections.abc import Sequence
from concurrent.futures import CancelledError
from typing import Any

import cloudpickle

from tastemates.errors import InputError
from tastemates.experiments.batch.job import Job, Tables, run_as_worker
from tastemates.experiments.batch.workers import Outcomes

_SUBMITTED_AT_ONCE = 1000
logger = logging.getLogger("tastemates")


def connect(address: str) -> Any:
    """A dask client, or an InputError that says why there is none."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs dask: in the project\'s folder, run pip install ".[cluster]".'
        ) from None
    # Dask logs a traceback for a lost connection, which we report in a line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No dask scheduler answers at {address}: {error}") from None


def on_cluster(jobs: Sequence[Job], client: Any) -> Outcomes:
    """Each job with its tables or error. The scheduler gives a dead worker's jobs to another."""
    from distributed import as_completed

    if not client.nthreads():
        logger.warning("The scheduler has no workers yet; waiting for some.")
    waiting, finished = iter(jobs), as_completed(loop=client.loop)
    running: dict[Any, Job] = {}

    def submit(count: int) -> None:
        for job in itertools.islice(waiting, count):
            future = client.submit(_run_sent, cloudpickle.dumps(job), pure=False)
            running[future] = job
            finished.add(future)

    submit(_SUBMITTED_AT_ONCE)
    for future in finished:
        try:
            outcome = future.exception() or future.result()
        except CancelledError:
            raise ConnectionError("The connection to the dask scheduler was lost.") from None
        yield running.pop(future), outcome
        submit(1)


def _run_sent(job: bytes) -> Tables:
    """Dask by itself would send only the names of the classes in a model's file."""
    return run_as_worker(cloudpickle.loads(job))
