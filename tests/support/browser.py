"""A server in this process, where tests can stand in for its models, and users of its page."""

import os
import shutil
import socket
import threading
from contextlib import contextmanager

import uvicorn
from playwright.sync_api import expect

from musicweaver.server.web import Access, app

QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
MOST_TRIES = 20


def launch(playwright):
    names = [os.environ.get("MUSICWEAVER_BROWSER"), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, (shutil.which(name) for name in names if name)))
    return playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-gpu"])


class Server:
    def __init__(self, workspace, monkeypatch):
        self.workspace, self._port, self._gates = workspace, 0, {}
        dispatch = app.dispatch

        def gated(workspace, name, *rest):
            if gate := self._gates.get(name):
                gate.wait()
            return dispatch(workspace, name, *rest)

        monkeypatch.setattr(app, "dispatch", gated)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self, token=None):
        listener = socket.create_server(("127.0.0.1", self._port))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._port = listener.getsockname()[1]
        self.url = f"http://127.0.0.1:{self._port}/"
        served = app.build_app(self.workspace, Access.for_address("127.0.0.1", token))
        config = uvicorn.Config(served, log_config=None, timeout_graceful_shutdown=1)
        self._uvicorn = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._uvicorn.run, args=([listener],))
        self._thread.start()
        return self

    def stop(self):
        self._uvicorn.should_exit = True
        self._thread.join()

    def restart(self, token):
        self.stop()
        self.start(token)

    @contextmanager
    def holding(self, tool):
        """Calls of `tool` wait until the block ends."""
        self._gates[tool] = threading.Event()
        try:
            yield
        finally:
            self._gates.pop(tool).set()


class User:
    """Finds controls by their names, as a person or a screen reader does."""

    def __init__(self, page):
        self.page = page
        self.sections = page.locator("#sections .part")
        self.notices = page.locator("#notices")

    def visit(self, url):
        self.page.goto(url)
        return self.wait()

    def wait(self):
        self.page.locator("body[aria-busy=false]").wait_for()
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def slider(self, name):
        return self.page.get_by_role("slider", name=name, exact=True)

    def do(self, *names):
        """Press these buttons, and wait for what each sets off."""
        for name in names:
            self.press(self.button(name))
            self.wait()

    def type(self, label, text):
        self.reach(self.field(label))
        self.page.keyboard.press("Control+a")
        self.page.keyboard.insert_text(text)

    def enter(self, label, text):
        self.type(label, text)
        self.page.keyboard.press("Enter")
        self.wait()

    def pick_file(self, label_id, path):
        with self.page.expect_file_chooser() as chooser:
            self.open_chooser(self.page.locator(f"#{label_id}"))
        chooser.value.set_files(path)
        self.wait()

    def download(self, button="Download"):
        with self.page.expect_download() as download:
            self.do(button)
        path = download.value.path()
        return path.rename(path.with_name(f"{path.name} {download.value.suggested_filename}"))

    def form(self):
        return self.sections.evaluate_all("parts => parts.map((part) => part.ariaLabel)")

    def length_s(self):
        """As the title shows it."""
        minutes, seconds = self.page.locator("#facts").inner_text().split()[2].split(":")
        return 60 * int(minutes) + float(seconds)

    def expect_to_play(self):
        expect(self.page.locator("#play")).to_have_attribute("aria-label", "Pause")
        began = self.slider("Position").get_attribute("aria-valuenow")
        expect(self.slider("Position")).not_to_have_attribute("aria-valuenow", began)


class Mouse(User):
    def press(self, control):
        control.click()

    reach = open_chooser = press

    def choose(self, label, option):
        self.field(label).select_option(label=option)

    def select_section(self, name):
        self.button(name).click()

    def select_range(self, start_s, end_s):
        y = self._middle(self.slider("Position"))[1]
        self._drag((self.x_at(start_s), y), (self.x_at(end_s), y))

    def set_fade_out(self, seconds):
        self.drag(self.slider("Fade out"), self.x_at(self.length_s() - seconds))

    def drag(self, control, x=None, down_px=0):
        start = self._middle(control)
        self._drag(start, (x or start[0], start[1] + down_px))
        self.wait()

    def x_at(self, time_s):
        wave = self.slider("Position")
        box = wave.bounding_box()
        return box["x"] + box["width"] * time_s / float(wave.get_attribute("aria-valuemax"))

    def _drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.page.mouse.up()

    def _middle(self, control):
        box = control.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class Keyboard(User):
    """Moves the focus by Tab alone."""

    TABS_TO = """(target) => {
        const stops = [...document.querySelectorAll("*")].filter((node) =>
            node === document.activeElement ||
            (node.tabIndex >= 0 && !node.disabled && node.checkVisibility()));
        if (document.activeElement === document.body || !stops.includes(target)) return 1;
        return stops.indexOf(target) - stops.indexOf(document.activeElement);
    }"""

    def reach(self, control):
        target = control.element_handle()
        for _ in range(MOST_TRIES):
            if not (tabs := target.evaluate(self.TABS_TO)):
                return
            self._keys(*["Tab" if tabs > 0 else "Shift+Tab"] * abs(tabs))
        raise AssertionError(f"Tab does not reach {control}")

    def press(self, control):
        self.reach(control)
        self.page.keyboard.press("Enter")

    def open_chooser(self, label):
        self.reach(label.locator("input"))
        self.page.keyboard.press("Space")

    def choose(self, label, option):
        menu = self.field(label)
        self.reach(menu)
        self._keys("Home", *["ArrowDown"] * menu.locator("option").all_inner_texts().index(option))

    def select_section(self, name):
        self.press(self.sections.and_(self.page.locator("[tabindex='0']")))
        steps = self.form().index(name) - self.form().index(self._focused_name())
        self._keys(*["ArrowRight" if steps > 0 else "ArrowLeft"] * abs(steps))

    def select_range(self, start_s, end_s):
        self.do("Select a range")
        self.enter("From", str(start_s))
        self.enter("To", str(end_s))

    def set_fade_out(self, seconds):
        self.reach(self.slider("Fade out"))
        self._keys("Home", *["ArrowUp"] * round(2 * seconds), "Enter")
        self.wait()

    def _focused_name(self):
        return self.page.evaluate("document.activeElement.ariaLabel")

    def _keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
