"""A user's own model and own Solara apps, in real Chromium."""

import re
from pathlib import Path

import pandas as pd
import pytest
from driving import Tab, serving, solara_running
from helpers import ROOT
from playwright.sync_api import expect

from tastemates import NewsModel
from tastemates.experiments.model_file import ModelFile

pytestmark = pytest.mark.slow
EXAMPLES = ROOT / "examples"

# Drops as many of the server's messages as `window.losing` says, of those that answer our widgets.
LOSSY = """
  window.losing = 0;
  const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
  Object.defineProperty(WebSocket.prototype, "onmessage", { set(hear) {
    set.call(this, hear && ((event) => {
      const { data } = event;
      const text = typeof data === "string" ? data : new TextDecoder().decode(data);
      if (window.losing > 0 && /"method": ?"custom"/.test(text)) window.losing--;
      else hear(event);
    }));
  } });
"""


def test_a_student_s_file_runs_live_and_follows_their_edits(browser):
    def largest_hub(steps):
        model = ModelFile("herd.py").load()(preset="classroom", seed=1, meetings=30)
        model.run(steps)
        return str(model.metrics_frame()["largest_hub"].iloc[-1])

    text, path = (EXAMPLES / "herd.py").read_text(encoding="utf-8"), Path("herd.py")
    path.write_text(text)
    with serving("--model=herd.py:Herd", "--reload", "--seed=1", log=Path("log")) as server:
        tab = Tab(browser, server.url, is_thrifty=True)
        page, message = tab.page, tab.page.locator(".tm-message")
        shown = page.locator('[data-chart="reporter largest_hub"] figcaption b')
        expect(page.locator(".tm-own")).to_contain_text("rewiring FollowTheCrowd")
        assert "Press Reset" in tab.enter("meetings", "30")
        tab.press("Reset")
        tab.go_to(20)
        expect(shown).to_have_text(first := largest_hub(20))
        expect(page).to_have_url(re.compile("model=Herd.*meetings=30"))

        path.write_text(text.replace("other.followers", "other.folowers"))
        expect(message).to_contain_text("herd.py, line 10")
        assert "Traceback" in Path("log").read_text()
        noting = "        model.users[user].met = star.followers\n        if not leaders"
        path.write_text(
            text.replace("star = max", "star = min").replace("        if not leaders", noting)
        )
        expect(message).to_contain_text("as you saved it")
        assert (tab.step, largest_hub(20) == first) == (20, False)
        expect(shown).to_have_text(largest_hub(20))
        expect(page.locator(".tm-pinned")).to_contain_text("your code before the edit")
        page.get_by_label("Colour by").select_option("met")
        expect(page.locator(".tm-legend")).to_contain_text("met 0")

        saved = Tab(browser, tab.download("page").absolute().as_uri(), is_thrifty=True)
        saved.go_to(20)
        expect(saved.page.locator('[data-chart^="reporter"] figcaption b')).to_have_text(
            largest_hub(20)
        )
        saved.page.get_by_label("Colour by").select_option("met")
        assert tab.faults + saved.faults == []
        for each in (saved, tab):
            each.close()


def test_the_dashboard_in_an_own_app_draws_components_and_outlasts_lost_replies(browser):
    text = (EXAMPLES / "solara_app.py").read_text(encoding="utf-8")
    more = "lambda model: solara.Text(f'Drawn at {model.steps}.'), make_plot_component('typo'), "
    Path("app.py").write_text(
        "import solara\n" + text.replace("components=[", f"components=[{more}")
    )
    with solara_running("app.py", Path("log")) as app:
        tab, other = (Tab(browser, app.url, is_thrifty=True, script=LOSSY) for _ in range(2))
        page, beside = tab.page, tab.page.locator(".tm-components")
        expect(beside.locator("img")).to_have_count(2)
        before = [each.screenshot() for each in beside.locator("img").all()]
        tab.set_speed(5)
        step = tab.play_to(20)
        expect(beside).to_contain_text(f"Drawn at {step}.")
        expect(beside).to_contain_text("KeyError: 'typo'")
        assert not {each.screenshot() for each in beside.locator("img").all()} & set(before)
        expect(other.page.locator(".tm-components")).to_contain_text("Drawn at 0.")
        other.close()

        page.evaluate("window.losing = 1")
        tab.press("Step")
        assert (tab.step, page.evaluate("window.losing")) == (step + 1, 0)
        expect(page).to_have_url(re.compile(f"step={step + 1}$"))
        page.reload()
        expect(beside).to_contain_text(f"Drawn at {step + 1}.")
        model = NewsModel(preset="classroom", seed=1)
        model.run(step + 1)
        metrics = pd.read_csv(tab.download("metrics")).drop(columns="unfollowed")
        pd.testing.assert_frame_equal(metrics, model.metrics_frame())

        page.evaluate("window.losing = Infinity")
        page.get_by_role("button", name="Step", exact=True).click()
        expect(page.locator(".tm-busy")).to_contain_text("Still waiting for Python")
        assert (tab.faults, app.lacked) == ([], [])
        tab.close()


def test_the_network_follows_mesa_s_own_page(browser):
    with solara_running(EXAMPLES / "solara_viz.py", Path("log")) as app:
        tab = Tab(browser, app.url, is_thrifty=True, script=LOSSY, ready=".tm[data-step]")
        page, view = tab.page, tab.page.locator(".tm-alone")

        def press(name):
            page.get_by_role("button", name=name).click()

        for step in (1, 2):
            page.evaluate(f"window.losing = {step - 1}")
            press("Step")
            expect(view).to_have_attribute("data-step", str(step))
        press("Reset")
        expect(view).to_have_attribute("data-step", "0")
        for _ in range(5):
            press("Step")
        expect(view).to_have_attribute("data-step", "5")
        model = NewsModel(preset="classroom", users=120, seed=1)
        model.run(5)
        hub = max(model.users, key=lambda user: user.followers)
        page.mouse.move(*tab.place_of(hub.number))
        expect(page.locator(".tm-tip")).to_contain_text(
            f"User {hub.number}\n{hub.followers} followers"
        )
        page.mouse.click(*tab.place_of(hub.number))
        left = view.bounding_box()["x"]
        page.mouse.down()
        page.mouse.move(left + 600, 300, steps=3)
        assert view.bounding_box()["x"] == left  # the camera moves, and not Mesa's tile
        page.mouse.up()
        for name in ("hubs", "target"):
            view.get_by_label("View").select_option(name)
            tab.wait_for_frame()
        press("▶")
        page.wait_for_function("+document.querySelector('.tm-alone').dataset.step > 8")
        press("❚❚")
        page.evaluate("window.losing = Infinity")
        expect(view.get_by_text("Python does not answer")).to_be_visible()
        assert (tab.faults, app.lacked) == ([], [])
        tab.close()
