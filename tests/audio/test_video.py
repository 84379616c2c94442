"""A video's sound is decoded and put back, and nothing else about the video changes."""

from fractions import Fraction

import av
import numpy as np
import pytest

from musicweaver import Refusal
from musicweaver.audio import OutputAudio, decode, pictures_s, probe, read_tags, write_video
from support.media import FPS, Sound, click_times_s, clicks, film, frame_times_s, packets_of

RATE = 16_000
CLICKS = clicks(4, RATE, 0.5, 3)
PLAIN = Sound(CLICKS, RATE)


def rewritten(video, suffix, track=None):
    audio, path = decode(video, track=track), video.with_name(f"out{suffix}")
    sound = OutputAudio([audio.samples], audio.rate, audio.channels, tags=read_tags(video))
    return path, write_video(path, video, sound, track)


@pytest.mark.parametrize(
    ("source", "suffix"), [(".mp4", ".mp4"), (".mov", ".mkv"), (".mkv", ".mov"), (".ts", ".mp4")]
)
@pytest.mark.parametrize(
    ("sound", "pictures_start_s"),
    [
        (PLAIN._replace(start_s=0.5), 0),
        (PLAIN, 0.6),
        (PLAIN._replace(start_s=10.3), 10),
        (PLAIN._replace(jumps=((2, 0.7),)), 0),
    ],
    ids=["late sound", "late pictures", "late clock", "gap"],
)
def test_every_frame_and_sound_keeps_its_time(tmp_path, source, suffix, sound, pictures_start_s):
    video = film(tmp_path / f"in{source}", 4, sound, codec="libx264", start_s=pictures_start_s)
    path, _ = rewritten(video, suffix)
    before, after = frame_times_s(video), frame_times_s(path)
    assert len(after) == len(before) == 4 * FPS
    assert np.subtract(click_times_s(path), after[0]) == pytest.approx(
        np.subtract(click_times_s(video), before[0]), abs=0.005
    )
    assert pictures_s(video) == pytest.approx(before[-1] + 1 / FPS, abs=0.005)


def test_a_gap_is_silence_and_is_reported(tmp_path):
    video = film(tmp_path / "in.mkv", 5, PLAIN._replace(codec="pcm_s16le", jumps=((2, 0.7),)))
    audio = decode(video)
    assert audio.duration_s == pytest.approx(4.7, abs=0.002)
    assert "a gap, now silence, of 0.70 s at 0:02.0" in audio.remarks[0]
    assert decode(video, follows_timestamps=False).duration_s == 4


def test_timestamps_that_only_jitter_change_no_sample(tmp_path):
    jitter = ((1, 0.06), (1.2, -0.06), (2, 0.05), (2.1, -0.05))
    audio = decode(film(tmp_path / "in.mkv", 4, PLAIN._replace(codec="pcm_f32le", jumps=jitter)))
    assert np.array_equal(audio.samples, CLICKS)
    assert not audio.remarks


def test_overlaps_do_not_add_up(tmp_path):
    overlaps = tuple((time_s, -0.05) for time_s in (0.8, 1, 1.2, 1.4))
    video = film(tmp_path / "in.mkv", 4, PLAIN._replace(codec="pcm_s16le", jumps=overlaps))
    assert click_times_s(rewritten(video, ".mov")[0]) == pytest.approx([0.5, 2.8], abs=0.04)


@pytest.mark.parametrize(("track", "replaced"), [(None, 2), (1, 1)])
def test_other_tracks_stay_with_their_languages(tmp_path, track, replaced):
    dub = Sound(clicks(4, RATE, 1), RATE, language="fra")
    video = film(tmp_path / "in.mkv", 4, dub, PLAIN._replace(default=True), subtitles="subrip")
    path, written = rewritten(video, ".mkv", track)
    assert written == (replaced, 2, [])
    assert packets_of(path, audio=2 - replaced) == packets_of(video, audio=2 - replaced)
    assert packets_of(path, subtitles=0) == [b"Hello"]
    assert [len(click_times_s(path, number)) for number in (0, 1)] == [1, 2]
    assert (probe(path).track, probe(path).track_labels) == (2, ("fra, mono", "eng, mono"))


