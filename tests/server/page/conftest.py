from types import SimpleNamespace

import pytest
from playwright.sync_api import expect, sync_playwright

from musicweaver import create_song
from musicweaver.tools import instructions
from musicweaver.tools.dispatch import TOOLS
from support.browser import Keyboard, Mouse, Server, launch
from support.readers import Literal

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="package")
def tab():
    # Playwright's event loop must end before any async test begins.
    with sync_playwright() as playwright, launch(playwright) as browser:
        opened = browser.new_page()
        opened.set_default_timeout(PATIENCE_MS)
        yield opened


@pytest.fixture(autouse=True)
def _requests_are_scripts(monkeypatch):
    monkeypatch.setattr(instructions, "load_reader", lambda **_: Literal())


@pytest.fixture
def server(workspace, monkeypatch):
    with Server(workspace, monkeypatch) as running:
        yield running


@pytest.fixture
def page(tab, server):
    """Each test's server has a port of its own, so the browser keeps nothing for the next."""
    faults = []
    listeners = {
        "pageerror": faults.append,
        "dialog": faults.append,
        "request": lambda r: r.url.startswith((server.url, "data:")) or faults.append(r),
    }
    tab.set_viewport_size({"width": 1100, "height": 900})
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not faults


@pytest.fixture
def mouse(page, server, song):
    """A user of the mouse, with the test song on show."""
    return Mouse(page).visit(server.url)


@pytest.fixture(params=[Mouse, Keyboard])
def user(request, page):
    return request.param(page)


@pytest.fixture
def composer(monkeypatch):
    """Makes every prompt give `program`, with no model. `meanwhile` is given the progress."""

    def stand_in(program, unfollowed=(), meanwhile=lambda progress: None):
        def create(workspace, prompt, progress):
            meanwhile(progress)
            return create_song(workspace, program=program, name=prompt).but(unfollowed=unfollowed)

        tool = SimpleNamespace(
            slow=True, call=lambda w, given, note: create(w, given["prompt"], note)
        )
        monkeypatch.setitem(TOOLS, "create_song", tool)

    return stand_in
