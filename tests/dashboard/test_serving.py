"""The server: its routes, whom it answers, and what a class does to its connection."""

import asyncio
import http.client
import re
import signal
import socket
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from urllib.parse import urlsplit

import pandas as pd
import pytest
from driving import SEED, Tab, free_port, proxying, serving
from helpers import assert_refused, invoke, posix_only
from playwright.sync_api import expect
from starlette.websockets import WebSocket

from tastemates import NewsModel
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.frames.packets import pack, unpack
from tastemates.visualization.dashboard.serving import routes
from tastemates.visualization.dashboard.serving.guard import Guard
from tastemates.visualization.dashboard.serving.tabs import Tabs

SOCKET = f"/socket?tab={'k' * 16}"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


def status(url, path, **headers):
    """The request goes to our own server, whatever names its headers carry."""
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=120)
    try:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.slow
def test_only_the_page_and_its_socket_are_served_and_only_on_loopback(server):
    assert [status(server.url, path) for path in ("/", "/readyz")] == [200, 200]
    for path in ("/resourcez", "/_solara/cdn/requirejs@2.3.6/bin", "/static/", "/web/main.js"):
        assert status(server.url, path) == 404
    listening = [each for each in server.net_connections() if each.status == "LISTEN"]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]


@pytest.mark.slow
def test_foreign_hosts_and_origins_are_refused(server):
    assert status(server.url, SOCKET, **UPGRADE, Origin=server.url.rstrip("/")) == 101
    for origin in ("http://other.test", "null", "http://127.0.0.1:1"):
        assert status(server.url, SOCKET, **UPGRADE, Origin=origin) == 403
    foreign = {"Host": "other.test", "Origin": "http://other.test"}
    assert status(server.url, "/", **foreign) == 403
    assert status(server.url, SOCKET, **UPGRADE, **foreign) == 403


def test_names_are_admitted_by_flag_or_on_a_public_address():
    guard = Guard("127.0.0.1", ["Hub.test"])
    hosts = ("hub.test:443", "localhost:1", "[::1]:1", "hub.test.other.test", "")
    assert [guard.admits_host(host) for host in hosts] == [True, True, True, False, False]
    assert guard.admits_origin("https://hub.test", "127.0.0.1:8765")
    public = Guard("0.0.0.0")
    assert public.admits_host("teacher-pc:8765")
    assert not public.admits_origin("http://other.test", "teacher-pc:8765")


def test_bad_flags_are_refused():
    assert_refused(invoke("dashboard", "--no-open", "--root-path=a?b"), "--root-path")
    assert_refused(invoke("dashboard", "--no-open", "--allow-host=http://a/"), "--allow-host")
    assert_refused(invoke("dashboard", "--no-open", "--users=6000"), "6,000 users", "5,000")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = invoke("dashboard", "--no-open", "--port", taken.getsockname()[1])
    assert_refused(result, "Cannot listen", "--port")


def test_a_repeated_request_acts_once():
    tab = Tabs({"preset": "classroom"}).enter("a")
    requests = [pack({"action": "advance", "steps": 1, "number": n}) for n in (1, 1, 2, 2)]
    assert [unpack(tab.answer(each))[0]["state"]["step"] for each in requests] == [1, 1, 2, 2]


def test_a_page_that_leaves_while_it_is_told_of_an_edit_ends_quietly(monkeypatch):
    monkeypatch.setattr(routes, "_SECONDS_BETWEEN_LOOKS", 0)
    tab = SimpleNamespace(conversation=SimpleNamespace(is_outdated=True), answer=bytes)

    async def receive():
        return {"type": f"websocket.{next(events)}"}

    async def send(message):
        if message["type"] == "websocket.send":
            raise ConnectionResetError

    async def talk():
        await (page := WebSocket({"type": "websocket"}, receive, send)).accept()
        await routes._tell_of_edits(page, tab)
        return await routes._answer_all(page, tab)

    events = iter(["connect", "receive"])
    with ThreadPoolExecutor() as thread:  # Playwright may have this one's event loop
        assert thread.submit(asyncio.run, talk()).result() == 1006


