"""The page in real Chromium. Every test also fails on a console error or an outside request."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from driving import SEED
from helpers import invoke
from playwright.sync_api import expect

from tastemates import NewsModel

pytestmark = pytest.mark.slow


def twin(steps):
    model = NewsModel(preset="classroom", seed=SEED)
    model.run(steps)
    return model


def picture(tab, selector):
    tab.wait_for_frame()
    return tab.page.locator(selector).evaluate("canvas => canvas.toDataURL()")


def test_play_pause_change_play_and_reset(tab):
    assert (tab.step, tab.page.inner_text(".tm-seed")) == (0, f"Seed {SEED}")
    paused_at = tab.play_to(20)
    tab.enter("similarity_weight", "0,5")
    assert tab.step == paused_at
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
    expect(tab.page.locator(".tm-stage .tm-tip")).to_contain_text(f"User {hub}")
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
    tab.page.get_by_label("Quality of the story").fill("2")
    tab.press("Publish")
    tab.play_to(tab.step + 20)
    reach = tab.page.inner_text("[data-fact=reach]")
    news = NewsModel.load(tab.download("checkpoint")).news_frame().query("quality == 2").iloc[0]
    readers, approvals = int(news["readers"]), int(news["approvals"])
    assert f"{approvals} liked it, {readers - approvals} disliked it" in reach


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
    assert "from 2 to 5,000" in tab.enter("users", "900000")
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
    tab.enter("leaders", "6")
    tab.press("Reset")
    expect(tab.page.locator(".tm-pinned")).to_contain_text("leaders per user 4 (now 6)")
    tab.enter("leaders", "4")
    tab.press("Reset")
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


def test_an_uploaded_networks_names_stay_text(tab):
    names = ["<img src=x onerror=alert(1)>", "007", "=1+1"]
    links = "".join(f"{names[n - 1]},{name}\n" for n, name in enumerate(names))
    Path("links.csv").write_text(links)
    assert "who comes first" in tab.upload("network", "links.csv")
    tab.page.get_by_label("Who comes first in a link").select_option("follower-leader")
    tab.upload("network", "links.csv")
    tab.open("Explore")
    shown = tab.page.inner_text("[data-list=top]")
    assert all(name in shown for name in names)
    assert tab.page.locator(".tm img").count() == 0
    expect(tab.page.locator(".tm-legend")).to_contain_text("Tastes are invented")
    tab.page.get_by_label("Find a user").fill("00")
    tab.page.get_by_label("Find a user").press("Enter")
    expect(tab.page.locator("[data-fact=name]")).to_have_text("007")

    tab.page.reload()
    expect(tab.page.locator(".tm-message")).to_contain_text("links.csv, which a link cannot carry")
    tab.open("Files")
    tab.page.get_by_label("Who comes first in a link").select_option("follower-leader")
    assert "Rebuilt the link's run" in tab.upload("network", "links.csv")


def test_a_table_is_read_as_the_options_say(tab):
    Path("survey.csv").write_text("a,b,c,d\nann,bob,1,0\nann,cy,0,1\nbob,cy,1,0\n")
    tab.open("Files")
    tab.page.get_by_label("Who comes first in a link").select_option("both")
    tab.page.get_by_label("Shape").select_option("edge-list")
    tab.page.get_by_label("Link columns").fill("a,b")
    tab.page.get_by_label("Tie column").fill("c")
    assert "3 users, 4 links" in tab.upload("network", "survey.csv")


def test_a_checkpoint_opens(tab):
    twin(42).save("saved.zip")
    assert tab.upload("checkpoint", "saved.zip") == "Opened saved.zip at step 42."
    assert tab.step == 42


@pytest.mark.parametrize("size", [(1366, 768), (1024, 768), (820, 1180), (390, 844)])
def test_what_matters_needs_no_scrolling(new_tab, size):
    tab = new_tab(size=size, has_touch=size[0] < 1366)
    for part in (".tm-bar", ".tm-network", "[data-chart=approval]"):
        box = tab.page.locator(part).bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= size[0], part
        assert 0 <= box["y"] < box["y"] + box["height"] <= size[1], part


def test_users_come_and_go_in_every_view(new_tab):
    plan = 'plan3={"join":9}&plan6={"leave":[248]}&plan7={"reseed":1}'
    tab = new_tab(f"drift=0.05&seed=1&{plan}&plan8=turnover:0.02")
    for view in ("hubs", "target", "links"):
        tab.page.get_by_label("View").select_option(view)
        for step, users in ((4, 249), (30, 248), (2, 240)):
            tab.go_to(step)
            expect(tab.page.locator(".tm-about")).to_contain_text(f"{users} users")
            tab.wait_for_frame()
            drawn = "({ view }) => view.x.filter(Number.isFinite).length"
            assert tab.page.locator(".tm-network").evaluate(drawn) == users
    tab.go_to(30)
    users = pd.read_csv(tab.download("users"))
    newcomer = users[users["left"].isna()].iloc[-1]
    tab.open("Explore")
    tab.page.get_by_label("Find a user").fill(str(newcomer["user"]))
    tab.page.get_by_label("Find a user").press("Enter")
    expect(tab.page.locator("[data-fact=name]")).to_have_text(f"User {newcomer['user']}")
    assert tab.page.inner_text("[data-fact=followers]") == str(newcomer["followers"])


def test_the_page_outlives_its_last_user(new_tab):
    tab = new_tab('users=5&seed=1&plan2={"leave":[0,1,2,3,4]}&plan4={"join":6}')
    for view in ("hubs", "target", "links"):
        tab.page.get_by_label("View").select_option(view)
        for step, users in ((3, 0), (5, 6)):
            tab.go_to(step)
            tab.wait_for_frame()
            expect(tab.page.locator(".tm-about")).to_contain_text(f" {users} users")
            expect(tab.page.locator(".tm-message")).to_be_hidden()
        assert all(0 < each < 1366 for each in tab.place_of(0))


def test_feed_fill_stands_beside_approval_and_empty_feeds_are_named(new_tab):
    tab = new_tab("seed=1&rewiring=none&step=80")
    last = pd.read_csv(tab.download("metrics")).iloc[-1]
    chart = tab.page.locator("[data-chart=approval]")
    expect(chart).to_contain_text(f"approval {last['approval_fraction']:.0%}")
    expect(chart).to_contain_text(f"feed fill {last['feed_fill']:.0%}")
    tab.page.get_by_text("Feeds are mostly empty").click()
    expect(tab.page.get_by_text("The likely cause")).to_be_visible()
