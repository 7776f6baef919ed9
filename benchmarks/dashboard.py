"""Frame rates, Pause, and thirty tabs on one server, in Chromium: `make bench-dashboard`.

A frame counts when a new state of the model has been drawn, the network and all five charts.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from driving import Tab, chromium, serving

SECONDS = 20
TABS = 30
TOP_SPEED = 7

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


def one_tab(browser: Browser, preset: str, log: Path) -> None:
    with serving(f"--preset={preset}", "--seed=1", log=log) as server:
        tab = Tab(browser, server.url)
        tab.set_speed(TOP_SPEED)
        tab.play_to(100)
        tab.press("Play")
        began, first_frame, first_step = time.perf_counter(), frames(tab), tab.step
        tab.page.wait_for_timeout(SECONDS * 500)
        drawn, steps = frames(tab) - first_frame, tab.step - first_step
        seconds = time.perf_counter() - began
        pauses = []
        for _ in range(8):
            pauses.append(tab.page.evaluate(TIME_TO_PAUSE))
            tab.press("Play")
            tab.page.wait_for_timeout(300)
        tab.page.close()
    print(
        f"{preset}, top speed: {drawn / seconds:.0f} frames and {steps / seconds:.0f} steps a "
        f"second; Pause within {max(pauses):.0f} ms",
        flush=True,
    )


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
            report("all closed")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        log = Path(folder, "log")
        for preset in ("classroom", "homogeneous"):
            one_tab(browser, preset, log)
        many_tabs(browser, log)


if __name__ == "__main__":
    main()
