"""Lessons, the projector and sharing, in real Chromium."""

import base64
import json
import re
from pathlib import Path

import pandas as pd
import pytest
from driving import SEED, node_tool
from helpers import invoke
from lesson_odds import answers_of
from matplotlib.image import imread
from playwright.sync_api import expect

import tastemates
from tastemates import NewsModel
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("key", [key for key, lesson in LESSONS.items() if lesson.number])
def test_a_lesson_asks_waits_stops_and_only_then_reveals(tab, key):
    lesson, page, caption = LESSONS[key], tab.page, tab.page.locator(".tm-caption")
    answer, tried = (each["text"] for each in answers_of(key, SEED).values())
    page.click(f"[data-lesson={key}]")
    expect(caption).to_contain_text(lesson.question)
    tab.set_speed(7)
    right = lesson.choices[lesson.right_choice]
    tab.press(right)
    assert tab.step == 0
    for button, stop in zip(("Find out", "Go on"), lesson.stops, strict=True):
        tab.press(button)
        expect(caption).to_contain_text(lesson.captions[stop])
        assert tab.step == stop
        assert answer not in page.inner_text(".tm")
    page.get_by_role("button", name="Reveal the answer").dblclick()
    expect(caption).to_contain_text(f"You predicted “{right}”, and you were right. {answer}")

    tab.press("Try something")
    trial = lesson.trial
    expect(page.get_by_text(trial.question)).to_be_visible()
    wrong, right = trial.choices[0], trial.choices[trial.right_choice]
    tab.press(wrong)
    tab.press("Find out")
    expect(caption).to_contain_text(trial.caption)
    assert tried not in page.inner_text(".tm")
    tab.press("Reveal the answer")
    expect(caption).to_contain_text(f"You predicted “{wrong}”. The result is “{right}”. {tried}")
    assert "settings differ" not in caption.inner_text()
    if key == "quality":
        tab.wait_for_frame()
        texts = page.locator("[data-fact=twin]").all_inner_texts()
        poor, good = (int(text.split()[0]) for text in texts)
        assert 0 < poor < good
        assert f"The poor story had {poor} readers, and the good one had {good}." in tried


def test_the_introduction_names_leaders_and_follows_one_news(tab):
    tab.press("Watch the introduction")
    expect(tab.page.locator(".tm-caption")).to_contain_text("How a story travels")
    tab.go_to(5)
    expect(tab.page.locator(".tm-caption")).to_contain_text("their leaders")
    expect(tab.page.locator(".tm-legend")).to_contain_text("stories from leaders")
    tab.set_speed(5)
    tab.press("Go on")
    expect(tab.page.locator(".tm-caption")).to_contain_text("liked it. So far")
    expect(tab.page.locator(".tm-legend")).to_contain_text("disliked it")


def test_a_change_in_the_past_branches_the_run_and_pins_what_it_replaced(new_tab):
    tab = new_tab(f"seed={SEED}&step=60")
    tab.go_to(20)
    tab.enter("threshold", "1")
    expect(tab.page.locator(".tm-pinned")).to_contain_text(
        "without “Approval threshold: 1 at step 20”"
    )
    tab.go_to(40)
    model = NewsModel(preset="classroom", seed=SEED, changes=[{"step": 20, "threshold": 1}])
    model.run(40)
    pd.testing.assert_frame_equal(pd.read_csv(tab.download("metrics")), model.metrics_frame())

    def level_at(share_of_width):
        chart = tab.page.locator("[data-chart=approval] canvas")
        chart.hover(position={"x": share_of_width * chart.bounding_box()["width"], "y": 50})
        tip = tab.page.inner_text("[data-chart=approval] .tm-tip")
        return float(re.search(r"random stories: ([\d.]+)%", tip)[1])

    # One taste in six shares both topics with a reader, and five in six share at least one.
    assert [level_at(0.2), level_at(0.5)] == pytest.approx([100 / 6, 500 / 6], abs=1)


def test_the_keyboard_runs_the_page_and_presents(new_tab):
    tab = new_tab(size=(1920, 1080))
    page, keys = tab.page, tab.page.keyboard
    page.get_by_label("Speed").blur()
    keys.press("Space")
    tab.wait_for_step(3)
    keys.press("Space")
    keys.press("ArrowRight")
    tab.settle()
    step = tab.step
    keys.press("ArrowLeft")
    expect(page.locator(".tm-step")).to_have_text(f"Step {step - 1}")
    expect(page.locator("[data-chart=trait]")).to_be_hidden()  # everyone is alike

    keys.press("p")
    charts = page.locator(".tm-chart:visible canvas")
    expect(charts).to_have_count(1)
    assert charts.evaluate("chart => parseFloat(getComputedStyle(chart).fontSize)") > 22
    keys.press("Escape")
    page.get_by_label("Enlarge: How different").click()
    expect(charts).to_have_count(1)
    assert charts.bounding_box()["width"] > 1200
    keys.press("Escape")
    expect(charts).to_have_count(4)


