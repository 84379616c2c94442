"""No edit is lost or misplaced, whatever else goes on: slow replies, restarts, an assistant."""

import re
import threading

import pytest
from playwright.sync_api import expect

import musicweaver as mw
from musicweaver.tools.core import job_runner
from support.browser import Mouse
from support.signals import read
from support.songs import RATE, program_of

FORM = ["intro", "verse 1", "chorus 1", "verse 2", "chorus 2", "outro"]


@pytest.fixture
def other(workspace, song, recording_path):
    return mw.open_recording(workspace, recording_path, name="Other").song


def revision_of(workspace, song):
    return mw.describe_song(workspace, song).revision


def test_a_late_preview_stays_with_its_own_song(page, server, workspace, song, other):
    user = Mouse(page).visit(f"{server.url}#song={song}")
    with server.holding("compile_instruction"):
        user.type("What should change?", "delete verse 2")
        page.keyboard.press("Enter")
        user.button("Songs").click()
        user.button("Other").click()
        expect(page.locator("#name")).to_have_text("Other")
    user.wait()
    expect(user.button("Apply")).to_have_count(0)

    page.go_back()
    expect(page.locator(".gone")).to_have_count(1)
    user.do("Apply")
    assert [revision_of(workspace, id) for id in (song, other)] == [2, 1]


def test_edits_made_while_the_page_is_busy_are_made_in_order(page, mouse, server, workspace, song):
    mouse.enter("What should change?", "delete outro")
    mouse.do("Download…")
    with page.expect_download() as download, server.holding("render_song"):
        mouse.button("Download").click()
        mouse.button("Apply").click()
        expect(mouse.sections).to_have_count(5)
    assert len(read(download.value.path())) / RATE == pytest.approx(50.2, abs=0.01)

    mouse.select_section("intro")
    with server.holding("apply_edits"):
        for _ in range(3):
            page.keyboard.press("Shift+ArrowRight")
        mouse.select_range(18, 20)  # in chorus 1, which those edits bring 8 s forward
        mouse.button("Mute").click()
    assert mouse.wait().form() == [*FORM[1:4], "intro", "chorus 2"]
    expect(mouse.button("muted at 0:10")).to_be_visible()
    assert revision_of(workspace, song) == 6


def test_an_edit_that_fails_says_so_and_its_control_goes_back(page, mouse, server, workspace, song):
    mouse.select_section("verse 2")
    with server.holding("apply_edits"):
        page.keyboard.press("Delete")
        page.keyboard.press("Delete")
    expect(mouse.notices).to_contain_text("Could not delete verse 2. An earlier edit took that")
    assert len(mouse.wait().form()) == 5

    mouse.do("Fades and pauses")
    with server.holding("apply_edits"):
        mouse.type("Fade out, seconds", "4")
        page.keyboard.press("Enter")
        expect(mouse.notices).to_contain_text("Fade out…")
        mw.fade(workspace, song, "out", 2)
    expect(mouse.notices).to_contain_text("Could not fade out. The song was changed elsewhere")
    expect(mouse.field("Fade out, seconds")).to_have_value("2")


def test_the_page_outlives_restarts_and_mistyped_tokens(page, server, workspace, song):
    server.restart("long-secret")
    page.goto(server.url)
    user = Mouse(page)
    user.type("Token", "long–secret")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("may have changed a dash")
    page.reload()
    user.enter("Token", " long-secret ")
    user.do("Play")
    user.expect_to_play()
    user.do("Pause")

    server.stop()
    expect(user.notices).to_contain_text("The server does not answer")
    server.start("long-secret")
    user.select_section("chorus 2")
    user.do("Repeat", "Listen")
    user.expect_to_play()

    server.restart("ein längeres—Geheimnis")
    page.get_by_text("Undo").dispatch_event("click")  # The token may have been missed already.
    user.enter("Token", "ein längeres—Geheimnis")
    assert user.form() == FORM


def test_an_assistant_moves_neither_the_selection_nor_the_page(page, mouse, workspace, song):
    mouse.select_section("chorus 2")
    mouse.type("What should change?", "half a thou")
    mw.delete_section(workspace, song, "verse 1")
    expect(mouse.sections).to_have_count(5)
    expect(page.locator("#selected-name")).to_have_text("Chorus 2")

    mw.create_song(workspace, program=program_of("verse:2:B"), name="Theirs")
    expect(mouse.notices).to_contain_text("“Theirs” was added")
    page.keyboard.type("ght")
    expect(mouse.field("What should change?")).to_have_value("half a thought")
    expect(page.locator("#name")).to_have_text("Test Song")

    mw.delete_song(workspace, song)
    expect(mouse.notices).to_contain_text("“Test Song” was removed")
    expect(page.locator("#drop")).to_be_visible()
    mouse.do("Open it")
    assert mouse.form() == ["verse"]


def test_a_preview_is_not_applied_to_a_later_revision(page, mouse, workspace, song):
    mouse.enter("What should change?", "delete verse 2")
    mw.delete_section(workspace, song, "intro")
    expect(page.locator("#reading")).to_contain_text("The song has changed since")
    expect(mouse.button("Apply")).to_have_count(0)


def test_composing_makes_one_song_and_tells_how_it_goes(page, server, workspace, composer):
    is_seen = threading.Event()

    def downloading(progress):
        progress(0.1, "Downloading the model")
        is_seen.wait(60)

    unfollowed = ("The form has no room for: solo. Add it with insert_section.",)
    composer(program_of("verse:2:B"), unfollowed, downloading)
    user = Mouse(page).visit(server.url)
    user.type("Describe a song to compose", "a jig")
    user.button("Compose").dblclick()
    page.keyboard.press("Enter")
    expect(user.notices).to_contain_text("Downloading the model")
    expect(user.notices.get_by_role("progressbar")).to_have_attribute("value", "0.1")
    is_seen.set()
    expect(page.locator("#remarks p")).to_have_text("Not followed: The form has no room for: solo.")
    user.wait()
    assert mw.list_songs(workspace).total == 1


@pytest.mark.parametrize("timeout_s", [0.1, 60], ids=["as a job", "as a call"])
def test_long_work_can_be_cancelled(page, server, workspace, composer, monkeypatch, timeout_s):
    has_stopped = threading.Event()

    def endless(progress):
        try:
            while not has_stopped.wait(0.05):
                progress(0.5, "Composing")
        finally:
            has_stopped.set()

    monkeypatch.setattr(job_runner, "JOB_TIMEOUT_S", timeout_s)
    composer(program_of("verse:2:B"), meanwhile=endless)
    user = Mouse(page).visit(server.url)
    user.type("Describe a song to compose", "a jig")
    page.keyboard.press("Enter")
    expect(user.notices).to_contain_text("Composing")
    user.do("Cancel")
    assert has_stopped.wait(30) and mw.list_songs(workspace).total == 0
    expect(user.notices).to_be_empty()


def test_back_and_the_address_choose_the_song(page, server, song, other):
    user = Mouse(page).visit(server.url)
    expect(page).to_have_url(re.compile("#song=other$"))
    user.do("New song")
    page.go_back()
    expect(page.locator("#name")).to_have_text("Other")
    page.goto(f"{server.url}#song=Test Song")
    expect(page).to_have_url(re.compile("#song=test-song$"))
    expect(page.locator("#name")).to_have_text("Test Song")
    page.goto(f"{server.url}#song=constructor")
    expect(user.notices).to_contain_text("That song is not in the library.")
    expect(page.locator("#drop")).to_be_visible()
