import av
import numpy as np
import pytest
import soundfile

from musicweaver import Refusal
from musicweaver.audio import Audio, Marker, OutputAudio, Tags, decode, mono, probe, write_audio
from support.signals import level_db

RATE = 44_100
NOISE = np.random.default_rng(0).uniform(-1, 1, (RATE // 4 + 1, 6))
TONE = (0.3 * np.sin(np.arange(4 * RATE)[:, None] * [0.05, 0.07])).astype(np.float32)


@pytest.mark.parametrize("channels", [1, 2, 6])
@pytest.mark.parametrize(
    ("suffix", "depth"),
    [
        *((".wav", depth) for depth in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        (".flac", "PCM_16"),
        (".flac", "PCM_24"),
    ],
)
def test_a_lossless_file_comes_back_bit_for_bit(tmp_path, suffix, depth, channels):
    source, copy = tmp_path / f"source{suffix}", tmp_path / f"copy{suffix}"
    soundfile.write(source, NOISE[:, :channels], 96_000, depth)
    audio = decode(source)
    write_audio(
        copy,
        OutputAudio([audio.samples[:999], audio.samples[999:]], audio.rate, channels, audio.depth),
    )
    assert (soundfile.info(copy).subtype, soundfile.info(copy).samplerate) == (depth, 96_000)
    assert np.array_equal(soundfile.read(copy)[0], soundfile.read(source)[0])


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".mp3", ".m4a", ".ogg"])
def test_every_format_keeps_its_length_sound_and_tags(tmp_path, suffix):
    path, tags = tmp_path / f"song{suffix}", {"title": "Señor 歌", "artist": "Us"}
    write_audio(path, OutputAudio([TONE], RATE, 2, tags=Tags.of(tags)))
    samples = decode(path).samples
    assert samples.shape == TONE.shape
    assert level_db(samples - TONE) < level_db(TONE) - 20
    assert tags.items() <= probe(path).tags.items()


@pytest.mark.parametrize("rate", [8000, 22_050, 96_000])
@pytest.mark.parametrize("channels", [1, 6])
@pytest.mark.parametrize("suffix", [".mp3", ".m4a", ".ogg"])
def test_a_lossy_format_takes_any_rate_and_channels(tmp_path, suffix, channels, rate):
    samples = np.tile(TONE[: 3 * rate // 2, :1], channels)
    write_audio(tmp_path / f"song{suffix}", OutputAudio([samples], rate, channels))
    assert decode(tmp_path / f"song{suffix}").duration_s == pytest.approx(1.5, abs=0.04)


def test_cue_points_carry_their_names(tmp_path):
    markers = (Marker(0, "intro"), Marker(22_050, "verse 1"))
    write_audio(tmp_path / "song.wav", OutputAudio([TONE], RATE, 2, markers=markers))
    with av.open(tmp_path / "song.wav") as container:
        assert [(c["start"], c["metadata"]["title"]) for c in container.chapters()] == list(markers)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def failing():
        yield TONE
        raise OSError(28, "No space left on device")

    (tmp_path / "song.wav").write_bytes(b"old")
    with pytest.raises(Refusal, match="No space left"):
        write_audio(tmp_path / "song.wav", OutputAudio(failing(), RATE, 2))
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("song.wav", b"old")]


@pytest.mark.parametrize(
    ("content", "message"), [(None, "no file"), (b"", "empty"), (b"Dear diary\n" * 99, "not audio")]
)
def test_what_is_not_audio_is_refused(tmp_path, content, message):
    if content is not None:
        (tmp_path / "song.mp3").write_bytes(content)
    with pytest.raises(Refusal, match=message):
        decode(tmp_path / "song.mp3")


@pytest.mark.parametrize(
    "playlist",
    [
        "ffconcat version 1.0\nfile private.wav\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{folder}/private.wav\n#EXT-X-ENDLIST\n",
    ],
)
@pytest.mark.parametrize("name", ["song.mp3", "song.m3u8"])
def test_a_playlist_posing_as_audio_opens_nothing_else(tmp_path, monkeypatch, playlist, name):
    monkeypatch.chdir(tmp_path)
    soundfile.write("private.wav", TONE, RATE)
    (tmp_path / name).write_text(playlist.format(folder=tmp_path))
    with pytest.raises(Refusal):
        decode(tmp_path / name)


def test_an_inverted_channel_does_not_cancel_the_other():
    assert np.allclose(mono(Audio(TONE[:, :1] * np.float32([1, -1]), RATE)), TONE[:, 0])
