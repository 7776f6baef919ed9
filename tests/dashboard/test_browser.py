"""The page in real Chromium. Every test also fails on a console error or an outside request."""

import os
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from driving import NoBrowser, Tab, chromium, serving
from helpers import assert_refused, invoke
from playwright.sync_api import expect

from tastemates import NewsModel
from tastemates.visualization.dashboard.lessons import LESSONS

SEED = 7


@pytest.fixture(scope="module")
def browser():
    with ExitStack() as stack:
        try:
            yield stack.enter_context(chromium())
        except NoBrowser as reason:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(reason))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with serving(f"--seed={SEED}", log=log) as running:
        yield running
    assert "Traceback" not in log.read_text()


@pytest.fixture
def new_tab(browser, server):
    tabs = []

    def make(**options):
        tabs.append(Tab(browser, server.url, **options))
        tabs[-1].set_speed(5)
        return tabs[-1]

    yield make
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in tabs:
        tab.page.close()
    assert faults == []


@pytest.fixture
def tab(new_tab):
    return new_tab()


def twin(steps):
    model = NewsModel(preset="classroom", seed=SEED)
    model.run(steps)
    return model


def picture(tab, selector):
    tab.page.evaluate("new Promise(end => requestAnimationFrame(() => requestAnimationFrame(end)))")
    return tab.page.locator(selector).evaluate("canvas => canvas.toDataURL()")


def test_play_pause_change_play_and_reset(tab):
    assert (tab.step, tab.page.inner_text(".tm-seed")) == (0, f"Seed {SEED}")
    paused_at = tab.play_to(20)
    tab.page.wait_for_timeout(500)
    assert tab.step == paused_at

    tab.enter("similarity_weight", "0.5")
    end = tab.play_to(paused_at + 20)
    model = twin(paused_at)
    model.change(similarity_weight=0.5)
    model.run(end - paused_at)
    pd.testing.assert_frame_equal(pd.read_csv(tab.download("metrics")), model.metrics_frame())
    assert set(nx.read_graphml(tab.download("network"), int).edges) == set(model.network.edges)
    assert invoke("run", tab.download("scenario"), "--out", "again").exit_code == 0
    assert Path("again/metrics.csv").read_bytes() == Path("metrics.csv").read_bytes()

    tab.press("Reset")
    assert (tab.step, tab.page.inner_text(".tm-seed")) == (0, f"Seed {SEED}")


def test_the_seed_shown_is_the_seed_in_use(tab):
    tab.press("New seed")
    shown = int(tab.page.inner_text(".tm-seed").removeprefix("Seed "))
    assert pd.read_csv(tab.download("metrics"))["seed"].tolist() == [shown] != [SEED]


def test_a_click_on_a_user_shows_what_the_model_holds(tab):
    model = twin(tab.play_to(30))
    hub = int(model.users_frame()["followers"].idxmax())
    tab.page.mouse.move(*tab.place_of(hub))
    expect(tab.page.locator(".tm-tip")).to_contain_text(f"User {hub}")
    tab.page.mouse.click(*tab.place_of(hub))
    expect(tab.page.locator("[data-fact=name]")).to_have_text(f"User {hub}")
    assert tab.page.inner_text("[data-fact=followers]") == str(len(model.followers_of(hub)))

    def listed(name):
        buttons = tab.page.locator(f"[data-list={name}] button:visible")
        return [" ".join(text.split()) for text in buttons.all_inner_texts()]

    assert sorted(listed("leaders")) == sorted(
        f"User {leader} similarity {model.similarity(hub, leader):.3f}"
        for leader in model.leaders_of(hub)
    )
    assert [int(text.split()[1]) for text in listed("feed")] == model.recommend(hub)


def test_a_published_news_is_followed_as_it_spreads(tab):
    tab.play_to(60)
    tab.open("Explore")
    tab.page.locator("[data-list=top] button").first.click()
    tab.page.get_by_label("Quality of the news").fill("2")
    tab.press("Publish")
    tab.play_to(tab.step + 20)
    reach = tab.page.inner_text("[data-fact=reach]")
    news = NewsModel.load(tab.download("checkpoint")).news_frame().query("quality == 2").iloc[0]
    readers, approvals = int(news["readers"]), int(news["approvals"])
    assert f"{approvals} approved, {readers - approvals} rejected" in reach


