"""The page in a real browser."""

import json
import os
import re
import shutil
import urllib.request

import pytest
from playwright.sync_api import expect, sync_playwright

import musicweaver as mw
from musicweaver.server.page import page_html
from support.clients import http_server
from support.signals import read
from support.songs import RATE

MARKUP = "<img src=x onerror=alert(1)>"
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
expect.set_options(timeout=120_000)

# The least that a client must do to show an MCP App.
APP_HOST = """<iframe sandbox="allow-scripts" width="900" height="700"></iframe><script>
const frame = document.querySelector("iframe");
const send = (message) => frame.contentWindow.postMessage({ jsonrpc: "2.0", ...message }, "*");
addEventListener("message", async ({ data: { id, method, params } }) => {
  if (method === "ui/initialize") send({ id, result: { hostContext: { theme: "dark" } } });
  if (method === "tools/call") send({ id, result: { structuredContent: await callTool(params) } });
  if (method === "ui/notifications/initialized")
    send({ method: "ui/notifications/tool-input", params: { arguments: { song: "test-song" } } });
});</script>"""


@pytest.fixture
def page():
    names = [os.environ.get("MUSICWEAVER_BROWSER"), "chromium", "chromium-browser", "google-chrome"]
    browser_path = next(filter(None, (shutil.which(name) for name in names if name)))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=QUIET)
        opened, faults = browser.new_page(), []
        opened.set_default_timeout(120_000)
        opened.on("pageerror", faults.append)
        opened.on("dialog", faults.append)
        opened.on(
            "request", lambda r: r.url.startswith(("http://127.0.0.1", "data:")) or faults.append(r)
        )
        yield opened
        browser.close()
    assert not faults


def names(page):
    return page.locator("#sections button")


def idle(page):
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def test_a_song_is_opened_edited_played_and_downloaded(page, workspace, song, recording_path):
    mw.delete_song(workspace, song)  # the library keeps its analysis of this audio
    with http_server(workspace.home, MUSICWEAVER_TOKEN="secret") as url:
        page.goto(url)
        page.get_by_label("Token").fill("secret")
        page.keyboard.press("Enter")
        expect(page.locator("#drop")).to_be_visible()
        upload = {
            "name": f"{MARKUP}.wav",
            "mimeType": "audio/wav",
            "buffer": recording_path.read_bytes(),
        }
        page.locator("#file").set_input_files(upload)
        expect(page.locator("#name")).to_have_text(MARKUP)

        page.locator("#request").fill("delete the second section")
        page.keyboard.press("Enter")
        expect(page.locator("#diff")).to_contain_text("length")
        expect(page.locator(".gone")).to_have_count(1)
        listed = mw.list_songs(workspace).songs[0]
        assert listed.revision == 1
        idle(page)
        page.keyboard.press("Enter")
        expect(page.locator("#spots li")).to_have_count(1)

        page.locator("#wave").click(position={"x": 600, "y": 60})
        page.locator("#play").click()
        expect(page.locator("#play")).to_have_attribute("aria-label", "Pause")
        began_s = float(page.locator("#wave").get_attribute("aria-valuenow"))
        assert began_s > 15
        expect(page.locator("#wave")).not_to_have_attribute("aria-valuenow", str(began_s))

        with page.expect_request(re.compile("revision=1")):
            page.get_by_role("button", name="Before").click()
        with page.expect_download() as download:
            page.locator("#download").click()
        duration = mw.describe_song(workspace, listed.song).duration
        assert len(read(download.value.path())) / RATE == pytest.approx(duration, abs=0.02)
        assert duration < listed.duration


def test_sections_move_by_pointer_and_by_keyboard_and_follow_an_assistant(page, workspace, song):
    with http_server(workspace.home) as url:
        page.goto(url)
        expect(names(page)).to_have_count(6)
        idle(page)
        names(page).nth(2).drag_to(names(page).nth(0), target_position={"x": 5, "y": 20})
        expect(names(page).first).to_contain_text("chorus 1")
        idle(page)
        page.keyboard.press("Shift+ArrowRight")
        expect(names(page).first).to_contain_text("intro")
        idle(page)
        page.locator("#type").select_option("solo")
        expect(names(page).nth(1)).to_contain_text("solo")
        idle(page)
        page.locator("#undo").click()
        expect(names(page).nth(1)).to_contain_text("chorus 1")

        mw.delete_section(workspace, song, "outro")
        expect(names(page)).to_have_count(5)
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_same_view_runs_as_an_mcp_app(page, workspace, song):
    with http_server(workspace.home) as url:

        def call_tool(params):
            body = json.dumps(params["arguments"]).encode()
            with urllib.request.urlopen(f"{url}/api/tools/{params['name']}", body) as reply:
                return json.load(reply)

        page.expose_function("callTool", call_tool)
        page.set_content(APP_HOST)
        page.evaluate("html => { frame.srcdoc = html }", page_html())
        app = page.frame_locator("iframe")
        expect(names(app)).to_have_count(6)
        idle(app)
        app.locator("#repeat").click()
        expect(names(app)).to_have_count(7)
        assert mw.describe_song(workspace, song).revision == 2
