"""The course as a class and a student go through it, in real Chromium."""

from pathlib import Path

import pytest
from helpers import assert_refused, invoke
from playwright.sync_api import expect

from tastemates.visualization.dashboard.conversation import Conversation
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS

pytestmark = pytest.mark.slow

# Notes each text on a chart, with its colour and height.
WRITTEN = """() => {
  const { fillText } = CanvasRenderingContext2D.prototype;
  window.written = {};
  CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
    if (this.canvas.closest(".tm-watch")) written[text] = [this.fillStyle, y];
    fillText.call(this, text, x, y);
  };
}"""


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    path = tmp_path_factory.mktemp("course") / "course.html"
    assert invoke("export", "--course", f"--out={path}").exit_code == 0
    return path


def main_button(tab):
    button = tab.page.locator(".tm-guide .tm-main[aria-disabled=false]")
    button.wait_for()
    tab.settle()
    return button.inner_text()


def test_export_takes_either_a_run_or_the_course():
    assert_refused(invoke("export"), "--course")
    assert_refused(invoke("export", ".", "--course"), "either")
    Path("course.html").write_text("mine")
    assert_refused(invoke("export", "--course"), "--overwrite")


def test_the_page_s_button_asks_for_the_same_course(course):
    request = {"action": "download", "what": "course"}
    reply, (file, *_) = Conversation({"preset": "classroom"}).answer(request, [])
    assert (reply["fileName"], file.decode() == course.read_text("utf-8")) == ("course.html", True)


def test_a_clicker_gets_through_the_offline_course_and_the_answers_are_handed_in(course, new_tab):
    assert course.stat().st_size < 15e6
    tab = new_tab(url=course.as_uri(), offline=True, size=(1024, 768))
    page, seen = tab.page, {}
    page.keyboard.press("p")
    while (label := main_button(tab)) != "See your predictions":
        place = page.locator("[data-lesson][aria-current=true]").get_attribute("data-lesson")
        seen[place, tab.step, label] = page.inner_text(".tm-charts") + page.inner_text(
            ".tm-caption"
        )
        if label == "Find out":
            page.keyboard.press("PageUp")
            expect(page.locator("[data-choice][aria-pressed=true]")).to_have_count(1)
        tab.set_speed(7)
        page.keyboard.press("PageDown")
        tab.settle()
        tab.set_speed(7)
    assert {place for place, _, _ in seen} == set(LESSONS)
    assert "worst" in seen["swap", 29, "Go on"]
    assert "At step 30, they dropped" in seen["swap", 30, "On to lesson 1"]
    assert "feed fill" in seen["mates", 200, "Try something"]
    assert "Visits more often than" in seen["hubs", 150, "Go on"]

    page.keyboard.press("PageDown")
    score = "12 of 12 questions. At the first attempt, 0 of your 12 predictions came true."
    expect(page.locator("[data-fact=score]")).to_contain_text(score)
    expect(page.get_by_text("add your name")).to_be_in_viewport()
    page.get_by_label("Your name").fill("<b>Zoë</b>")
    page.reload()
    page.get_by_role("button", name="Your predictions").click()
    with page.expect_download() as pending:
        page.get_by_role("button", name="Save as text").click()
    text = Path(pending.value.path()).read_text("utf-8-sig")
    assert "Name: <b>Zoë</b>" in text
    assert "“Spam dies out”. The result is “Spam floods the feeds”. At step 60" in text

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(page.locator(".tm")).to_be_hidden()
    expect(page.locator(".tm-paper")).to_contain_text("Name: <b>Zoë</b>")
    expect(page.locator(".tm-paper section:visible")).to_have_count(12)


def test_a_lesson_saved_before_it_was_played_holds_its_run_and_its_try(new_tab):
    saved = new_tab("lesson=mates&seed=5&users=60").download("page")
    tab = new_tab(url=saved.absolute().as_uri(), offline=True)
    tab.set_speed(7)
    for button in ("Find out", "Go on", "Reveal the answer", "Try something"):
        tab.press(button)
    assert tab.step == 0
    for button in ("Find out", "Reveal the answer"):
        tab.press(button)
    live = new_tab("lesson=mates&seed=5&users=60&at0=rewiring:none&step=200")
    live.press("Reveal the answer")
    assert "Without swapping" in live.page.inner_text(".tm-caption")
    expect(tab.page.locator(".tm-caption")).to_have_text(live.page.text_content(".tm-caption"))


def test_a_try_names_its_lines_and_stays_a_try_with_a_new_seed(new_tab):
    tab = new_tab("lesson=spam&seed=1&at0=similarity_weight:0&step=60")
    tab.page.evaluate(WRITTEN)
    tab.press("Reveal the answer")
    tab.wait_for_frame()
    written = tab.page.evaluate("written")
    (orange, flood), (grey, usual) = written["reputation only"], written["similarity only"]
    assert (orange, grey) == ("#c05400", "#737a85")
    assert flood < usual  # a canvas counts downwards

    tab.press("New seed")
    expect(tab.page.locator(".tm-caption")).to_contain_text(LESSONS["spam"].trial.question)
    expect(tab.page.locator("[data-choice]")).to_have_count(3)
    assert (tab.step, tab.page.inner_text(".tm-seed") != "Seed 1") == (0, True)


def test_a_phone_shows_the_chart_and_both_worlds_also_with_a_new_seed(course, new_tab):
    tab = new_tab(url=course.as_uri(), offline=True, size=(360, 640), has_touch=True)
    tab.page.click("[data-lesson=quality]")
    tab.press("Find out")
    expect(tab.page.locator(".tm-watch")).to_be_in_viewport(ratio=1)
    tab.go_to(300)
    for button in ("Reveal the answer", "Try something", "New seed", "Find out"):
        tab.press(button)
    expect(tab.page.locator(".tm-seed")).to_have_text("Seed 2")
    worlds = tab.page.locator(".tm-worlds canvas")
    expect(worlds).to_have_count(2)
    tab.wait_for_frame()
    for world in worlds.all():
        assert world.bounding_box()["height"] > 150
        assert world.evaluate("({ view }) => Math.max(...view.y) - Math.min(...view.y)") > 100


def test_the_page_says_that_a_selected_user_has_left_and_covers_nothing(new_tab):
    tab = new_tab('seed=1&plan2={"leave":[7]}')
    tab.open("Explore")
    tab.page.get_by_label("Find a user").fill("7")
    tab.page.get_by_label("Find a user").press("Enter")
    tab.go_to(3)
    message = tab.page.locator(".tm-message")
    expect(message).to_have_text("User 7 has left.")
    above, below = message.bounding_box(), tab.page.locator(".tm-network").bounding_box()
    assert above["y"] + above["height"] <= below["y"]
