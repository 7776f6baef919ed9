from contextlib import ExitStack

import pytest
from driving import SEED, NoBrowser, Tab, chromium, missing, serving

from tastemates.visualization.dashboard.runs.session import Session


@pytest.fixture
def session():
    return Session({"preset": "classroom", "seed": 1})


@pytest.fixture(scope="module")  # Playwright's event loop would be in the way of other tests
def browser():
    with ExitStack() as stack:
        try:
            yield stack.enter_context(chromium())
        except NoBrowser as reason:
            missing(str(reason))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with serving(f"--seed={SEED}", log=log) as running:
        yield running
    assert "Traceback" not in log.read_text()


@pytest.fixture
def new_tab(browser, server):
    """Opens tabs. The test fails on a console error or an outside request in any of them."""
    tabs = []

    def make(address="", url=server.url, **options):
        tabs.append(Tab(browser, f"{url}#{address}", is_thrifty=True, **options))
        tabs[-1].set_speed(5)
        return tabs[-1]

    yield make
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in tabs:
        tab.close()
    assert faults == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
