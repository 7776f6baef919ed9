"""Frame rates and Pause in Chromium, and thirty tabs on one server: `make bench-dashboard`.

Give `frames` or `tabs` for one part alone.
A frame counts when a new state of the model has been drawn, the network and the charts.
"""

import asyncio
import itertools
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from uuid import uuid4

import numpy as np
import psutil
from playwright.sync_api import Browser
from websockets.asyncio.client import ClientConnection, connect

from tastemates.visualization.dashboard.frames.packets import pack, unpack

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from driving import Tab, chromium, serving

SECONDS = 20
TABS = 30
GOING_AWAY = 1001
NOTCH_OF_SPEED = {"20 steps a second": 4, "top speed": 7}
VIEWS = [
    ("classroom", "links"),
    ("homogeneous", "target"),
    ("heterogeneous", "hubs"),
    ("homogeneous", "links"),
]

# The time from the click until the last answer that was under way has been shown.
TIME_TO_PAUSE = """async () => {
  const counter = document.querySelector(".tm-step");
  let changed = performance.now();
  const [clicked, watcher] = [changed, new MutationObserver(() => (changed = performance.now()))];
  watcher.observe(counter, { childList: true, characterData: true, subtree: true });
  [...document.querySelectorAll("button")].find((each) => each.textContent === "Pause").click();
  await new Promise((end) => setTimeout(end, 1500));
  watcher.disconnect();
  return changed - clicked;
}"""


def frames(tab: Tab) -> int:
    return int(tab.page.get_attribute(".tm", "data-frames"))


def processor_seconds(server: psutil.Process) -> np.ndarray:
    """Those of the server and of the browser. A busy machine changes them less than the rates."""
    browser = [each for each in psutil.Process().children(recursive=True) if "chrom" in each.name()]
    return np.array([sum(sum(p.cpu_times()[:2]) for p in part) for part in ([server], browser)])


def one_tab(browser: Browser, preset: str, view: str, log: Path) -> None:
    with serving(log=log) as server:
        tab = Tab(browser, f"{server.url}#preset={preset}&seed=1&step=100")
        tab.page.get_by_label("View").select_option(view)
        for speed, notch in NOTCH_OF_SPEED.items():
            tab.set_speed(notch)
            tab.press("Play")
            began, first_frame, first_step = time.perf_counter(), frames(tab), tab.step
            used = processor_seconds(server)
            while time.perf_counter() < began + 8 and tab.step < 8000:  # well before the limit
                tab.page.wait_for_timeout(500)
            drawn, steps = frames(tab) - first_frame, tab.step - first_step
            seconds = time.perf_counter() - began
            ours, browsers = 1000 * (processor_seconds(server) - used) / drawn
            pauses = []
            for _ in range(4):
                pauses.append(tab.page.evaluate(TIME_TO_PAUSE))
                tab.press("Play")
                tab.page.wait_for_timeout(300)
            print(
                f"{preset}, view {view}, {speed}: {drawn / seconds:.1f} frames and "
                f"{steps / seconds:.0f} steps a second; Pause within {max(pauses):.0f} ms; "
                f"a frame takes {ours:.0f} ms in the server and {browsers:.0f} ms in the browser; "
                f"load {psutil.getloadavg()[0]:.1f}",
                flush=True,
            )
        tab.close()


async def student(socket: ClientConnection) -> float:
    """Asks for steps as a playing page does, and returns the steps a second that it got."""
    began, made = time.perf_counter(), 0
    for number in itertools.count(2):
        await asyncio.sleep(began + (made + 1) / 10 - time.perf_counter())
        if (seconds := time.perf_counter() - began) > SECONDS:
            break
        steps = min(max(int(10 * seconds) - made, 1), 11)
        made = (await ask(socket, number, action="advance", steps=steps))["state"]["step"]
    return made / seconds


async def ask(socket: ClientConnection, number: int, **request: object) -> dict:
    await socket.send(pack(request | {"number": number, "viewer": "student"}))
    while isinstance(answer := await socket.recv(), str):  # a sign of life
        pass
    return unpack(answer)[0]


async def many_tabs(log: Path) -> None:
    """Plain websockets stand in for the tabs, which would run on the students' own devices."""
    with serving(log=log) as server:

        def report(moment: str) -> None:
            print(f"Server, {moment}: {server.memory_info().rss / 1e6:.0f} MB", flush=True)

        for _ in range(2):  # the second class shows whether the first one's memory was freed
            tabs = []
            for _ in range(TABS):
                address = f"ws{server.url.removeprefix('http').rstrip('/')}/socket?tab={uuid4()}"
                tabs.append(await connect(address, proxy=None))
                await ask(tabs[-1], 1, action="hello")
                if len(tabs) == 1:
                    report("one tab")
            server.cpu_percent()
            rates = await asyncio.gather(*map(student, tabs))
            print(
                f"{TABS} tabs asking for 10 steps a second: median {median(rates):.1f}, "
                f"slowest {min(rates):.1f}; the server uses {server.cpu_percent():.0f}% of a core"
            )
            report(f"{TABS} tabs playing")
            for tab in tabs:
                await tab.close(GOING_AWAY)
            await asyncio.sleep(5)  # the server looks for closed tabs once a second
            report("all closed")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        parts = sys.argv[1:] or ["frames", "tabs"]
        if "frames" in parts:
            with chromium() as browser:
                for preset, view in VIEWS:
                    one_tab(browser, preset, view, log)
        if "tabs" in parts:
            asyncio.run(many_tabs(log))


if __name__ == "__main__":
    main()
