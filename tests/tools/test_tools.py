from fractions import Fraction
from io import BytesIO
from pathlib import Path

import av
import numpy as np
import opentimelineio
import pytest
from PIL import Image

import musicweaver as mw
from musicweaver.audio import OutputAudio, decode, write_video
from musicweaver.tools.dispatch import TOOLS
from support.signals import read
from support.songs import RATE


def test_a_description_is_short_and_marks_what_is_doubtful(workspace, song):
    lines = mw.describe_song(workspace, song).text.splitlines()
    assert lines[0] == 'Song "test-song", revision 1: 0:50.2, 24 bars of 4/4, 120 bpm, C major'
    assert " ".join(lines[5].split()) == "4 verse 2 B 13-16 0:25-0:33 6 5 backbeat Am F C G"
    assert "outro?" in lines[7]
    assert "relabel_section" in lines[8]
    for kind in ("solo", "outro"):  # corrected, or confirmed
        mw.relabel_section(workspace, song, 6, type=kind)
        assert "?" not in mw.describe_song(workspace, song).text
        mw.undo(workspace, song)


def test_energy_is_told_in_decibels_against_the_recording(workspace, song):
    assert "is -3 dB against" in mw.set_attribute(workspace, song, 5, 8, "energy", "-2").text
    assert "is -16.5 to -8.5 dB" in mw.set_attribute(workspace, song, 1, 8, "energy", 0).text


def test_a_fit_keeps_the_section_that_is_asked_for(workspace, song):
    removed = mw.fit_duration(workspace, song, "0:20", keep="verse 2").removed
    assert removed and not [span for span in removed if span[0] <= 16 and span[1] >= 13]


def test_times_follow_the_edits(workspace, song):
    mw.set_attribute(workspace, song, 1, 1, "tempo", "-50%")
    described = mw.describe_song(workspace, song, full=True, picture=True)
    assert described.bar_times[:3] == pytest.approx([0.6, 4.6, 6.6])
    assert described.beat_times[:6] == pytest.approx([0.6, 1.6, 2.6, 3.6, 4.6, 5.1])
    assert Image.open(BytesIO(described.png)).width == 1200


def test_a_dry_run_stores_nothing_and_its_operations_replay(workspace, song):
    tried = mw.move_section(workspace, song, "verse 2", "intro", dry_run=True)
    assert mw.describe_song(workspace, song).revision == tried.revision == 1
    assert mw.apply_edits(workspace, song, tried.operations).diff == tried.diff


@pytest.mark.parametrize(
    ("tool", "arguments", "message"),
    [
        ("delete_section", {"section": 9}, "no section 9.*4 = verse 2"),
        ("delete_section", {"section": 1, "base_revision": 7}, "at revision 1.*describe_song"),
        ("delete_section", {"sektion": 1}, "Unknown argument 'sektion'.*song, section, dry_run"),
        ("delete_section", {}, "section.*required"),
        ("delete_section", {"song": "test-sang", "section": 1}, "nearest are: test-song"),
        ("transpose", {"first_bar": 1, "last_bar": 99, "semitones": 1}, "from 1 to 24"),
        ("transpose", {"first_bar": 1, "last_bar": 2, "semitones": 13}, r"-12 to \+12"),
        ("replace_section", {"section": 1, "type": "drop"}, "'intro', 'verse'"),
        ("render_song", {"path": "song.xyz"}, r"\.wav, \.flac"),
        ("render_song", {"path": "song.mp4"}, "has no video"),
        ("render_song", {"path": "https://localhost/a.wav"}, "is a URL"),
        ("render_song", {"path": "a\0.wav"}, "not a usable path"),
        ("render_song", {"path": "song.wav", "format": "mp3"}, "Give only `path`"),
        ("fit_duration", {"seconds": "0:01"}, "cannot be made 1 s long"),
        ("split_section", {"seconds": 50}, "after the last bar"),
        ("describe_song", {"song": "caf\udce9"}, "not valid Unicode"),
        ("preview_song", {"around": 1e308}, "lasts 50.2 s"),
        (
            "apply_edits",
            {"operations": [{"op": "delete_section", "section": 6}] * 2},
            "Operation 2",
        ),
        ("apply_edits", {"operations": [{"op": "delete_section", "bar": 1}]}, "section"),
    ],
)
def test_a_refusal_names_the_cause_and_changes_nothing(workspace, song, tool, arguments, message):
    with pytest.raises(mw.Refusal, match=message):
        TOOLS[tool].call(workspace, {"song": song, **arguments})
    assert len(mw.history(workspace, song).revisions) == 1


def test_a_confined_workspace_follows_links(tmp_path, recording_path, perfect_induction):
    (allowed := tmp_path / "allowed").mkdir()
    (allowed / "out").symlink_to(recording_path.parent)
    (allowed / "song.wav").write_bytes(recording_path.read_bytes())
    with mw.Workspace(folders=[allowed]) as workspace:
        song = mw.open_recording(workspace, allowed / "song.wav").song
        with pytest.raises(mw.Refusal, match="outside the folders"):
            mw.open_recording(workspace, allowed / "out" / recording_path.name)
        for path in (allowed / "out" / "new.wav", allowed / ".." / "new.wav"):
            with pytest.raises(mw.Refusal, match="outside the folders"):
                mw.render_song(workspace, song, path=path)


def test_labels_and_the_cut_list_match_the_render(workspace, song, recording_path):
    mw.delete_section(workspace, song, "verse 2")
    samples, source = read(mw.render_song(workspace, song).path), read(recording_path)
    labels = Path(mw.render_song(workspace, song, format="txt").path).read_text().splitlines()
    assert labels[1] == "8.600000\t16.600000\tverse"

    timeline = opentimelineio.adapters.read_from_file(
        mw.render_song(workspace, song, format="otio").path
    )
    spans = [
        (int(c.source_range.start_time.value), int(c.duration().value))
        for c in timeline.find_clips()
    ]
    conformed = np.concatenate([source[start : start + length] for start, length in spans])
    assert len(spans) == 2
    assert (conformed != samples).any(1).sum() < RATE // 2


def test_a_preview_is_that_part_of_the_render(workspace, song, recording_path):
    clip = read(mw.preview_song(workspace, song, around=20, seconds=4).path)
    assert np.array_equal(clip[RATE:-RATE], read(recording_path)[19 * RATE : 21 * RATE])
    assert mw.preview_song(workspace, song, section="intro").duration == 8


def test_a_soundtrack_goes_back_into_its_video(
    workspace, recording_path, perfect_induction, tmp_path
):
    with av.open(tmp_path / "pictures.mp4", "w") as container:
        stream = container.add_stream("mpeg4", rate=Fraction(1), width=32, height=32)
        for shade in range(50):
            frame = av.VideoFrame.from_ndarray(np.full((32, 32, 3), shade, np.uint8))
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    write_video(
        tmp_path / "film.mp4",
        tmp_path / "pictures.mp4",
        OutputAudio([read(recording_path)], RATE, 2),
    )

    song = mw.open_recording(workspace, tmp_path / "film.mp4").song
    mw.delete_section(workspace, song, "verse 2")
    path = Path(mw.render_song(workspace, song, format="mp4").path)
    assert decode(path).duration_s == pytest.approx(42.2, abs=0.03)
    with av.open(path) as container:
        assert len(list(container.decode(video=0))) == 50
    assert "pictures were not cut" in mw.render_song(workspace, song, format="mp4").text
