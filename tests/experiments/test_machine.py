"""Grants of memory and CPUs, read from made-up control groups and SLURM variables."""

import os
from pathlib import Path
from types import SimpleNamespace

import loky
import psutil
import pytest

from tastemates import InputError, machine
from tastemates.experiments.batch.runner import runner_for

GB = 10**9
V1_UNLIMITED = 9223372036854771712


@pytest.fixture
def grant(monkeypatch):
    """A machine of 64 CPUs and 100 GB, and a function that puts this process into groups."""
    monkeypatch.setattr(machine, "MEMBERSHIP", Path("membership"))
    monkeypatch.setattr(machine, "CONTROL_GROUPS", Path("groups"))
    monkeypatch.setattr(loky, "cpu_count", lambda: 64)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100 * GB))
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=GB))
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)

    def write(membership, files):
        Path("membership").write_text(membership)
        for name, content in files.items():
            Path("groups", name).parent.mkdir(parents=True, exist_ok=True)
            Path("groups", name).write_text(f"{content}\n")

    return write


def granted():
    return machine.available_cpus(), machine.available_memory()


def test_without_control_groups_the_whole_machine_counts(grant):
    assert granted() == (64, 100 * GB)


def test_version_2_binds_at_every_level_and_cached_files_are_free(grant):
    files = {
        "job/step/memory.max": "max",
        "job/step/cpu.max": "max 100000",
        "job/memory.max": 8 * GB,
        "job/memory.current": 7 * GB,
        "job/memory.stat": f"anon {2 * GB}\nactive_file {GB}\ninactive_file {4 * GB}",
        "job/cpu.max": "250000 100000",
        "other/memory.max": GB,
    }
    grant("0::/job/step\n", files)
    assert granted() == (3, 6 * GB)


@pytest.mark.parametrize(
    ("high", "most", "free"), [(4 * GB, "max", 3), (4 * GB, 3 * GB, 2), ("max", 8 * GB, 7)]
)
def test_the_lower_of_memory_high_and_memory_max_binds(grant, high, most, free):
    files = {"job/memory.high": high, "job/memory.max": most, "job/memory.current": GB}
    grant("0::/job/step\n", files)
    assert machine.available_memory() == free * GB


@pytest.mark.parametrize("folder", ["slurm/job_7/", ""], ids=["on the host", "in a container"])
def test_version_1(grant, folder):
    files = {
        "memory/memory.limit_in_bytes": V1_UNLIMITED,
        "cpu/cpu.cfs_quota_us": -1,
        "cpu/cpu.cfs_period_us": 100000,
        f"memory/{folder}memory.limit_in_bytes": 4 * GB,
        f"memory/{folder}memory.usage_in_bytes": 3 * GB,
        f"memory/{folder}memory.stat": f"inactive_file 5\ntotal_inactive_file {2 * GB}",
        f"cpu/{folder}cpu.cfs_quota_us": 200000,
        f"cpu/{folder}cpu.cfs_period_us": 100000,
    }
    grant("5:memory:/slurm/job_7\n3:cpu,cpuacct:/slurm/job_7\n1:name=systemd:/\n0::/\n", files)
    assert granted() == (2, 3 * GB)


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"CPUS_PER_TASK": 4, "CPUS_ON_NODE": 8, "MEM_PER_NODE": 4096}, (4, 2**32 - GB)),
        ({"CPUS_ON_NODE": 8, "MEM_PER_CPU": 1024}, (8, 2**33 - GB)),
        ({"CPUS_ON_NODE": 128, "MEM_PER_NODE": 0}, (64, 100 * GB)),
        ({"CPUS_PER_TASK": "", "MEM_PER_NODE": "lots"}, (64, 100 * GB)),
    ],
)
def test_slurm(grant, monkeypatch, variables, expected):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    assert granted() == expected


def test_workers_keep_within_the_grant(grant, caplog):
    def workers(wish, bytes_per_run):
        with runner_for(wish, None, 100, bytes_per_run) as runner:
            return runner.workers

    grant("0::/\n", {"memory.max": 9 * GB, "cpu.max": "600000 100000"})
    assert (workers(None, 0), workers(None, 2 * GB)) == (6, 3)
    assert not caplog.text
    assert workers(7, 0) == 7
    assert "7 workers share the 6 CPUs" in caplog.text
    with pytest.raises(InputError, match="fewer workers"):
        workers(4, 2 * GB)