def test_tabs_have_models_of_their_own(new_tab):
    first, second = new_tab(), new_tab()
    first.enter("damping", "0.5")
    first.play_to(10)
    second.press("Step")
    pd.testing.assert_frame_equal(pd.read_csv(second.download("metrics")), twin(1).metrics_frame())
    assert NewsModel.load(second.download("checkpoint")).parameters.damping == 0.9


def test_bad_values_get_a_message_and_leave_the_run_intact(tab):
    step = tab.play_to(5)
    for text in ("", "7", "nan"):
        assert "a number above 0 and at most 1" in tab.enter("damping", text)
    assert "the dashboard takes 5,000" in tab.enter("users", "900000")
    tab.press("Reset")
    assert "First correct" in tab.page.inner_text(".tm-message")
    tab.press("Step")
    expected = twin(step + 1).metrics_frame()
    pd.testing.assert_frame_equal(pd.read_csv(tab.download("metrics")), expected)
    assert "Press Reset" in tab.enter("users", "100")


def test_a_pinned_run_stays_on_the_charts(tab):
    chart = "[data-chart=differences] canvas"
    fresh = picture(tab, chart)
    tab.play_to(20)
    tab.press("Pin")
    tab.press("Reset")
    assert picture(tab, chart) != fresh
    tab.press("Unpin")
    assert picture(tab, chart) == fresh


def test_colours_and_zoom_change_the_picture(tab):
    tab.play_to(10)
    before = tab.place_of(0)
    by_taste = picture(tab, ".tm-network")
    tab.page.get_by_label("Colour by").select_option("reputation")
    assert picture(tab, ".tm-network") != by_taste
    tab.press("Zoom in")
    assert tab.place_of(0) != before


def test_each_lesson_plays_with_one_click(tab):
    for key, lesson in LESSONS.items():
        tab.page.click(f"[data-lesson={key}]")
        expect(tab.page.locator(".tm-caption")).to_contain_text(lesson.question)
        tab.wait_for_step(5)
        assert tab.page.get_by_label("Colour by").input_value() == lesson.colour


def test_an_uploaded_networks_names_stay_text(tab):
    names = ["<img src=x onerror=alert(1)>", "007", "=1+1"]
    links = "".join(f"{names[n - 1]},{name}\n" for n, name in enumerate(names))
    Path("links.csv").write_text(links)
    assert "who comes first" in tab.upload("network", "links.csv")
    tab.page.get_by_label("Who comes first in a link").select_option("follower-leader")
    tab.page.click(".tm-message")
    tab.upload("network", "links.csv")
    tab.open("Explore")
    shown = tab.page.inner_text("[data-list=top]")
    assert all(name in shown for name in names)
    assert tab.page.locator(".tm img").count() == 0


def test_a_checkpoint_opens(tab):
    twin(42).save("saved.zip")
    assert tab.upload("checkpoint", "saved.zip") == "Opened saved.zip at step 42."
    assert tab.step == 42


@pytest.mark.parametrize("size", [(1366, 768), (1024, 768), (820, 1180)])
def test_what_matters_needs_no_scrolling(new_tab, size):
    tab = new_tab(size=size, has_touch=size[0] < 1366)
    for part in (".tm-bar", ".tm-network", "[data-chart=approval]", "[data-chart=differences]"):
        box = tab.page.locator(part).bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= size[0], part
        assert 0 <= box["y"] < box["y"] + box["height"] <= size[1], part


def test_a_full_server_says_so_until_a_tab_closes(browser, tmp_path):
    code = "from tastemates.visualization.dashboard import limits; limits.MAX_TABS = 1\n"
    code += "from tastemates.cli import main; main()"
    with serving(log=tmp_path / "log", program=[sys.executable, "-c", code]) as server:
        first = Tab(browser, server.url)
        with browser.new_page() as second:
            second.goto(server.url)
            expect(second.get_by_text("This server is full")).to_be_visible()
        first.close()
        Tab(browser, server.url).page.close()


def test_the_server_listens_on_loopback_only(server):
    listening = [each for each in server.net_connections() if each.status == "LISTEN"]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]


def test_a_taken_port_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = invoke("dashboard", "--no-open", "--port", taken.getsockname()[1])
    assert_refused(result, "Cannot listen", "--port")