def test_a_stream_that_the_format_cannot_hold_is_named(tmp_path):
    def attach(container, _):
        container.add_attachment("font.ttf", "font/ttf", b"glyphs")

    video = film(tmp_path / "in.mkv", 4, PLAIN, subtitles="subrip", prepare=attach)
    assert rewritten(video, ".mkv")[1].lost == []
    assert rewritten(video, ".mp4")[1].lost == [
        "subtitle track 1 (subrip)",
        "the attachment font.ttf",
    ]


@pytest.mark.parametrize(
    ("source", "suffix"), [(".mov", ".mp4"), (".mov", ".mov"), (".mkv", ".mov")]
)
def test_a_phones_video_stays_playable_and_upright(tmp_path, source, suffix):
    def as_a_phone_does(container, pictures):
        if source == ".mov":
            pictures.codec_tag = "hvc1"
        pictures.set_display_rotation(90)
        container.metadata["creation_time"] = "2020-02-02T10:00:00.000000Z"
        container.metadata["com.apple.quicktime.make"] = "Apple"
        container.container_options.update({"movflags": "use_metadata_tags"})

    video = film(tmp_path / f"in{source}", 1, PLAIN, codec="libx265", prepare=as_a_phone_does)
    with av.open(rewritten(video, suffix)[0]) as container:
        assert container.streams.video[0].codec_tag == "hvc1"
        assert next(container.decode(video=0)).rotation == 90
        assert container.metadata["creation_time"].startswith("2020-02-02T10:00")
        tags = {name.lower(): text for name, text in container.metadata.items()}
        assert tags["com.apple.quicktime.make"] == "Apple"


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv"])
def test_chapters_title_time_code_and_pixel_shape_stay(tmp_path, suffix):
    def prepare(container, pictures):
        pictures.sample_aspect_ratio = Fraction(4, 3)
        container.metadata.update(title="Our day", timecode="01:00:00:0")
        chapter = {"id": 1, "start": 0, "end": 2, "time_base": Fraction(1)}
        container.set_chapters([{**chapter, "metadata": {"title": "Vows"}}])

    codec = "mpeg4" if suffix == ".mp4" else "prores"
    video = film(tmp_path / "in.mov", 4, PLAIN, codec=codec, prepare=prepare)
    path, written = rewritten(video, suffix)
    assert written.lost == ["the shape of its pixels (4/3)"] * (suffix == ".mkv")
    with av.open(path) as container:
        pictures = container.streams.video[0]
        assert [chapter["metadata"]["title"] for chapter in container.chapters()] == ["Vows"]
        assert container.metadata["title"] == "Our day"
        assert "01:00:00:0" in pictures.metadata.values()
        assert pictures.sample_aspect_ratio == Fraction(4, 3) or written.lost


@pytest.mark.parametrize(
    ("codec", "suffix", "message"),
    [
        ("libvpx-vp9", ".mov", r"vp9 pictures.*\.mp4 or \.mkv or \.webm"),
        ("mpeg4", ".webm", "mpeg4"),
    ],
)
def test_pictures_that_a_format_cannot_hold_are_refused(tmp_path, codec, suffix, message):
    video = film(tmp_path / "in.mkv", 1, PLAIN, codec=codec)
    with pytest.raises(Refusal, match=message):
        rewritten(video, suffix)
    assert list(tmp_path.iterdir()) == [video]


def test_frames_that_a_cut_hid_stay_hidden_or_that_is_said(tmp_path):
    video = film(tmp_path / "in.mp4", 4, PLAIN, codec="libx264", start_s=-0.6)
    path, written = rewritten(video, ".mov")
    assert len(frame_times_s(path)) == len(frame_times_s(video)) == 17
    assert not written.lost
    assert "the trim at its start" in rewritten(video, ".mkv")[1].lost[0]
