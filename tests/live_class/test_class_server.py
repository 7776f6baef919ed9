"""The server as scripted phones meet it, on loopback."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPException
from pathlib import Path
from types import SimpleNamespace
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pandas as pd
import psutil
import pytest
import uvicorn
from mock_class import key_of, post, serving_class
from starlette.applications import Starlette

from tastemates.experiments.live_class.folder import keys_of, opened_class
from tastemates.visualization.dashboard.serving.guard import Guard
from tastemates.visualization.dashboard.serving.server import guarded, listen
from tastemates.visualization.live_class import limits
from tastemates.visualization.live_class.alone import play_route
from tastemates.visualization.live_class.invitations import join_addresses
from tastemates.visualization.live_class.routes import Desk, application

OUT = Path("class")
get = build_opener(ProxyHandler({})).open


@contextmanager
def served(app):
    config = uvicorn.Config(guarded(app, Guard("127.0.0.1"), "/hub"), log_config=None)
    server = uvicorn.Server(config)
    with listen("127.0.0.1", 0) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/hub/"
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def site(monkeypatch):
    """Allowances do not grow back here, so that no test depends on the clock."""
    monkeypatch.setattr(limits, "REQUESTS_OF_A_PHONE", (20, 0))
    monkeypatch.setattr(limits, "WRONG_CODES", (20, 0))
    with opened_class(OUT, seed=1) as room:
        keys, results = keys_of(OUT), []
        with served(application(Desk(room, keys, "127.0.0.1", results.append))) as url:

            def teacher(action, secret=keys.secret, **rest):
                return post(f"{url}teacher", {"secret": secret, "action": action, **rest})

            join = f"{url}join/{keys.code}"
            yield SimpleNamespace(**locals())


def tap(url, phone, card, approved=True):
    return post(url, {"key": key_of(phone), "tap": {"card": card, "approved": approved}})


def look(url, phone):
    return post(url, {"key": key_of(phone)})


def test_a_tap_sent_many_times_at_once_counts_once(site):
    with ThreadPoolExecutor(8) as pool:
        names = {view["nickname"] for _, view in pool.map(look, [site.join] * 8, [1] * 8)}
        answers = list(pool.map(tap, [site.join] * 8, [1] * 8, [0] * 8))
    assert len(names) == 1
    assert {(status, view["card"]["number"]) for status, view in answers} == {(200, 1)}
    assert tap(site.join, 1, 7)[1]["rated"] == 1
    assert len(pd.read_csv(OUT / "ratings.csv")) == 1


def test_only_the_secret_steers_the_class_and_no_phone_is_shown_it(site):
    for wrong in ("", site.keys.code, site.keys.secret[:-1], "é"):
        assert site.teacher("end", secret=wrong)[0] == 403
    (invitation,) = site.teacher("invite", site=site.url)[1]["invitations"]
    assert (invitation["url"], invitation["isLocal"]) == (site.join, True)
    pages = [get(url).read().decode() for url in (site.url, site.join, f"{site.url}teacher")]
    assert site.keys.secret not in str([pages, look(site.join, 1), site.teacher("look")])
    assert site.keys.code not in str(pages)
    assert site.teacher("remove", name="Nobody")[0] == 409
    assert site.teacher("simulate", count=41)[0] == 409
    assert [site.teacher("end")[0], site.teacher("end")[0], len(site.results)] == [200, 200, 1]


def test_guesses_are_limited_but_lock_nobody_out_who_is_in(site):
    assert look(site.join.lower(), 1)[0] == 200
    statuses = [look(f"{site.url}join/WRONG{n}", 2)[0] for n in range(22)]
    assert statuses == [404] * 20 + [429] * 2
    assert look(site.join, 2)[0] == 429
    assert tap(site.join, 1, 0)[1]["rated"] == 1
    assert get(f"{site.url}join/WRONG").read() == get(site.join).read()


def test_a_phone_that_taps_too_fast_waits_alone(site):
    look(site.join, 1)
    assert [tap(site.join, 1, 0)[0] for _ in range(21)] == [200] * 19 + [429] * 2
    assert look(site.join, 2)[0] == 200


def test_an_allowance_grows_back_up_to_its_size(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(limits, "time", clock)
    allowance = limits.Allowance(3, 0.5)
    for seconds, granted in ((0, 3), (4, 2), (1000, 3)):
        clock.monotonic = lambda seconds=seconds: seconds
        assert sum(allowance.spend("a") for _ in range(9)) == granted


def test_odd_messages_are_refused_and_change_nothing(site):
    key = key_of(1)
    for message in (
        [], {}, {"key": "short"}, {"key": key, "user": "x"}, {"key": key, "tap": {"card": 0}},
        {"key": key, "tap": {"card": "0", "approved": True}},
        {"key": key, "tap": {"card": 0, "approved": 2}},
    ):  # fmt: skip
        assert post(site.join, message)[0] == 400
    assert post(site.join, {"key": "0" * 2000})[0] == 413
    assert site.teacher("invite", site="javascript:x")[0] == 400
    for request, status in (
        (Request(site.join, f'{{"key": "{key}"}}'.encode(), {"Content-Type": "text/plain"}), 415),
        (Request(site.join, headers={"Host": "other.example"}), 403),
        (Request(f"{site.url}class/keys.json"), 404),
    ):
        with pytest.raises(HTTPError, match=str(status)) as caught:
            get(request)
        caught.value.close()
    assert site.room.students == []


def test_a_phone_is_not_told_of_a_tap_that_the_disk_refused(site, monkeypatch):
    def fail(_):
        raise OSError(5, "Input/output error")

    look(site.join, 1)
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", fail)
        assert tap(site.join, 1, 0)[0] == 503
    assert tap(site.join, 1, 0)[1]["rated"] == len(pd.read_csv(OUT / "ratings.csv")) == 1


def test_the_phones_page_is_one_small_file(site):
    assert len(get(site.join).read()) < 20_000


def test_the_qr_code_leads_to_the_machines_own_network(monkeypatch):
    listed = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth0": "192.0.2.9", "wlan0": "192.0.2.7"}
    addresses = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in listed.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {"eth0": SimpleNamespace(isup=False)})
    assert join_addresses("http://127.0.0.1:80/", "0.0.0.0", "C") == [
        "http://192.0.2.7:80/join/C",
        "http://172.17.0.1:80/join/C",
    ]
    assert join_addresses("http://my-pc/", "0.0.0.0", "C") == ["http://my-pc/join/C"]


def test_those_who_play_alone_have_a_game_each_and_leave_no_file(monkeypatch):
    monkeypatch.setattr(limits, "MAX_GAMES", 2)
    with served(Starlette(routes=[play_route()])) as url:
        url += "play/"
        assert len(look(url, 1)[1]["network"]["people"]) == 25
        assert [tap(url, 1, 0)[1]["rated"], look(url, 2)[1]["rated"]] == [1, 0]
        assert look(url, 3)[0] == 409
        assert post(url, {"key": key_of(1), "action": "end"})[1]["state"] == "ended"
        assert post(url, {"key": key_of(1), "action": "again"})[1]["rated"] == 0
        monkeypatch.setattr(limits, "SECONDS_A_GAME_IS_SAFE", 0)
        assert look(url, 3)[0] == 200
    assert list(Path().iterdir()) == []


@pytest.mark.slow
def test_a_server_killed_amid_taps_has_kept_all_that_it_confirmed():
    confirmed = dict.fromkeys(range(12), 0)

    def keep_tapping(url, phone):
        try:
            view = look(url, phone)[1]
            while "card" in view:
                view = tap(url, phone, view["card"]["number"])[1]
                confirmed[phone] = view.get("rated", confirmed[phone])
                if sum(confirmed.values()) >= 150:
                    server.kill()
        except (OSError, HTTPException, psutil.NoSuchProcess):
            pass

    with serving_class(OUT) as server, ThreadPoolExecutor(12) as pool:
        assert "--host 0.0.0.0" in server.said
        list(pool.map(keep_tapping, [server.join] * 12, confirmed))
        server.wait()
    assert sum(confirmed.values()) >= 150
    with opened_class(OUT) as room:
        for phone, cards in confirmed.items():
            assert cards <= len(room.join(key_of(phone)).rated) <= cards + 1
        assert room.taps == len(pd.read_csv(OUT / "ratings.csv").drop_duplicates(["user", "item"]))
