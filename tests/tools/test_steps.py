"""The test song's bars last 2 s from 0.6 s: intro, verse, chorus, verse, chorus, outro, 4 each."""

import re

import pytest

import musicweaver as mw
from musicweaver.tools.edits.steps import Step, apply_steps
from support.songs import form_of, program_of

SONG = program_of(lead_in_s=0.6, tail_s=1.6)


def change(*steps):
    return apply_steps(SONG, [Step(**step) for step in steps]).change


@pytest.mark.parametrize(
    ("first", "last", "bars"),
    [
        (5, "8", (5, 8)),
        ("0:09", "0:16.9", (5, 8)),
        ("9s", "0:00:17", (5, 8)),
        ("Verse 2", "last chorus", (13, 20)),
        ("start", "end", (1, 24)),
        ("0:00", "0:50", (1, 24)),
    ],
)
def test_a_span_is_bars_times_or_sections(first, last, bars):
    step = {"op": "transpose", "first_bar": first, "last_bar": last, "semitones": 1}
    assert sorted(change(step).trace.footprint) == list(range(bars[0], bars[1] + 1))


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [
        ("verse", 9, "one section.*verse 1, chorus 1, verse 2"),
        ("0:61", 9, "not a bar number, a time"),
        (1, "3:00", "ends at 0:50.2"),
        ("0:09", "0:09.2", "nearest to the same bar line"),
        (1, "end", "all the song's bars"),
        (0, 3, "from 1 to 24"),
    ],
)
def test_a_wrong_span_is_refused(first, last, cause):
    with pytest.raises(mw.Refusal, match=cause):
        change({"op": "delete_bars", "first_bar": first, "last_bar": last})


@pytest.mark.parametrize(("first", "last"), [(1, 2), (6, 7), (7, 14), (5, 8), (22, 24)])
def test_deleting_bars_keeps_the_others_and_adds_no_section(first, last):
    cut = change({"op": "delete_bars", "first_bar": first, "last_bar": last})
    assert cut.trace.bar_map == (*range(1, first), *range(last + 1, 25))
    assert len(cut.program.sections) <= len(SONG.sections)
    assert set(cut.program.motifs) <= set(SONG.motifs)


@pytest.mark.parametrize(
    ("start", "form"), [(19, "chorus:2:C outro:6:D"), (23, "chorus:6:C outro:2:D")]
)
def test_a_moved_start_keeps_types_motifs_and_audio(start, form):
    moved = change({"op": "relabel_section", "section": "outro", "first_bar": start})
    assert form_of(moved.program) == f"intro:4:A verse:4:B chorus:4:C verse:4:B {form}"
    assert not moved.trace.footprint


def test_a_start_cannot_swallow_a_section():
    with pytest.raises(mw.Refusal, match="bars 18 to 24, not 17"):
        change({"op": "relabel_section", "section": "outro", "first_bar": 17})


def test_a_step_may_use_the_motif_that_an_earlier_one_made():
    steps = [
        {"op": "delete_section", "section": "outro"},
        {"op": "split_section", "seconds": 13},
        {"op": "retag_section", "section": "intro", "motif": "E"},
    ]
    assert form_of(change(*steps).program).startswith("intro:4:E verse:2:B verse:2:E")


def test_replies_say_what_plays_and_whether_to_render(workspace, song):
    assert mw.delete_bars(workspace, song, "0:13", "0:21").text.splitlines() == [
        "Revision 2. Call render_song to hear it.",
        "Parts played, by their times before the edit: 0:00.0-0:12.6, 0:20.6-0:50.2",
        "length 0:50.2 (24 bars) → 0:42.2 (20 bars)",
        "Sections now (bars): 1 = intro (1-4), 2 = verse 1 (5-6), 3 = chorus 1 (7-8), "
        "4 = verse 2 (9-12), 5 = chorus 2 (13-16), 6 = outro (17-20)",
    ]
    assert "audio is as it was" in mw.relabel_section(workspace, song, 6, type="solo").text
    assert re.search(
        r"re-encoded.\nJoins.*: 0:12.6", mw.render_song(workspace, song, format="mp3").text
    )
    mw.undo(workspace, song)
    assert "0:42.2" not in mw.undo(workspace, song).text


def test_a_jump_back_names_every_edit_that_it_takes_back(workspace, song):
    mw.set_attribute(workspace, song, 1, 4, "energy", 1)
    mw.delete_section(workspace, song, "verse 2")
    mw.transpose(workspace, song, 1, "end", -1)
    lines = mw.undo(workspace, song, to_revision=2).text.splitlines()
    assert lines[1] == "Taken back, by revision:"
    assert lines[2].startswith("3: - verse 2") and "length" not in lines[2]
    assert lines[3].startswith("4: ") and "transpose 0 → -1" in lines[3]
    assert "Taken back" not in mw.undo(workspace, song, to_revision=4).text


@pytest.mark.parametrize(
    ("field", "value", "result"),
    [("energy", "-3", 1), ("energy", "3", 3), ("energy", 0, 0)]
    + [("tempo", value, 96) for value in ("-20%", "80 %", "−24", 96)],
)
def test_a_value_is_set_moved_or_scaled(field, value, result):
    step = {"op": "set_attribute", "first_bar": 1, "last_bar": 1, "field": field, "value": value}
    assert getattr(change(step).program.bars[0], field) == result


@pytest.mark.parametrize("value", [-3, "-6 dB", "50%", "louder"])
def test_a_level_in_other_terms_is_told_the_right_ones(value):
    step = {"op": "set_attribute", "first_bar": 1, "last_bar": 1, "field": "energy", "value": value}
    with pytest.raises(mw.Refusal, match="text with a sign"):
        change(step)
