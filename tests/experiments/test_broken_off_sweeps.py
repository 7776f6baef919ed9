"""Whatever breaks a sweep off, the same command finishes it with the same table."""

import errno
import json
import os
import signal
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import psutil
import pytest
from helpers import SMALL, SMALL_FLAGS, assert_refused, invoke, posix_only, started, wait_for

from tastemates import NewsModel, User, sweep

OUT = Path("out")
FLAGS = ["sweep", *SMALL_FLAGS, "--vary=reads=1:4", "--replicates=4", "--steps=400", "--seed=1"]

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    invoke(*FLAGS, "--workers", 1, "--out", folder)
    return (folder / "results.csv").read_bytes()


def finished():
    """The stored runs, each with its file's identity."""
    return {path.name: path.stat().st_ino for path in OUT.glob("runs/point*.zip")}


def assert_finishes_the_rest(expected):
    before = finished()
    assert 0 < len(before) < 16
    result = invoke(*FLAGS, "--workers", 1, "--out", OUT)
    assert f"Runs: {len(before)}/16\n" in result.stderr
    assert before.items() <= finished().items()
    assert (OUT / "results.csv").read_bytes() == expected
    assert len(list((OUT / "runs").iterdir())) == 16


def workers_of(process):
    return [each for each in process.children() if "LokyProcess" in " ".join(each.cmdline())]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix_only
@pytest.mark.parametrize(("name", "workers"), [("SIGINT", 1), ("SIGINT", 2), ("SIGKILL", 2)])
def test_after_a_signal(name, workers, expected):
    with started(*FLAGS, "--workers", workers, "--out", OUT, start_new_session=True) as process:
        wait_for(finished)
        children = workers_of(process)
        assert len(children) == workers * (workers > 1)
        if name == "SIGINT":
            os.killpg(process.pid, signal.SIGINT)  # a terminal sends Ctrl-C to the workers too
            errors = process.communicate()[1]
            assert process.returncode == 130
            assert "Finished runs are kept" in errors
            assert "Traceback" not in errors
        else:
            process.kill()
        wait_for(lambda: all(map(has_ended, children)))
    assert_finishes_the_rest(expected)


@posix_only
def test_a_dead_worker_is_replaced(expected):
    with started(*FLAGS, "--workers", 2, "--out", OUT) as process:
        wait_for(finished)
        workers_of(process)[0].kill()
        assert len(finished()) < 16
        errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert (OUT / "results.csv").read_bytes() == expected


def test_after_a_full_disk(expected, monkeypatch):
    def sync(_):
        if len(finished()) >= 5:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync)
        result = invoke(*FLAGS, "--workers", 1, "--out", OUT)
    assert result.exit_code == 1
    assert "No space left" in result.stderr
    assert_finishes_the_rest(expected)


def test_after_raising_the_replicates(expected):
    invoke(*FLAGS, "--replicates", 2, "--workers", 1, "--out", OUT)
    assert_finishes_the_rest(expected)


def test_a_damaged_run_is_made_again(expected):
    invoke(*FLAGS, "--workers", 1, "--out", OUT)
    first, second, third = sorted(OUT.glob("runs/*.zip"))[:3]
    first.write_bytes(first.read_bytes()[:-40])
    second.write_bytes(third.read_bytes())
    assert "Runs: 14/16" in invoke(*FLAGS, "--workers", 1, "--out", OUT).stderr
    assert (OUT / "results.csv").read_bytes() == expected


def test_a_failing_run_is_reported_and_spares_the_others(expected, monkeypatch):
    def faulty(model):
        if model.parameters.reads == 2:
            raise ZeroDivisionError("a fault")
        step(model)

    step = NewsModel.step
    with monkeypatch.context() as patch:
        patch.setattr(NewsModel, "step", faulty)
        result = invoke(*FLAGS, "--workers", 1, "--out", OUT)
    assert result.exit_code == 1
    assert "reads = 2, replicate 3, seed " in result.stderr
    assert "ZeroDivisionError: a fault" in result.stderr
    assert set(pd.read_csv(OUT / "results.csv")["reads"]) == {1, 3, 4}
    assert_finishes_the_rest(expected)


def test_a_run_that_always_kills_its_worker_fails_alone():
    class Fatal(User):
        def setup(self):
            if self.model.parameters.reads == 2:
                os._exit(1)

    with pytest.raises(RuntimeError, match=r"reads = 2.*died twice") as raised:
        sweep({"reads": [1, 2, 3]}, user_class=Fatal, replicates=1, steps=5, workers=2, **SMALL)
    assert set(raised.value.results["reads"]) == {1, 3}


DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler, its address, and a way to start workers, all in a folder of their own."""
    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"

    def dask(role, *flags):
        flags = (*LOOPBACK, "--scheduler-file", contact, *flags)
        return started(role, *flags, program=DASK, cwd=folder, stdout=None, stderr=None)

    with dask("scheduler", "--port", 0) as scheduler:
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        yield scheduler, address, partial(dask, "worker", "--nthreads", 1, "--no-nanny")


@posix_only
def test_on_a_dask_cluster_that_loses_a_worker(expected, cluster):
    _, address, worker = cluster
    with worker() as doomed, started(*FLAGS, "--scheduler", address, "--out", OUT) as process:
        wait_for(lambda: finished() or process.poll() is not None)
        doomed.kill()
        assert len(finished()) < 16
        with worker():
            errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert (OUT / "results.csv").read_bytes() == expected


@posix_only
def test_after_losing_the_scheduler(expected, cluster):
    scheduler, address, worker = cluster
    with worker(), started(*FLAGS, "--scheduler", address, "--out", OUT) as process:
        wait_for(lambda: finished() or process.poll() is not None)
        scheduler.kill()
        errors = process.communicate(timeout=180)[1]
    assert process.returncode == 1
    assert "scheduler was lost" in errors
    assert "Traceback" not in errors
    assert_finishes_the_rest(expected)
    assert_refused(invoke(*FLAGS, "--scheduler", address), "No dask scheduler answers")