def test_a_closed_tab_frees_its_model_and_a_vanished_one_its_seat(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABS", 1)
    tabs = Tabs({"preset": "classroom"})
    first = tabs.enter("a")
    assert tabs.enter("b") is None
    tabs.leave("a", for_good=False)
    assert (tabs.take_expired(), tabs.enter("a")) == ([], first)
    tabs.leave("a", for_good=False)
    second = tabs.enter("b")
    second.answer(pack({"action": "hello", "number": 1}))
    model = weakref.ref(second.conversation.session.model)
    tabs.leave("b", for_good=True)
    for tab in tabs.take_expired():
        tab.close()
    assert model() is None


@pytest.mark.slow
def test_a_full_server_says_so_until_a_tab_closes(browser, tmp_path):
    code = "from tastemates.visualization.dashboard import limits; limits.MAX_TABS = 1\n"
    code += "from tastemates.cli import main; main()"
    with serving(log=tmp_path / "log", program=[sys.executable, "-c", code]) as server:
        first = Tab(browser, server.url)
        with browser.new_page() as second:
            second.goto(server.url)
            expect(second.get_by_text("This server is full")).to_be_visible()
            first.close()
            expect(second.locator(".tm-step")).to_have_text("Step 0")


@pytest.mark.slow
@posix_only
def test_behind_a_proxy_a_run_outlives_drops_a_restart_and_a_reload(browser, tmp_path):
    port, root = free_port(), "/user/ann/proxy/8765"
    flags = [f"--port={free_port()}", f"--root-path={root}", "--allow-host=hub.test"]

    def reconnecting():
        expect(tab.page.get_by_text("Reconnecting")).to_be_visible()
        tab.page.get_by_role("button", name="Pause").click(trial=True)  # nothing covers the page

    def goes_on():
        tab.wait_for_step(tab.step + 5)
        expect(tab.page.get_by_text("Reconnecting")).to_be_hidden()

    with serving(*flags, f"--seed={SEED}", log=tmp_path / "log") as server:
        with proxying(port, server):
            url = f"http://127.0.0.1:{port}{root}"
            assert status(url, f"{root}/", Host="hub.test") == 200
            assert status(url, f"{root}/", Host="other.test") == 403
            tab = Tab(browser, url, is_thrifty=True)
            changed_at = tab.play_to(3)
            tab.enter("reads", "5")
            tab.press("Play")
            goes_on()
        reconnecting()
        with proxying(port, server) as proxy:
            goes_on()
            proxy.send_signal(signal.SIGSTOP)  # as a lost network does, this closes nothing
            reconnecting()
            proxy.send_signal(signal.SIGCONT)
            goes_on()
    reconnecting()
    # This time the proxy names the server as the host, so only the flag admits the page's origin.
    flags.append(f"--allow-host=127.0.0.1:{port}")
    with (
        serving(*flags, "--seed=1", log=tmp_path / "log") as server,
        proxying(port, server, "--change-origin"),
    ):
        goes_on()
        end = tab.play_to(0)
        tab.page.reload()
        expect(tab.page.locator(".tm-step")).to_have_text(f"Step {end}")
        model = NewsModel(preset="classroom", seed=SEED, changes=[{"step": changed_at, "reads": 5}])
        model.run(end)
        expect(tab.page).to_have_url(re.compile(f"step={end}$"))
        for each in (tab, Tab(browser, tab.page.url)):
            metrics = pd.read_csv(each.download("metrics"))
            pd.testing.assert_frame_equal(metrics, model.metrics_frame())
            each.close()
    assert [fault for fault in tab.faults if "WebSocket" not in fault] == []


@pytest.mark.slow
def test_the_page_loads_under_a_path_that_a_proxy_takes_off_unannounced(browser, tmp_path):
    code = "from tastemates.visualization.dashboard.serving import server as s; g = s.guarded\n"
    code += "s.guarded = lambda app, guard, _: g(app, guard, '/any/path')\n"
    code += "from tastemates.cli import main; main()"
    with serving(log=tmp_path / "log", program=[sys.executable, "-c", code]) as server:
        tab = Tab(browser, f"{server.url}any/path/", is_thrifty=True)
        tab.page.evaluate("location.hash = 'seed=1&step=3'")
        expect(tab.page.locator(".tm-step")).to_have_text("Step 3")
        loaded = tab.page.evaluate("performance.getEntriesByType('resource').map((r) => r.name)")
        assert {urlsplit(url).path[:10] for url in loaded} == {"/any/path/"}
        assert tab.faults == []
        if sys.platform != "win32":
            server.send_signal(signal.SIGINT)
            assert (server.wait(), server.stdout.read()) == (0, "Stopped.\n")
            assert "Traceback" not in (tmp_path / "log").read_text()
        tab.close()


@pytest.mark.slow
def test_solara_s_routes_are_guarded_and_change_no_asset(server):
    kernel = "/jupyter/api/kernels/k/channels?session_id=s"
    assert status(server.url, kernel, **UPGRADE, Origin="http://other.test") == 403
    paths = ["requirejs@2.3.6", "requirejs@2.3.6/require.js", "missing@1/index.js"]
    assert [status(server.url, f"/_solara/cdn/{path}") for path in paths] == [404, 200, 404]


@pytest.mark.slow
def test_a_long_link_shows_its_progress_and_can_be_stopped(tab):
    tab.page.evaluate("location.hash = 'seed=1&step=20000'")
    expect(tab.page.locator(".tm-busy")).to_contain_text("of 20,000")
    tab.press("Stop")
    assert 0 < tab.step < 20_000
