"""Chromium pages as phones and as the projector."""

import signal
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest
from driving import PATIENCE_MS, NoBrowser, chromium, free_port, missing, proxying, serving
from mock_class import play, serving_class
from playwright.sync_api import expect

from tastemates.experiments.live_class.folder import opened_class

pytestmark = pytest.mark.slow
OUT = Path("class")
PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}
NO_STORAGE = "Object.defineProperty(window, 'localStorage', {get() { throw new Error('no') }})"
SET_HIDDEN = "value => { Object.defineProperty(document, 'hidden', {value, configurable: true}) }"


@pytest.fixture
def visit():
    """Opens a page with storage of its own. A script's error or a request elsewhere fails."""
    faults = []

    def is_foreign(url):
        return not url.startswith(("http://127.0.0.1:", "data:"))

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(url, script="", **options):
        page = browser.new_page(**options)
        page.set_default_timeout(PATIENCE_MS)
        page.context.route(is_foreign, refuse)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.add_init_script(script or ";")
        page.goto(url)
        return page

    with ExitStack() as stack:
        try:
            browser = stack.enter_context(chromium())
        except NoBrowser as reason:
            missing(str(reason))
        yield open_page
    assert faults == []


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def expect_card(phone, number):
    expect(phone.locator("header span")).to_have_text(f"Card {number}")


def test_a_class_from_the_first_card_to_the_reveal(visit):
    with opened_class(OUT, seed=1) as room:
        play(room, 12, 60)
    with serving_class(OUT) as server:
        teacher = visit(server.teacher)
        expect(teacher.locator(".door a")).to_have_attribute("href", server.join)
        secret = server.teacher.partition("#")[2]
        assert secret not in teacher.url + teacher.content()
        teacher.reload()
        expect(teacher.locator(".travelling li")).to_have_count(7)
        expect(visit(teacher.url).get_by_role("alert")).to_contain_text("teacher's address")

        phone, other = visit(server.join, **PHONE), visit(server.join, NO_STORAGE, **PHONE)
        expect(phone.locator(".kept")).to_be_in_viewport(ratio=1)
        for card in range(1, 17):
            expect_card(phone, card)
            button(phone, "Like" if card % 3 else "Not for me").tap()
        expect(phone.locator(".leaders li", has_text="agreed on")).to_have_count(3)
        expect(phone.locator(".swaps li").first).to_contain_text("After card 16")
        button(other, "Like").evaluate("like => { like.click(); like.click() }")
        expect_card(other, 2)
        names = [page.inner_text("h1").removeprefix("You are ") for page in (phone, other)]
        for page, name, card in zip((phone, other), names, (17, 2), strict=True):
            page.reload()
            expect_card(page, card)
            assert page.inner_text("h1") == f"You are {name}"

        button(teacher, "Pause").click()
        expect(phone.locator(".card")).to_contain_text("paused")
        button(teacher, "Resume").click()
        button(teacher, "Add 5 simulated").click()
        button(teacher, "Close the door").click()
        expect(teacher.locator(".door")).to_be_hidden()
        expect(visit(server.join, **PHONE).get_by_role("alert")).to_contain_text("door is closed")
        for name in ("People", f"Remove {names[1]}", "Remove", "Close"):
            button(teacher, name).click()
        expect(other.locator(".card")).to_contain_text("taken you out")
        expect(teacher.locator(".bar p")).to_have_text("13 students · 5 simulated · 737 taps")

        button(teacher, "End and reveal").click()
        button(teacher, "End the class").click()
        expect(teacher.locator("dialog")).to_contain_text("the 12 students liked")
        expect(phone.locator(".result h2")).to_have_text(teacher.inner_text("dialog h2"))
    log = pd.read_csv(OUT / "ratings.csv")
    assert log[log["user"] == names[0]]["approved"].tolist() == [n % 3 > 0 for n in range(1, 17)]
    assert (OUT / "result.json").exists()


def test_a_phone_outlasts_a_lost_answer_and_a_killed_server_and_shows_titles_as_text(visit):
    markup = "<img src=x onerror=document.title=1><b>{}</b>"
    Path("deck.csv").write_text("\n".join(["title", *map(markup.format, range(20))]))
    arguments = ["--deck=deck.csv", f"--port={free_port()}", "--root-path=/hub"]
    with serving_class(OUT, *arguments) as server:
        phone, teacher = visit(server.join, **PHONE), visit(server.teacher)
        expect_card(phone, 1)
        teacher.locator(".door a").evaluate("link => link.remove()")
        assert phone.inner_text(".card").startswith("<img src=x")
        assert phone.locator("img, .card b").count() == 0
        lost = []

        def lose_the_first_answer(route):
            if lost or "tap" not in route.request.post_data:
                return route.continue_()
            lost.append(route.fetch())
            return route.abort()

        phone.route(server.join, lose_the_first_answer)
        button(phone, "Like").tap()
        expect_card(phone, 2)
        assert lost
        name = phone.inner_text("h1")
        teacher.evaluate(SET_HIDDEN, True)  # behind the terminal, it misses the restart
        server.kill()
        server.wait()
    button(phone, "Not for me").tap()
    expect(phone.get_by_role("alert")).to_contain_text("Trying again")
    with serving_class(OUT, *arguments) as again:
        assert (again.join, again.teacher) == (server.join, server.teacher)
        expect_card(phone, 3)
        assert phone.inner_text("h1") == name
        teacher.evaluate(SET_HIDDEN, False)
        expect(teacher.locator(".bar p")).to_have_text("1 student · 2 taps")
        expect(teacher.locator(".door a")).to_have_attribute("href", again.join)
        again.send_signal(signal.SIGTERM)
        assert "Traceback" not in again.communicate()[1]
    assert pd.read_csv(OUT / "ratings.csv")["approved"].tolist() == [1, 0]


def test_behind_a_proxy_the_qr_code_leads_through_it(visit):
    port = free_port()
    with serving_class(OUT, "--root-path=/hub") as server:
        server.url, site = server.join, f"http://127.0.0.1:{port}/hub/"
        teacher, join = (site + url.partition("/hub/")[2] for url in (server.teacher, server.join))
        with proxying(port, server):
            expect(visit(teacher).locator(".door a")).to_have_attribute("href", join)
            phone = visit(join, **PHONE)
            button(phone, "Like").tap()
            expect_card(phone, 2)


def test_the_lessons_link_to_playing_alone(visit):
    with serving(log=Path("log")) as dashboard:
        page = visit(dashboard.url)
        with page.expect_popup() as opened:
            page.get_by_role("link", name="Play it yourself").first.click()
        game = opened.value
        button(game, "Like").click()
        expect_card(game, 2)
        expect(game.locator(".leaders li", has_text="Robot")).to_have_count(3)
        button(game, "End and reveal").click()
        expect(game.locator(".result")).to_contain_text("One person is too few")
        button(game, "Play again").click()
        expect_card(game, 1)
