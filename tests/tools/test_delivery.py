"""What `render_song` does to one file. The test song lasts 50.2 s."""

from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pyloudnorm
import pytest
import soundfile
from opentimelineio import adapters
from scipy.signal import resample_poly

import musicweaver as mw
from musicweaver.audio import OutputAudio, decode, write_video
from musicweaver.evals.speech import speech
from support.signals import level_db, read
from support.songs import RATE


def at(time_s):
    return round(time_s * RATE)


def lufs_of(samples, rate):
    return pyloudnorm.Meter(rate).integrated_loudness(samples)


def true_peak_db(samples):
    return 20 * np.log10(np.abs(resample_poly(samples, 4, 1)).max())


def talking(length_s, *spans_s):
    samples = np.zeros((at(length_s), 1), np.float32)
    for seed, (start_s, stop_s) in enumerate(spans_s):
        said = 0.4 * speech(stop_s - start_s, RATE, seed)
        samples[at(start_s) : at(start_s) + len(said), 0] = said
    return samples


def video(path, seconds, sound=None):
    pictures = path.with_stem("pictures") if sound is not None else path
    with av.open(pictures, "w") as container:
        stream = container.add_stream("mpeg4", rate=Fraction(2), width=32, height=32)
        for shade in range(2 * seconds):
            frame = av.VideoFrame.from_ndarray(np.full((32, 32, 3), 4 * shade, np.uint8))
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    if sound is not None:
        write_video(path, pictures, OutputAudio([sound], RATE, 1))
    return path


def packets_of(path):
    with av.open(path) as container:
        return [bytes(packet) for packet in container.demux(video=0)]


def share_of(part, whole):
    """The gain that `part` has in `whole`."""
    part, whole = part[:, 0], whole[: len(part)].mean(1)
    return part @ whole / (part @ part)


def test_every_reply_gives_the_loudness_and_the_true_peak(workspace, song, source):
    for _ in range(2):  # the second finds the file in the cache
        result = mw.render_song(workspace, song)
        assert result.lufs == pytest.approx(lufs_of(source, RATE), abs=0.05)
        assert result.true_peak == pytest.approx(true_peak_db(source), abs=0.1)
        assert f"Loudness {result.lufs:.1f} LUFS" in result.text


@pytest.mark.parametrize(
    ("lufs", "format"), [(-14, "wav"), (-30, "flac"), (-10, "wav"), (-12, "mp3")]
)
def test_a_file_has_the_loudness_that_was_asked_for(workspace, song, lufs, format):
    result = mw.render_song(workspace, song, format=format, lufs=lufs, sample_rate=48_000)
    audio = decode(Path(result.path))
    assert (audio.rate, audio.duration_s) == (48_000, pytest.approx(50.2, abs=0.001))
    assert lufs_of(audio.samples, audio.rate) == pytest.approx(lufs, abs=0.3)
    assert true_peak_db(audio.samples) <= -1
    assert "Every sample has changed, in this file only" in result.text


def test_delivery_leaves_the_song_as_it_was(workspace, song, source, rendered):
    mw.render_song(workspace, song, lufs=-23, sample_rate=48_000)
    assert np.array_equal(rendered(song), source)


def test_a_loudness_out_of_reach_gets_a_warning_and_no_clipping(workspace, song):
    result = mw.render_song(workspace, song, lufs=0)
    assert "Warning: 0 LUFS cannot be reached" in result.text
    assert true_peak_db(read(result.path)) <= -1


def test_silence_has_no_loudness_to_set(workspace, song):
    mw.set_level(workspace, song, "start", "end", mute=True)
    with pytest.raises(mw.Refusal, match="silent"):
        mw.render_song(workspace, song, lufs=-14)


def test_dither_keeps_what_lies_under_the_last_bit(workspace, opened, source):
    faint = source * 2**-16 / np.abs(source).max()
    result = mw.render_song(workspace, opened(faint), bit_depth=16)
    assert soundfile.info(result.path).subtype == "PCM_16"
    assert share_of(faint.mean(1, keepdims=True), read(result.path)) == pytest.approx(1, abs=0.05)


def test_the_depth_that_a_recording_has_changes_no_sample(song, source, rendered):
    assert np.array_equal(rendered(song, bit_depth=16), source)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bit_depth": 20}, "16, 24 or 32"),
        ({"bit_depth": 32, "format": "flac"}, "16 or 24 bits"),
        ({"lufs": 14}, "lufs"),
        ({"lufs": -14, "format": "cho"}, "holds no audio"),
        ({"under": "nowhere.wav"}, "nowhere.wav"),
    ],
)
def test_a_delivery_that_cannot_be_is_refused(workspace, song, options, cause):
    with pytest.raises(mw.Refusal, match=cause):
        mw.render_song(workspace, song, **options)


