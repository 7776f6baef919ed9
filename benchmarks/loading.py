"""Time and peak memory of reading networks of 100,000 and 1,000,000 links.

Run as `python benchmarks/loading.py`. Memory is what the reader allocates, traced in a second
reading because tracing slows it down.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from tastemates.formats.networks.graphml_export import write_graphml
from tastemates.formats.networks.reading import read_network

SIZES = (100_000, 1_000_000)
LINKS_PER_USER = 10
FILES = {
    "edge list": "links.txt",
    "adjacency list": "links.adjlist",
    "Matrix Market": "links.mtx",
    "Pajek": "links.net",
    "GraphML": "links.graphml",
}
HEADERS = {
    ".mtx": "%%MatrixMarket matrix coordinate pattern general\n{users} {users} {size}",
    ".net": "*Vertices {users}\n*Arcs",
}


def write_network(path: Path, size: int) -> None:
    users = size // LINKS_PER_USER
    links = np.random.default_rng(0).integers(users, size=(size, 2))
    if path.suffix == ".graphml":
        write_graphml(path, [f"user{user}" for user in range(users)], links)
    elif path.suffix == ".adjlist":
        np.savetxt(path, np.c_[np.arange(users), links[:, 1].reshape(users, -1)], fmt="%d")
    else:
        header = HEADERS.get(path.suffix, "").format(users=users, size=size)
        np.savetxt(path, links + 1, fmt="%d", header=header, comments="")


def measure(path: Path) -> tuple[float, float]:
    """Seconds of processor time and peak megabytes."""
    start = time.process_time()
    read_network(path, "leader-follower")
    seconds = time.process_time() - start
    tracemalloc.start()
    read_network(path, "leader-follower")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak / 1e6


def main() -> None:
    print(f"{'format':<16}{'links':>11}{'seconds':>9}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        for label, name in FILES.items():
            path = Path(folder, name)
            results = []
            for size in SIZES:
                write_network(path, size)
                seconds, megabytes = measure(path)
                results.append((seconds, megabytes))
                print(f"{label:<16}{size:>11,}{seconds:>9.2f}{megabytes:>9.1f}")
            times, peaks = np.divide(results[1], results[0])
            print(f"{label:<16}{'ratio':>11}{times:>9.1f}{peaks:>9.1f}")


if __name__ == "__main__":
    main()
