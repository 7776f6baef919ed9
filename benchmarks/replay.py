"""Processor time and peak memory of replaying invented logs of 100,000 and 1,000,000 ratings.

Run as `python benchmarks/replay.py`, on Linux. Each case is one replicate in a process of its own,
from reading the CSV file to the summary. Memory is the peak above that of the loaded program.
"""

import argparse
import logging
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import tastemates

METHODS = ("hybrid", "random_leaders", "declared", "popular", "trending", "co_readers")
GROUPS, DECLARED_LEADERS = 10, 20


def write_log(folder: Path, ratings: int, users: int, items: int) -> None:
    """Activity and popularity are lognormal, and groups of users like the same items."""
    rng = np.random.default_rng(0)

    def skewed(count: int, spread: float, draws: int) -> np.ndarray:
        weights = rng.lognormal(0, spread, count)
        return rng.choice(count, draws, p=weights / weights.sum())

    pairs = {"user": skewed(users, 1, 2 * ratings), "item": skewed(items, 1.3, 2 * ratings)}
    log = pd.DataFrame(pairs).drop_duplicates()[:ratings]
    suits = (log["user"] + log["item"]) % GROUPS < GROUPS / 2
    log["rating"] = rng.integers(1, 4, len(log)) + 2 * suits
    log["time"] = 1_000_000_000 + np.arange(len(log))
    log.to_csv(folder / "log.csv", index=False)
    followers = np.repeat(np.arange(users), DECLARED_LEADERS)
    links = {"follower": followers, "leader": skewed(users, 1, len(followers))}
    pd.DataFrame(links).to_csv(folder / "network.csv", index=False)


def replay(folder: Path, method: str) -> None:
    network = folder / "network.csv" if method == "declared" else None
    tastemates.replay(
        folder / "log.csv", approve_from=4, methods=method, network=network, replicates=1, seed=1,
        workers=1, progress=False,
    )  # fmt: skip


def measure(tiny: Path, folder: Path, method: str) -> tuple[float, float]:
    """Seconds of processor time, and megabytes."""
    logging.disable()
    replay(tiny, method)  # loads the kernels
    before, start = psutil.Process().memory_info().rss, time.process_time()
    replay(folder, method)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return time.process_time() - start, (peak - before) / 1e6


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ratings", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--per-user", type=int, default=165, help="as in MovieLens 1M")
    parser.add_argument("--per-item", type=int, default=270, help="as in MovieLens 1M")
    parser.add_argument("--methods", nargs="+", default=METHODS)
    given = parser.parse_args()
    print(f"{'method':<16}{'ratings':>11}{'users':>9}{'items':>9}{'seconds':>9}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as tiny, tempfile.TemporaryDirectory() as folder:
        write_log(Path(tiny), 1000, 50, 200)
        for ratings in given.ratings:
            users, items = ratings // given.per_user, ratings // given.per_item
            apart(write_log, Path(folder), ratings, users, items)  # a child inherits our peak
            for method in given.methods:
                seconds, megabytes = apart(measure, Path(tiny), Path(folder), method)
                sizes = f"{ratings:>11,}{users:>9,}{items:>9,}"
                print(f"{method:<16}{sizes}{seconds:>9.1f}{megabytes:>9.0f}", flush=True)


if __name__ == "__main__":
    main()
