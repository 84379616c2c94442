import mido
import numpy as np
import pytest

import musicweaver as mw
from musicweaver.renderer.score import INSTRUMENTS, STYLES
from musicweaver.tools.edits.declare import step_of
from musicweaver.tools.edits.style import named_style, set_style
from support.songs import program_of


@pytest.fixture
def composed(workspace):
    program = program_of("verse:2:A chorus:2:B", style="pop", tail_s=0.8)
    return mw.create_song(workspace, program=program.model_dump()).song


def style_of(workspace, song):
    return workspace.library.revision(workspace.library.song(song)).program.style


def players(workspace, song, tmp_path):
    """The General MIDI programs of each part."""
    path = mw.render_song(workspace, song, path=str(tmp_path / "notes.mid")).path
    parts = {}
    for track in mido.MidiFile(path).tracks[1:]:
        parts.setdefault(track.name, set()).update(
            message.program for message in track if message.type == "program_change"
        )
    return parts


@pytest.mark.parametrize(
    ("edits", "label"),
    [
        ([{"style": "Jazz"}], "jazz"),
        ([{"style": "hip-hop", "lead": "Sax"}], "hiphop with saxophone"),
        ([{"lead": "flute"}, {"style": "jazz"}], "jazz with flute"),
        ([{"lead": "flute"}, {"lead": "default"}], "pop"),
        ([{"style": "folk with guitar, piano and cello"}], "folk with guitar, piano and cello"),
        ([{"lead": "none"}], "pop with no melody"),
        ([{"lead": "harp", "backing": "none"}, {"lead": "piano"}], "pop with piano alone"),
        ([{"lead": "oboe", "backing": "harp"}], "pop with oboe, harp and bass guitar"),
        ([{"lead": "oboe", "backing": "only harp"}], "pop with oboe and harp"),
        (
            [{"lead": "oboe", "backing": "add harp, no piano"}],
            "pop with oboe, harp, strings, clean guitar and bass guitar",
        ),
    ],
)
def test_what_is_named_changes_and_the_rest_stays(workspace, composed, edits, label):
    mw.apply_edits(workspace, composed, [{"op": "set_style", **edit} for edit in edits])
    assert style_of(workspace, composed) == label


def test_the_new_band_plays_after_a_render_and_undo_restores_the_old(
    workspace, composed, rendered, tmp_path
):
    before = rendered(composed)
    edit = mw.set_style(workspace, composed, "jazz", lead="flute")
    assert (edit.footprint, edit.diff) == (((1, 4),), "~ style pop → jazz with flute")
    program = program_of("verse:2:A chorus:2:B", style="jazz with flute", tail_s=0.8)
    fresh = mw.create_song(workspace, program=program.model_dump()).song
    assert np.array_equal(rendered(composed), rendered(fresh))
    parts = players(workspace, composed, tmp_path)
    assert INSTRUMENTS["flute"].program in parts["melody"]
    assert parts["bass"] == {INSTRUMENTS["upright bass"].program}
    mw.undo(workspace, composed)
    assert np.array_equal(rendered(composed), before)


def test_a_stand_in_is_reported(workspace, composed):
    text = mw.set_style(workspace, composed, "disco", lead="ukulele").text
    assert "no band for disco" in text and "no ukulele" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "Give `style`"),
        ({"style": "zzz"}, "no style 'zzz'.*chiptune"),
        ({"lead": "zzz"}, "no instrument 'zzz'.*flute"),
        ({"backing": "drums"}, "groove"),
        ({"backing": "none"}, "`lead`"),
    ],
)
def test_a_refusal_names_the_choices(workspace, composed, arguments, words):
    with pytest.raises(mw.Refusal, match=words):
        mw.set_style(workspace, composed, **arguments)


def test_a_recording_is_refused(workspace, song):
    with pytest.raises(mw.Refusal, match="create_song"):
        mw.set_style(workspace, song, "jazz")


def test_the_tool_lists_every_style():
    described = step_of(set_style).arguments.model_fields["style"].description
    assert all(style in described for style in STYLES)


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("make it more jazzy", {"style": "jazz"}),
        ("have a flute play the melody", {"lead": "flute"}),
        ("use a cello instead of the violin", {"lead": "cello", "backing": "no violin"}),
        ("take the melody out", {"lead": "none"}),
        ("add some strings", {"backing": "add strings"}),
        ("solo piano", {"lead": "piano", "backing": "none"}),
        ("remove the drums", {}),
        ("delete the guitar solo", {}),
        ("make the chorus pop", {}),
    ],
)
def test_a_request_names_its_arguments(text, arguments):
    assert named_style(text) == arguments
