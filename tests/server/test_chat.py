import subprocess

import pytest
import soundfile

from musicweaver import describe_song
from musicweaver.errors import Refusal
from musicweaver.tools import instructions
from musicweaver.tools.chat import Chat
from support.clients import COMMAND, environment
from support.readers import Literal


def energies(workspace, song):
    return [row.energy for row in describe_song(workspace, song).sections]


def test_undo_takes_the_conversation_back_with_the_song(workspace, song, monkeypatch):
    monkeypatch.setattr(instructions, "load_reader", lambda **_: Literal())
    chat = Chat(workspace, song)
    for line in ("energy up in outro", "delete intro", "ask undo", "more"):
        chat.reply(line)
    assert energies(workspace, song) == [4, 6, 8, 6, 8, 7]
    with pytest.raises(Refusal):
        chat.reply("redo")


def test_a_conversation_edits_asks_and_renders_a_recording(workspace, song, tmp_path):
    lines = [
        "cut the verse",
        "the second one",
        "make the intro louder",
        "a bit more",
        "redo",
        "add a banjo",
        f"render {tmp_path / 'out.wav'}",
        "quit",
    ]
    done = subprocess.run(
        [COMMAND, "chat", song],
        input="\n".join(lines),
        env=environment(workspace.home),
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Which verse" in done.stdout and "- verse 2" in done.stdout
    assert energies(workspace, song) == [7, 6, 8, 8, 4]
    assert soundfile.info(tmp_path / "out.wav").duration == pytest.approx(42.2, abs=0.01)
