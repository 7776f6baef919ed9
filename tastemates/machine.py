"""What this process may use of the machine."""

from pathlib import Path

import psutil


def available_memory() -> int:
    """Bytes that this process can still take, within a container's limit if there is one."""
    free = psutil.virtual_memory().available
    try:
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return free
    return min(free, limit - psutil.Process().memory_info().rss)
