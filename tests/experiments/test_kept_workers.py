"""Workers wait for a study's next batch, and end with the study."""

import os

import pandas as pd
import psutil
import pytest

from tastemates.experiments.batch.job import Job
from tastemates.experiments.batch.runner import runner_for
from tastemates.experiments.batch.store import RunStore


@pytest.mark.slow
def test_later_batches_use_the_first_one_s_worker():
    def own_id():
        return {"process": pd.DataFrame({"id": [os.getpid()]})}

    store, jobs = RunStore(None), [Job(key, key, {}, function=own_id) for key in "ab"]
    with runner_for(2, None, 2, 0) as runner:
        for job in jobs:
            assert runner.complete([job], store, lambda *_: None) == []
    (worker,) = {int(store.get(job)["process"]["id"][0]) for job in jobs}
    assert worker != os.getpid()
    assert not psutil.pid_exists(worker)
