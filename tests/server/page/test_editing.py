"""The timeline and the panels. The test song's bars last 2 s, and start at 0.6 s."""

import json
import re
import urllib.request

import numpy as np
import pytest
from playwright.sync_api import expect

import musicweaver as mw
from musicweaver import induction
from musicweaver.server.page import page_html
from musicweaver.tools.view import show_song
from support.browser import Keyboard, Mouse
from support.signals import level_db, read
from support.songs import RATE, program_of
from support.words import transcript_of

MARKUP = "<img src=x onerror=alert(1)>"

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

# What is wider than its box, or lies outside the window.
CUT_OFF = """() => [...document.querySelectorAll("html, .card, button, .part > *, p, h1, h2")]
    .filter((node) => {
        const [own, outer] = [node, node.closest(".part") ?? document.documentElement]
            .map((either) => either.getBoundingClientRect());
        return node.scrollWidth > node.clientWidth + 1 || own.right > outer.right + 1;
    }).map((node) => node.textContent.slice(0, 40))"""


def levels_of(workspace, song):
    levels = show_song(workspace, song, since=1).detail.levels
    return [(round(level.start, 1), round(level.end, 1), level.db) for level in levels]


def test_sections_are_moved_corrected_and_deleted(page, mouse, workspace, song):
    mouse.drag(mouse.button("chorus 1"), mouse.x_at(1))
    assert mouse.form()[:2] == ["chorus 1", "intro"]
    mouse.do("Check the edits")
    with page.expect_request(re.compile("-r1.wav")):
        mouse.button("Before").first.click()
    mouse.do("Undo")

    mouse.drag(mouse.slider("Start of chorus 1"), mouse.x_at(12.3))
    keyboard = Keyboard(page)
    keyboard.select_section("verse 2")
    keyboard.reach(keyboard.slider("Start of verse 2"))
    for key in ("ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    keyboard.wait().press(page.get_by_text("Was it misheard?"))
    keyboard.reach(keyboard.button("verse"))
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert keyboard.wait().form()[3] == "bridge"
    rows = mw.describe_song(workspace, song).sections
    assert [row.first_bar for row in rows] == [1, 5, 7, 15, 17, 21]
    assert sum("bridge" in row.diff for row in mw.history(workspace, song).revisions) == 1

    keyboard.select_section("intro")
    page.keyboard.press("Backspace")
    assert keyboard.wait().form()[0] == "verse"


def test_a_level_is_drawn_and_has_handles(page, mouse, workspace, song):
    mouse.select_range(10, 20)
    mouse.do("Turn down")
    mouse.drag(mouse.slider("Level end"), mouse.x_at(30))
    mouse.drag(mouse.slider("Level"), down_px=22)
    assert levels_of(workspace, song) == [(10, 30, -20)]
    drawn = page.locator(".level").bounding_box()
    assert drawn["x"] + drawn["width"] == pytest.approx(mouse.x_at(30), abs=2)

    mouse.enter("Decibels", "3")
    mouse.enter("From", "0:12.5")
    assert levels_of(workspace, song) == [(12.5, 30, 3)]
    mouse.do("Remove")
    assert not levels_of(workspace, song)


def test_a_range_is_selected_in_a_zoomed_view_and_by_keys(page, mouse):
    mouse.select_range(30, 31)
    narrow_px = page.locator(".range").bounding_box()["width"]
    mouse.do("Zoom in", "Zoom in")
    assert page.locator(".range").bounding_box()["width"] == pytest.approx(4 * narrow_px, abs=1)
    mouse.select_range(28, 33)
    expect(mouse.field("From")).to_have_value(re.compile(r"0:(27\.9|28\.0)"))
    for key in ("Home", "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight"):
        page.keyboard.press(key)
    expect(mouse.field("From")).to_have_value("0:05.00")
    expect(mouse.field("To")).to_have_value("0:07.00")
    expect(page.locator(".playhead")).to_be_in_viewport()


def test_words_are_places_and_stems_are_muted(page, server, workspace, song, recording_path):
    workspace.library.put_transcript(workspace.library.song(song), transcript_of())
    user = Mouse(page).visit(server.url)
    user.do("Lyrics", "harbour")
    expect(user.slider("Position")).to_have_attribute("aria-valuenow", "10.5")
    page.keyboard.press("Shift+ArrowRight")
    expect(user.field("To")).to_have_value("0:11.50")
    user.button("Hold").drag_to(user.button("lantern"))
    user.do("Bleep")
    assert levels_of(workspace, song) == [(20.6, 22.1, None)]

    user.select_range(2, 4)
    user.do("Stems", "Mute bass")
    expect(user.button("Mute bass")).to_have_attribute("aria-pressed", "true")
    user.do("Download…")
    heard, source = read(user.download()), read(recording_path)
    muted = slice(round(2.2 * RATE), round(3.8 * RATE))
    assert level_db(heard[muted]) < level_db(source[muted]) - 0.5
    assert np.array_equal(heard[5 * RATE : 20 * RATE], source[5 * RATE : 20 * RATE])
    user.do("Mute bass")
    expect(page.locator("#mix button")).to_have_text(["bleep"])


def test_a_fit_has_other_takes(page, mouse):
    def drawn():
        return page.locator("#wave path").get_attribute("d")

    mouse.do("Length")
    mouse.enter("Length", "34")
    first = drawn()
    mouse.do("Another take")
    assert mouse.length_s() == 34 and drawn() != first
    mouse.do("Take 1")
    assert drawn() == first


def test_a_misheard_tempo_is_halved(page, mouse, recorded_program, monkeypatch):
    heard = induction.induce()
    slow = program_of("intro:2:A verse:4:B chorus:6:C", tempo=60, lead_in_s=0.6, tail_s=1.6)
    confidence = induction.Confidence(grid=1, boundaries=[1] * 3, types=[1] * 3, chords=[1] * 12)
    halved = heard.but(program=slow, beat_times=heard.beat_times[::2], confidence=confidence)
    monkeypatch.setattr(induction, "induce", lambda _, tempo, **__: {60: halved}[tempo])
    mouse.do("Tempo", "Half: 60 bpm")
    expect(page.locator("#facts")).to_contain_text("60 bpm")


def test_songs_past_the_first_fifty_are_found_renamed_and_removed(page, server, workspace):
    program = program_of("verse:1:B")
    for number in range(53):
        mw.create_song(workspace, program=program, name=f"Sketch {number}")
    user = Mouse(page).visit(server.url)
    user.do("Songs")
    expect(page.locator(".rows .name")).to_have_count(50)
    user.do("Show more", "Rename Sketch 0")
    user.enter("New name", MARKUP)
    user.type("Find a song", "ONERROR")
    expect(page.locator(".rows .name")).to_have_text([MARKUP])
    user.do(MARKUP)
    expect(page.locator("#name")).to_have_text(MARKUP)
    user.do("Songs", "Show more", f"Remove {MARKUP}", "Remove it", "Close")
    expect(page.locator("#drop")).to_be_visible()
    assert mw.list_songs(workspace).total == 52


def test_nothing_is_cut_off_on_a_phone(page, server, workspace, song):
    for bar in (2, 3, 10, 24):
        mw.split_section(workspace, song, bar)
    mw.relabel_section(workspace, song, 2, type="prechorus")
    mw.set_level(workspace, song, "49s", "50s", beep=True)
    mw.rename_song(workspace, song, "Donaudampfschifffahrtsgesellschaftskapitänswalzer")
    page.set_viewport_size({"width": 340, "height": 700})
    mouse = Mouse(page).visit(server.url)
    mouse.select_section("verse 1")
    for name in ("Length", "Fades and pauses", "Lyrics", "Stems", "Select a range", "Download…"):
        mouse.do(name)
        assert not page.evaluate(CUT_OFF)
    whole = re.compile(r"(intro|pre|prechorus|verse|chorus|outro)( \d)?\??")
    labels = page.locator(".part > span").all_inner_texts()
    assert len(labels) >= 5 and all(map(whole.fullmatch, labels))


def test_the_same_view_runs_as_an_mcp_app(page, server, workspace, song):
    def call_tool(params):
        body = json.dumps(params["arguments"]).encode()
        with urllib.request.urlopen(f"{server.url}api/tools/{params['name']}", body) as reply:
            return json.load(reply)

    page.expose_function("callTool", call_tool)
    page.set_content(APP_HOST)
    page.evaluate("html => { frame.srcdoc = html }", page_html())
    user = Mouse(page.frame_locator("iframe"))
    user.do("chorus 1", "Repeat")
    user.field("What should change?").fill("delete intro")
    page.keyboard.press("Enter")
    user.do("Apply", "Download…", "Download")
    assert user.form()[:3] == ["verse 1", "chorus 1", "chorus 2"]
    expect(user.notices).to_contain_text("test-song-r3.wav")
