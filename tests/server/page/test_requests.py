"""The box to type in, and the words that the page answers with."""

from playwright.sync_api import expect

from musicweaver.grammar import Reading
from musicweaver.tools import instructions
from support.browser import Mouse
from support.readers import Scripted


def test_a_question_takes_its_answer(page, mouse, monkeypatch):
    mouse.enter("What should change?", "delete verse")
    expect(page.locator(".question")).to_contain_text("Which verse")
    mouse.enter("Your answer", "choose one 2")
    expect(page.locator("#reading")).to_contain_text("- verse 2")
    page.keyboard.press("Enter")
    expect(mouse.sections).to_have_count(5)

    doubtful = Scripted(Reading("delete outro", doubtful=True))
    monkeypatch.setattr(instructions, "load_reader", lambda **_: doubtful)
    mouse.enter("What should change?", "lose the outro")
    expect(page.locator(".question")).to_have_text("Is it this?")
    expect(mouse.button("Yes, apply")).to_be_visible()
    mouse.enter("Your answer", "yes")
    mouse.do("Apply")
    assert mouse.form() == ["intro", "verse", "chorus 1", "chorus 2"]

    page.keyboard.press("Control+z")
    expect(mouse.sections).to_have_count(5)


def test_this_is_what_is_selected(page, mouse):
    mouse.select_section("chorus 2")
    mouse.enter("What should change?", "delete this section")
    expect(page.locator("#reading")).to_contain_text("- chorus 2")


def test_errors_name_no_call_no_condition_and_no_folder(page, server, workspace, tmp_path):
    (tmp_path / "my_notes.wav").write_text("no audio")
    user = Mouse(page).visit(server.url)
    user.pick_file("drop", tmp_path / "my_notes.wav")
    expect(user.notices).to_contain_text("Could not open my_notes.wav. ")
    assert "uploads" not in user.notices.inner_text()

    messages = {
        "Nothing to undo: a-song is as it began. Call history to see it.": (
            "There is nothing to undo."
        ),
        "Operation 1 (delete_section): W1: a song needs one section. To remove part of it, call "
        "split_section first. None was applied.": "A song needs one section.",
        "Those are all the song's bars. Keep at least one, or call delete_song.": (
            "Those are all the song's bars. Keep at least one."
        ),
        "/Users/a/Library/Application Support/uploads/1f/my_take 2.wav is not in 3/4.": (
            "my_take 2.wav is not in 3/4."
        ),
        r"Cannot read C:\Users\A B\x.mp3: denied.": "Cannot read x.mp3: denied.",
        "The music ends early. To fill it, call fit_duration with 12.00 seconds.": (
            "The music ends early. To fill it, set the length to 12.00 seconds."
        ),
    }
    reworded = "all => all.map(modules['links/wording.js'].inPlainWords)"
    assert page.evaluate(reworded, list(messages)) == list(messages.values())
