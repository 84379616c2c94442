"""Scripts for ranges, the mix and lengths give what the typed tools give."""

from functools import partial

import pytest

from musicweaver.evals.editor.calls import matches_calls
from musicweaver.grammar import Setting, compile_request
from musicweaver.program import Playback, duration_s
from musicweaver.tools.edits.context import EditContext
from musicweaver.tools.edits.for_editor import ToolsForEditor
from support.readers import Literal
from support.songs import form_of, program_of

# Starts:  0:00      0:08      0:24       0:40      0:56       1:12       1:20       1:36, to 1:44
SONG = program_of(
    "intro:4:A verse:8:B chorus:8:C verse:8:B chorus:8:C bridge:4:E chorus:8:C outro:4:D"
)
SETTING = Setting(ToolsForEditor(partial(EditContext.of_program, SONG)))


def run(script):
    return compile_request(SONG, script, Literal(), setting=SETTING)


def arrange(*parts):
    return {"tool": "arrange", "parts": list(parts)}


def level(start, end, **setting):
    return {"tool": "set_level", "start": start, "end": end, **setting}


def fade(direction, **arguments):
    return {"tool": "fade", "direction": direction, **arguments}


def pause(at, **arguments):
    return {"tool": "insert_pause", "at": at, **arguments}


@pytest.mark.parametrize(
    ("script", "calls"),
    [
        ("keep 0:38 through 1:02", [arrange("0:38-1:02")]),
        ("keep first 1:00", [arrange("start to 1:00")]),
        ("keep first 0:15 of 1:00 through end", [arrange("1:00-1:15")]),
        ("keep 0:14 through 0:55 plus 1:20 through end", [arrange("0:14-0:55", "1:20 to end")]),
        (
            "keep verse 1 plus chorus plus verse 2 plus chorus",
            [arrange("verse 1", "chorus 1", "verse 2", "chorus 2")],
        ),
        ("delete first 0:21", [arrange("0:21 to end")]),
        ("delete last 0:11", [arrange("start to 1:33")]),
        ("delete first 16 beats", [arrange("0:08 to end")]),
        ("fade in over 0:05", [fade("in", seconds=5)]),
        ("fade out over 8 beats", [fade("out", seconds=4)]),
        ("fade out from 1:30", [fade("out", seconds=14)]),
        ("fade out from 1:00 until 1:10", [fade("out", seconds=10, at="1:10")]),
        ("fade out until chorus 2", [fade("out", at="1:12")]),
        ("level down 9 in 0:20 through 0:35", [level("0:20", "0:35", db=-9)]),
        ("level 50 percent in song", [level("start", "end", db=-6)]),
        ("level beep in first 0:01 of 1:12 through end", [level("1:12", "1:13", beep=True)]),
        ("level mute in intro on vocals", [level("0:00", "0:08", mute=True, stem="vocals")]),
        ("pause 0:02 to before chorus last", [pause("1:20", seconds=2)]),
        ("pause 4 beats to after bridge", [pause("1:20", beats=4)]),
        ("pause to at start with clicks", [pause("start", sound="clicks")]),
    ],
)
def test_a_script_is_these_calls(script, calls):
    assert matches_calls(SONG, run(script).program, calls, labels=False)


@pytest.mark.parametrize(
    "script",
    [
        "delete intro then level mute in 0:20 through 0:23",
        "keep 0:08 through end then level mute in 0:20 through 0:23",
        "level mute in 0:20 through 0:23 then delete first 0:08",
    ],
)
def test_times_are_those_of_the_song_before_the_request(script):
    program = run(script).program
    (muted,) = program.mix.levels
    assert Playback(program).span_s(muted.start, muted.end) == pytest.approx((12, 15))


@pytest.mark.parametrize(
    ("script", "length_s"),
    [
        ("fit 1:00", 60),
        ("fit under 1:00", 59.9),
        ("fit 1:00 through 1:10", 65),
        ("fit down 0:20", 84),
        ("fit 1:00 then pause 0:03 to at start", 60),
        ("fade out over 0:05 then fit 1:00", 60),
    ],
)
def test_a_length_holds_whatever_else_is_asked(script, length_s):
    assert duration_s(run(script).program) == pytest.approx(length_s, abs=0.02)


def test_a_boundary_is_moved_and_the_music_stays():
    program = run("mark verse 2 from 0:44").program
    assert "chorus:10:C verse:6:B" in form_of(program) and program.bars == SONG.bars


def test_a_named_old_key_gives_the_interval():
    assert {bar.transpose for bar in run("transpose Bb in song from A").program.bars} == {1}


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("delete 1:00", "everything before 1:00, or everything after it?"),
        ("keep 1:00 through 0:30", "ends before it starts"),
        ("keep 1:00 through 3:00", "The song ends at 1:44"),
        ("level mute in song", "From when to when?"),
        ("fade out from 0:30", "How long should it take?"),
        ("pause 0:02", "Where should the pause go?"),
        ("fit down 2:00", "cannot come off"),
        ("trim start", "no silence"),
    ],
)
def test_what_is_open_or_impossible_is_said_in_plain_words(script, words):
    result = run(script)
    assert result.status == "question" and words in result.message and "`" not in result.message
