"""A dashboard server and Chromium on loopback, for the browser tests and the benchmark."""

import os
import re
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from helpers import ROOT, started, wait_for
from playwright.sync_api import expect, sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
SEED = 7
PATIENCE_MS = 120_000  # only keeps a broken test from hanging; the first start compiles
expect.set_options(timeout=PATIENCE_MS)


class NoBrowser(Exception):
    pass


def missing(reason):
    """Skip a test for want of a tool, except in CI."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def node_tool(path):
    """A file of the JavaScript tools."""
    if not (shutil.which("node") and (tool := ROOT / "node_modules" / path).exists()):
        missing(f"This needs Node, and {path.split('/')[0]}, which .ci/javascript installs.")
    return tool


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
        path = next(filter(None, found), playwright.chromium.executable_path)
        if not Path(path).exists():
            raise NoBrowser(
                "There is no Chromium: install it, or run `playwright install chromium`."
            )
        with playwright.chromium.launch(executable_path=path, args=FLAGS) as browser:
            yield browser


@contextmanager
def serving(*arguments, log, **options):
    """The server's process, with its address as `url`."""
    with (
        log.open("w") as errors,
        started(
            "dashboard", "--no-open", "--port=0", *arguments, stderr=errors, **options
        ) as server,
    ):
        address = re.search(r"http://\S+", server.stdout.readline())
        assert address, log.read_text()
        server.url = address[0]
        yield server


@contextmanager
def solara_running(script, log):
    """A bare `solara run`, which calls nobody. `lacked` lists the assets that it tried to fetch."""
    lacked, port = [], free_port()

    class NoAssets(BaseHTTPRequestHandler):
        def do_GET(self):
            lacked.append(self.path)
            self.send_error(404)

    flags = [
        "--no-check-version",
        "--production",
        "--no-open",
        "--host=127.0.0.1",
        f"--port={port}",
    ]
    with HTTPServer(("127.0.0.1", 0), NoAssets) as cdn, log.open("w") as output:
        threading.Thread(target=cdn.serve_forever, daemon=True).start()
        env = os.environ | {
            "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
            "SOLARA_ASSETS_PROXY": "True",
            "SOLARA_ASSETS_CDN": f"http://127.0.0.1:{cdn.server_port}/",
            "no_proxy": "127.0.0.1",
        }
        program = [sys.executable, "-m", "solara", "run"]
        try:
            with started(
                script, *flags, program=program, env=env, stdout=output, stderr=output
            ) as app:
                app.url, app.lacked = f"http://127.0.0.1:{port}/", lacked
                wait_for(lambda: app.poll() is not None or port in _ports_of(app))
                assert app.poll() is None, log.read_text()
                yield app
        finally:
            cdn.shutdown()


def _ports_of(process):
    return [each.laddr.port for each in process.net_connections()]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def proxying(port, server, *flags):
    """JupyterHub's proxy on this port, in front of the server."""
    program = ["node", node_tool("configurable-http-proxy/bin/configurable-http-proxy")]
    target = f"--default-target=http://{urlsplit(server.url).netloc}"
    ports = ["--ip=127.0.0.1", f"--port={port}", "--api-ip=127.0.0.1", f"--api-port={free_port()}"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with started(*ports, target, *flags, program=program, **quiet) as proxy:
        wait_for(lambda: port in _ports_of(proxy))
        yield proxy


class Tab:
    """A page of the dashboard. `faults` lists its console errors and requests beyond loopback."""

    def __init__(
        self,
        browser,
        url,
        size=(1366, 768),
        is_thrifty=False,
        script="",
        ready=".tm[data-frames]",
        **options,
    ):
        self.faults = []
        viewport = {"width": size[0], "height": size[1]}
        self.page = page = browser.new_page(viewport=viewport, **options)
        page.set_default_timeout(PATIENCE_MS)
        if is_thrifty:
            page.add_init_script(_FEWER_FRAMES)
        page.add_init_script(script)
        page.route(_is_beyond_loopback, self._abort)
        page.on("websocket", lambda ws: _is_beyond_loopback(ws.url) and self.faults.append(ws.url))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.goto(url)
        page.wait_for_selector(ready)

    def close(self):
        """Close as a person does, so that the page takes leave of the server."""
        self.page.unroute_all()
        self.page.goto("about:blank")
        self.page.close()

    def _abort(self, route):
        self.faults.append(route.request.url)
        route.abort()

    @property
    def step(self):
        return int(self.page.inner_text(".tm-step").removeprefix("Step "))

    def settle(self):
        """Wait for the answers to all that was asked."""
        self.page.wait_for_selector(".tm[aria-busy=false]")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def open(self, panel):
        self.page.get_by_role("tab", name=panel).click()

    def set_speed(self, notch):
        self.page.get_by_label("Speed").fill(str(notch))

    def wait_for_step(self, step):
        reached = "n => +document.querySelector('.tm-step').textContent.slice(5) >= n"
        self.page.wait_for_function(reached, arg=step)

    def go_to(self, step):
        self.page.get_by_label("Timeline").fill(str(step))
        self.settle()

    def wait_for_frame(self):
        for _ in range(2):
            self.page.evaluate("new Promise(requestAnimationFrame)")

    def play_to(self, step):
        """Play at least this far and stop. Returns the step that it stopped at."""
        self.press("Play")
        self.wait_for_step(step)
        self.press("Pause")
        self.press("Step")  # answered only after any request that was under way
        return self.step

    def enter(self, parameter, text):
        """Type a value. Returns the note beside its field."""
        self.open("Settings")
        field = self.page.locator(f"[data-field={parameter}]")
        field.evaluate("field => field.closest('details').open = true")
        field.locator("label input").fill(text)
        field.locator("label input").press("Enter")
        self.settle()
        return field.locator("small").inner_text()

    def download(self, what):
        """Returns the path of the file, in the working folder."""
        self.open("Files")
        with self.page.expect_download() as pending:
            self.page.click(f"[data-download={what}]")
        pending.value.save_as(pending.value.suggested_filename)
        return Path(pending.value.suggested_filename)

    def upload(self, what, path):
        """Returns the page's message."""
        self.open("Files")
        self.page.locator(".tm-message").dispatch_event("click")  # closes an earlier one
        self.page.set_input_files(f"[data-upload={what}]", path)
        self.page.wait_for_selector(".tm-message")
        self.settle()
        return self.page.inner_text(".tm-message")

    def place_of(self, user):
        """Where on the page the user's circle is, once the layout has come to rest."""
        box = self.page.locator(".tm-network").bounding_box()
        x, y = self.page.locator(".tm-network").evaluate(_PLACE_AT_REST, user)
        return box["x"] + x, box["y"] + y


# Drawing without a GPU is most of what a test costs.
_FEWER_FRAMES = """
  window.requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 70);
  window.cancelAnimationFrame = (timer) => clearTimeout(timer);
"""
_PLACE_AT_REST = """async ({ view }, user) => {
  for (let last = ""; last !== (last = view.x.join()); ) {
    for (let frame = 0; frame < 5; frame++) await new Promise(requestAnimationFrame);
  }
  return [view.x[user], view.y[user]];
}"""


def _is_beyond_loopback(url):
    parts = urlsplit(url)
    return parts.scheme not in ("blob", "data", "file") and parts.hostname != "127.0.0.1"