@pytest.mark.parametrize(("scheme", "size"), [("light", (1366, 768)), ("dark", (390, 844))])
def test_axe_finds_nothing_serious(new_tab, scheme, size):
    axe = node_tool("axe-core/axe.min.js").read_text(encoding="utf-8")
    tab = new_tab("lesson=quality&seed=1&step=30", size=size, color_scheme=scheme)
    tab.page.evaluate(axe)

    def check():
        found = tab.page.evaluate("axe.run({ resultTypes: ['violations'] })")["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []

    check()
    tab.enter("damping", "7")
    check()
    tab.open("Files")
    check()
    tab.open("Explore")
    tab.page.locator("[data-list=top] button").first.click()
    tab.settle()
    check()
    tab.press("Compare a poor and a good story")
    check()
    tab.press("Close")
    tab.open("Lessons")
    tab.page.get_by_role("button", name="Your predictions").click()
    check()
    tab.press("Close")
    tab.press("Present")
    check()


def test_pictures_and_a_film_are_saved(new_tab):
    tab = new_tab("seed=1&step=20")
    for what in ("picture", "chart"):
        pixels = imread(tab.download(what))
        assert pixels.shape[1] > 1200
        assert 0.01 < (pixels[..., :3].min(axis=2) < 0.8).mean() < 0.5
    film = tab.download("film")
    tab.page.goto(film.absolute().as_uri())
    tab.page.wait_for_function("document.querySelector('video').videoWidth === 1280")


def test_a_saved_lesson_plays_scrubs_and_inspects_with_no_server(new_tab):
    live = new_tab("lesson=spam&seed=1&step=800")
    saved = live.download("page")
    assert saved.stat().st_size < 5e6
    tab = new_tab(url=saved.absolute().as_uri(), offline=True)
    tab.set_speed(7)
    tab.press("Find out")
    expect(tab.page.locator(".tm-caption")).to_contain_text("How much spam is there?")

    def seen(tab):
        tab.go_to(250)
        tab.open("Explore")
        for name in ("top", "hits"):
            tab.page.locator(f"[data-list={name}] button").first.click()
            tab.settle()
        tab.wait_for_frame()
        parts = "[data-fact], [data-list=top], [data-swap], .tm-values, .tm-chart figcaption"
        leaders = sorted(tab.page.locator("[data-list=leaders] button").all_inner_texts())
        return tab.page.locator(parts).all_inner_texts(), leaders

    assert seen(tab) == seen(live)


def test_export_plays_a_run_in_which_users_come_and_go(new_tab):
    changes = "[[changes]]\nstep = 0\nleave = [3, 4]\n[[changes]]\nstep = 9\njoin = 7"
    Path("run.toml").write_text(f'preset = "classroom"\nturnover = 0.01\nsteps = 30\n{changes}')
    assert invoke("run", "run.toml", "--seed=1", "--out=run").exit_code == 0
    assert invoke("export", "run").exit_code == 0
    tab = new_tab(url=Path("run/run.html").absolute().as_uri(), offline=True)
    expect(tab.page.locator(".tm-about")).to_contain_text("238 users")
    tab.press("Play")
    tab.wait_for_step(30)
    expect(tab.page.locator(".tm-about")).to_contain_text("245 users")
    top = pd.read_csv("run/users.csv").nlargest(1, "followers").iloc[0]
    tab.page.locator("[data-list=top] button").first.click()
    expect(tab.page.locator("[data-fact=followers]")).to_have_text(str(top["followers"]))


# What a notebook gives a widget: a model with messages, and an element.
NOTEBOOK = """async ([script, style]) => {
  let listener;
  const send = async (request) => {
    const [reply, buffers] = JSON.parse(await window.kernel(request));
    const bytes = (text) => Uint8Array.from(atob(text), (each) => each.charCodeAt(0));
    listener(reply, buffers.map((text) => new DataView(bytes(text).buffer)));
  };
  const widget = await import(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
  document.head.append(Object.assign(document.createElement("style"), { textContent: style }));
  widget.default.render({ model: { send, on: (_, each) => (listener = each) }, el: document.body });
}"""


def test_the_notebook_widget_draws_and_steps(tab):
    widget, replies = tastemates.dashboard(users=50, seed=3), []
    widget.send = lambda reply, buffers: replies.append([reply, buffers])

    def kernel(request):
        widget._handle_custom_msg(request, [])
        return json.dumps(replies.pop(), default=lambda data: base64.b64encode(data).decode())

    tab.page.goto("about:blank")
    tab.page.expose_function("kernel", kernel)
    tab.page.evaluate(NOTEBOOK, [str(widget._esm), str(widget._css)])
    expect(tab.page.locator(".tm-about")).to_contain_text("50 users")
    assert tab.play_to(3) == widget.conversation.session.model.steps
