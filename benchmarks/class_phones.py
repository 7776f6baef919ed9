"""Sixty scripted phones in one class, on loopback: how long does a next card take?

They join at once. Then each taps about once a second, some four times as fast as a person, and
looks every three seconds, as the page does. The projector looks every second. At the end all tap
at the same instant, five times. A bare request to `/readyz` shows what the machine itself costs.
"""

import random
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from mock_class import Taste, key_of, post, serving_class

PHONES, CARDS, CARDS_TOGETHER = 60, 40, 5
TARGET_MS, MOST_SECONDS = 200, 120
TAP, TOGETHER, BARE = "a tap", "a tap, all at once", "a bare request"


def main() -> None:
    waits: dict[str, list[float]] = {"joining, all at once": [], TAP: [], TOGETHER: [], BARE: []}
    everyone, is_over = threading.Barrier(PHONES, timeout=MOST_SECONDS), threading.Event()

    def timed(kind: str, message: dict) -> dict:
        start = time.perf_counter()
        status, view = post(server.join, message)
        waits[kind].append(1000 * (time.perf_counter() - start))
        assert status == 200, view
        return view

    def phone(number: int) -> None:
        key, taste, rng = {"key": key_of(number)}, Taste(number), random.Random(number)
        everyone.wait()
        view = timed("joining, all at once", key)
        for turn in range(CARDS + CARDS_TOGETHER):
            assert time.monotonic() < deadline, "The machine is too busy for this benchmark."
            time.sleep(rng.uniform(0.5, 1.5))
            if turn >= CARDS:
                everyone.wait()
            elif turn % 3 == 0:
                post(server.join, key)
            tap = {"card": view["card"]["number"], "approved": taste.likes(view["card"]["title"])}
            view = timed(TAP if turn < CARDS else TOGETHER, key | {"tap": tap})

    def projector() -> None:
        while not is_over.wait(1):
            post(server.teacher, {"secret": urlsplit(server.teacher).fragment})
            with closing(HTTPConnection(urlsplit(server.join).netloc, timeout=10)) as connection:
                start = time.perf_counter()
                connection.request("GET", "/readyz")
                connection.getresponse().read()
                waits[BARE].append(1000 * (time.perf_counter() - start))

    with (
        tempfile.TemporaryDirectory() as folder,
        serving_class(folder, "--seed=1") as server,
        ThreadPoolExecutor(PHONES + 1) as pool,
    ):
        deadline, before = time.monotonic() + MOST_SECONDS, sum(server.cpu_times()[:2])
        watching = pool.submit(projector)
        try:
            list(pool.map(phone, range(PHONES)))
        finally:
            is_over.set()
        watching.result()
        used = sum(server.cpu_times()[:2]) - before
        logged = len(Path(folder, "ratings.csv").read_text(encoding="utf-8").splitlines()) - 1

    print(f"| Wait in ms for | Count | Median | 99% | Longest | Over {TARGET_MS} |\n{'|---' * 6}|")
    for kind, each in waits.items():
        figures = " | ".join(f"{ms:.0f}" for ms in np.percentile(each, [50, 99, 100]))
        print(f"| {kind} | {len(each):,} | {figures} | {sum(ms > TARGET_MS for ms in each)} |")
    taps = len(waits[TAP]) + len(waits[TOGETHER])
    print(f"\nA tap takes {np.median(waits[TAP]) / np.median(waits[BARE]):.1f} bare requests.")
    print(f"The server used {1000 * used / taps:.1f} ms of processor time a tap, looks included.")
    print(f"The log has {logged:,} of {taps:,} taps.")


if __name__ == "__main__":
    main()
