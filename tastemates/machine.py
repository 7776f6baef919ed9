"""What this process may use of the machine, within what a container or SLURM grants."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

MEMBERSHIP = Path("/proc/self/cgroup")
CONTROL_GROUPS = Path("/sys/fs/cgroup")

# The limit, the usage, and the prefix in memory.stat: of cgroup v2, then of v1.
# Past memory.high a process is not killed, but slowed almost to a halt.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def available_memory() -> int:
    """Bytes that this process and its workers can still take."""
    free = [psutil.virtual_memory().available]
    for group in _groups("memory"):
        for limit_file, usage_file, prefix in _MEMORY_FILES:
            if limit := _numbers(group / limit_file):
                free.append(limit[0] - _held(group, usage_file, prefix))
    megabytes = _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * (
        _slurm("CPUS_ON_NODE") or _slurm("CPUS_PER_TASK") or 1
    )
    if megabytes:
        free.append(megabytes * 2**20 - psutil.Process().memory_info().rss)
    return max(0, min(free))


def available_cpus() -> int:
    """How many processes can compute at once."""
    import loky  # slow to import, and a single run does not need it

    # loky knows the affinity mask, but of the quotas only the outermost.
    counts = [loky.cpu_count(), _slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE")]
    for group in _groups("cpu"):
        share = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(share) == 2 and min(share) > 0:
            counts.append(math.ceil(share[0] / share[1]))
    return min(count for count in counts if count)


def _groups(controller: str) -> Iterator[Path]:
    """This process's control groups and all above them, since the limit of each one binds.

    A container may see its own group as the root, so the lower folders need not exist.
    """
    for line in _text(MEMBERSHIP).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own = PurePosixPath(path.lstrip("/"))
            root = CONTROL_GROUPS / controller if controllers else CONTROL_GROUPS
            yield from (root / each for each in (own, *own.parents) if ".." not in each.parts)


def _held(group: Path, usage_file: str, prefix: str) -> int:
    """The group's usage, less the cached files that the kernel would give up."""
    usage = _numbers(group / usage_file)
    if not usage:
        return psutil.Process().memory_info().rss
    lines = (line.partition(" ") for line in _text(group / "memory.stat").splitlines())
    caches = (f"{prefix}active_file", f"{prefix}inactive_file")
    return max(0, usage[0] - sum(int(size) for name, _, size in lines if name in caches))


def _numbers(path: Path) -> list[int]:
    """The file's numbers; none if it is absent or says "max"."""
    with suppress(ValueError):
        return [int(word) for word in _text(path).split()]
    return []


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _slurm(name: str) -> int:
    """0 if not set, which is also SLURM's way of granting all memory."""
    value = os.environ.get(f"SLURM_{name}", "")
    return int(value) if value.isdecimal() else 0