def test_music_is_down_under_speech_and_does_not_pump(workspace, opened, source, tmp_path):
    music, voice = source / 2, talking(50.2, (10, 14), (14.8, 20), (35, 40))
    soundfile.write(tmp_path / "voice.wav", voice, RATE, "FLOAT")
    result = mw.render_song(workspace, opened(music), under=tmp_path / "voice.wav", duck_db=-15)
    below = read(result.path) - voice

    def gain_db(start_s):
        span = slice(at(start_s), at(start_s + 0.1))
        return level_db(below[span]) - level_db(music[span])

    spoken = (*np.arange(10, 19.7, 0.1), *np.arange(35, 39.7, 0.1))
    assert [gain_db(time_s) for time_s in spoken] == pytest.approx([-15] * len(spoken), abs=0.5)
    assert [gain_db(time_s) for time_s in (5, 9, 22, 30, 42)] == pytest.approx([0] * 5, abs=0.01)


def test_a_video_keeps_its_pictures_and_its_dialogue(workspace, song, tmp_path):
    voice = talking(12, (3, 8))
    film = video(tmp_path / "film.mp4", 12, voice)
    result = mw.render_song(workspace, song, under=film)
    audio = decode(Path(result.path))
    assert packets_of(result.path) == packets_of(film)
    assert audio.duration_s == pytest.approx(12, abs=0.03)
    assert share_of(voice, audio.samples) == pytest.approx(1, abs=0.1)
    assert "call fit_duration with 12.00 seconds" in result.text


def test_music_composed_for_a_video_keeps_its_dialogue(workspace, tmp_path):
    voice = talking(12, (3, 8))
    song = mw.create_song(workspace, video=video(tmp_path / "film.mp4", 12, voice), seed=1).song
    result = mw.render_song(workspace, song, format="mp4", sample_rate=RATE)
    assert share_of(voice, decode(Path(result.path)).samples) == pytest.approx(1, abs=0.1)
    assert "under the sound of the video" in result.text


def test_an_under_file_without_speech_gets_a_warning(workspace, song, tmp_path):
    hiss = np.random.default_rng(0).normal(0, 0.01, at(5))
    soundfile.write(tmp_path / "room.wav", hiss, RATE)
    result = mw.render_song(workspace, song, under=tmp_path / "room.wav")
    assert "Warning: no speech was found in room.wav" in result.text
    result = mw.render_song(workspace, song, under=video(tmp_path / "mute.mp4", 5))
    assert "Warning: mute.mp4 has no sound" in result.text


def test_an_under_file_must_be_media_and_is_never_overwritten(workspace, song, tmp_path):
    (tmp_path / "notes.wav").write_text("not audio")
    with pytest.raises(mw.Refusal, match=r"notes\.wav"):
        mw.render_song(workspace, song, under=tmp_path / "notes.wav")
    soundfile.write(voice := tmp_path / "voice.wav", talking(5, (1, 4)), RATE)
    before = voice.read_bytes()
    with pytest.raises(mw.Refusal, match="never overwritten"):
        mw.render_song(workspace, song, under=voice, path=voice)
    assert voice.read_bytes() == before


def test_a_chart_has_every_section_and_bar(workspace, song, recorded_program):
    chart = Path(mw.render_song(workspace, song, format="cho").path).read_text("utf-8")
    assert chart.startswith("{title: Test Song}\n{key: C}\n{time: 4/4}\n{tempo: 120}\n")
    assert chart.count("{start_of_chorus: ") == chart.count("{end_of_chorus}") == 2
    assert chart.count("[") == sum(len(bar.harmony.split()) for bar in recorded_program.bars)


def test_a_cut_list_has_the_pauses_and_says_what_it_leaves_out(workspace, song):
    mw.insert_pause(workspace, song, "chorus 2", seconds=2)
    mw.fade(workspace, song, "out", 4)
    result = mw.render_song(workspace, song, format="otio")
    (track,) = adapters.read_from_file(result.path).tracks
    lengths = [(item.name, item.duration().to_seconds()) for item in track]
    assert lengths == [("Test Song", 32.6), ("pause", 2), ("Test Song", 17.6)]
    assert track.markers[-1].marked_range.start_time.to_seconds() == pytest.approx(48.2)
    assert "levels and fades are only markers" in result.text
