"""Files as people have them. Each must give the same beats as the clean one."""

import json

import av
import numpy as np
import pytest
import soundfile
import soxr

import musicweaver as mw
from musicweaver.audio import OutputAudio, write_audio, write_video
from musicweaver.server.cli.commands import build_app
from support.songs import band, program_of

RATE = 44_100
PROGRAM = program_of("verse:4:B chorus:3:C", lead_in_s=0.5, tail_s=0.5)
CLEAN = band(PROGRAM, RATE) * 0.8


def at(rate):
    return soxr.resample(CLEAN, RATE, rate)


def encode(path, codec, samples=CLEAN, rate=RATE, options=None, codec_options=None, cover=False):
    layout = "mono" if samples.shape[1] == 1 else "stereo"
    with av.open(str(path), "w", options=options or {}) as container:
        stream = container.add_stream(codec, rate, layout=layout, options=codec_options or {})
        if cover:
            picture = container.add_stream("png", width=8, height=8, pix_fmt="rgb24")
            picture.disposition = av.stream.Disposition.attached_pic
            container.mux(picture.encode(av.VideoFrame(8, 8, "rgb24")) + picture.encode(None))
        frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), format="flt", layout=layout)
        frame.sample_rate = rate
        container.mux(stream.encode(frame) + stream.encode(None))


def film(path):
    with av.open(str(silent := path.with_name("silent.mp4")), "w") as container:
        stream = container.add_stream("mpeg4", rate=1, width=16, height=16)
        for _ in range(20):
            container.mux(stream.encode(av.VideoFrame(16, 16, "yuv420p")))
        container.mux(stream.encode(None))
    write_video(path, silent, OutputAudio([CLEAN], RATE, 2))


def wav(path):
    soundfile.write(path, CLEAN, RATE, format="WAV")


def ours(path):
    write_audio(path, OutputAudio([CLEAN], RATE, 2))


VBR = {"flags": "+qscale", "global_quality": "472"}
FORMS = {
    "24-bit 96 kHz.wav": lambda path: soundfile.write(path, at(96_000), 96_000, "PCM_24"),
    "float.wav": lambda path: soundfile.write(path, CLEAN, RATE, "FLOAT"),
    "mono 22 kHz.mp3": lambda path: encode(path, "mp3", at(22_050).mean(1, keepdims=True), 22_050),
    "no header.mp3": lambda path: encode(
        path, "mp3", options={"write_xing": "0"}, codec_options=VBR
    ),
    "cover art.mp3": lambda path: encode(path, "mp3", cover=True),
    "song.m4a": ours,
    "song.ogg": ours,
    "song.opus": lambda path: encode(path, "libopus", at(48_000), 48_000),
    "song.aiff": lambda path: soundfile.write(path, CLEAN, RATE),
    "5.1.flac": lambda path: soundfile.write(
        path, np.tile(CLEAN, 3) * [1, 1, 0.7, 0, 0.3, 0.3], RATE
    ),
    "film.mp4": film,
    "inverted.wav": lambda path: soundfile.write(path, CLEAN * [1, -1], RATE),
    "really a wav.mp3": wav,
    "UPPER.WAV": wav,
    '-it\'s "mine": <b>歌 песня.wav': wav,
}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    with mw.Workspace(tmp_path_factory.mktemp("home")) as workspace:
        yield workspace


def opened(library, path):
    result = mw.open_recording(library, path)
    return result, mw.describe_song(library, result.song, full=True).beat_times


@pytest.fixture(scope="module")
def clean_beats(library, tmp_path_factory):
    wav(path := tmp_path_factory.mktemp("clean") / "clean.wav")
    beats = opened(library, path)[1]
    assert beats[:28] == pytest.approx(0.5 + np.arange(28) / 2, abs=0.03)
    return beats


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_beats(library, clean_beats, tmp_path, name):
    FORMS[name](tmp_path / name)
    result, beats = opened(library, tmp_path / name)
    assert not result.warnings
    # With no header to state it, an MP3's encoder delay of 25 ms stays in the audio.
    assert beats == pytest.approx(clean_beats, abs=0.04)
    assert (library.library.song(result.song).video is not None) == (name == "film.mp4")


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".mp3", ".ogg"])
def test_a_truncated_file_opens_as_far_as_it_goes(library, tmp_path, suffix):
    ours(path := tmp_path / f"cut{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    result = mw.open_recording(library, path)
    assert 10 < result.duration < 12
    assert "Warning: The file is truncated" in result.text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_program_reads_as_editors_save_it(workspace, tmp_path, encoding):
    text = json.dumps(PROGRAM.model_dump(), indent=1).replace("\n", "\r\n")
    text = text.replace('"chorus"', '"Chorus"').replace('"Am"', '"Amin"')
    (tmp_path / "program.json").write_bytes(text.encode(encoding))
    words = ["create", "--program", str(tmp_path / "program.json"), "--name", "saved"]
    build_app(words)(words, standalone_mode=False)
    assert mw.describe_song(workspace, "saved", full=True).program == PROGRAM
