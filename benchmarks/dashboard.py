"""Frame rates, Pause, and thirty tabs on one server, in Chromium: `make bench-dashboard`.

Give `frames` or `tabs` for one part alone.
A frame counts when a new state of the model has been drawn, the network and the charts.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from playwright.sync_api import Browser

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from driving import Tab, chromium, serving

SECONDS = 20
TABS = 30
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

# A student's browser draws on their own device. Here all tabs would share the server's cores.
STOP_DRAWING = """() => {
  window.requestAnimationFrame = () => 0;
  document.body.style.display = "none";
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


def many_tabs(browser: Browser, log: Path) -> None:
    with serving(log=log) as server:

        def report(moment: str) -> None:
            print(f"Server, {moment}: {server.memory_info().rss / 1e6:.0f} MB", flush=True)

        for _ in range(2):  # the second class shows whether the first one's memory was freed
            tabs = []
            for _ in range(TABS):
                tabs.append(Tab(browser, server.url))
                tabs[-1].page.evaluate(STOP_DRAWING)
                if len(tabs) == 1:
                    report("one tab")
            for tab in tabs:
                play = tab.page.get_by_role("button", name="Play", include_hidden=True)
                play.dispatch_event("click")
            server.cpu_percent()
            first = [(tab.step, time.perf_counter()) for tab in tabs]
            tabs[0].page.wait_for_timeout(SECONDS * 1000)
            rates = [
                (tab.step - step) / (time.perf_counter() - began)
                for tab, (step, began) in zip(tabs, first, strict=True)
            ]
            print(
                f"{TABS} tabs asking for 10 steps a second: median {median(rates):.1f}, "
                f"slowest {min(rates):.1f}; the server uses {server.cpu_percent():.0f}% of a core"
            )
            report(f"{TABS} tabs playing")
            for tab in tabs:
                tab.close()
            time.sleep(5)  # the server looks for closed tabs once a second
            report("all closed")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        log = Path(folder, "log")
        parts = sys.argv[1:] or ["frames", "tabs"]
        for preset, view in VIEWS if "frames" in parts else []:
            one_tab(browser, preset, view, log)
        if "tabs" in parts:
            many_tabs(browser, log)


if __name__ == "__main__":
    main()
