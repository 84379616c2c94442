import av
import numpy as np
import pytest
import soundfile

from musicweaver import Refusal
from musicweaver.audio import (
    Audio,
    Marker,
    OutputAudio,
    Tags,
    check_length,
    decode,
    is_truncated,
    mono,
    probe,
    write_audio,
)
from musicweaver.audio.io.speakers import sound_alike, usual_speakers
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


def loudest_hz(samples):
    return list(np.abs(np.fft.rfft(samples[:RATE], axis=0)).argmax(0))


@pytest.mark.parametrize("channels", range(3, 9))
@pytest.mark.parametrize("suffix", [".ogg", ".m4a", ".flac"])
def test_each_surround_channel_keeps_its_speaker(tmp_path, suffix, channels):
    hz = [300, 400, 500, 60, 700, 800, 900, 1000][:channels]  # the fourth may be the subwoofer's
    tones = 0.2 * np.sin(2 * np.pi * np.arange(RATE)[:, None] / RATE * hz).astype(np.float32)
    write_audio(path := tmp_path / f"song{suffix}", OutputAudio([tones], RATE, channels))
    assert loudest_hz(decode(path).samples) == hz
    is_named = sound_alike(probe(path).speakers, usual_speakers(channels))
    assert is_named or (suffix, channels) == (".m4a", 7)  # of which the reply warns


@pytest.mark.parametrize("suffix", [".wav", ".flac"])
def test_a_lossless_file_keeps_an_unusual_layout(tmp_path, suffix):
    path, speakers = tmp_path / f"song{suffix}", ("FL", "FR", "LFE")
    write_audio(path, OutputAudio([NOISE[:, :3]], RATE, 3, stated_speakers=speakers))
    assert probe(path).speakers == speakers


def joined(path, *sounds):
    data = b""
    for sound in sounds:
        write_audio(path, sound)
        data += path.read_bytes()
    path.write_bytes(data)
    return decode(path)


@pytest.mark.parametrize("suffix", [".mp3", ".flac", ".ogg"])
def test_files_joined_end_to_end_are_whole(tmp_path, suffix):
    tags = Tags.of({"comment": "words " * 20_000})
    sound = OutputAudio([TONE[: 2 * RATE]], RATE, 2, tags=tags if suffix == ".mp3" else Tags())
    audio = joined(path := tmp_path / f"both{suffix}", sound, sound)
    assert audio.duration_s == pytest.approx(4, abs=0.1)
    assert not audio.remarks
    assert not is_truncated(path, probe(path).duration_s, audio.duration_s)


@pytest.mark.parametrize(
    ("suffix", "remark"),
    [(".mp3", "changes to stereo at 44100 Hz"), (".wav", "second file"), (".ogg", "second file")],
)
def test_what_a_joined_file_loses_is_reported(tmp_path, suffix, remark):
    sounds = OutputAudio([TONE[:RATE, :1]], 22_050, 1), OutputAudio([TONE[:RATE]], RATE, 2)
    assert remark in joined(tmp_path / f"both{suffix}", *sounds).remarks[0]


@pytest.mark.parametrize("rate", [22_050, 44_100])
def test_an_mp3_that_was_cut_short_is_told_by_its_header(tmp_path, rate):
    sound = OutputAudio([TONE[: 3 * rate]], rate, 2, tags=Tags.of({"comment": "words " * 999}))
    write_audio(path := tmp_path / "song.mp3", sound)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert probe(path).duration_s == pytest.approx(3, abs=0.1)
    assert is_truncated(path, probe(path).duration_s, decode(path).duration_s)


def test_a_length_is_counted_where_the_header_understates_it(tmp_path):
    joined(path := tmp_path / "long.mp3", *[OutputAudio([TONE[:RATE]], RATE, 2)] * 3)
    check_length(path, 3.3)
    with pytest.raises(Refusal, match="the limit"):
        check_length(path, 2.9)
