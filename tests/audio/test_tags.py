import struct
from itertools import product

import av
import mutagen
import numpy as np
import pytest
from mutagen import id3

from musicweaver.audio import AUDIO_SUFFIXES, OutputAudio, Tags, decode, read_tags, write_audio
from musicweaver.audio.io.tags import Chapter, Chunk, Picture, Tag, fitted

RATE = 22_050
SILENCE = np.zeros((RATE // 2, 1), np.float32)
TEXTS = {
    "title": "Señor 歌",
    "albumartist": "Us",
    "tracknumber": "3/12",
    "date": "1999",
    "bpm": "140",
    "initialkey": "F#m",
    "isrc": "XX0000000001",
    "comment": "For the first dance",
    "lyrics": "One line\nand another",
    "venue": "The old mill",
}
CHAPTERS = (Chapter(0, 0.25, "One"), Chapter(0.25, 0.5, "Two"))


@pytest.fixture(scope="module")
def cover():
    encoder = av.CodecContext.create("png", "w")
    encoder.width, encoder.height, encoder.pix_fmt = 8, 8, "rgb24"
    return Picture(bytes(encoder.encode(av.VideoFrame(8, 8, "rgb24"))[0]), "image/png")


def written(path, tags):
    write_audio(path, OutputAudio([SILENCE], RATE, 1, tags=tags))
    return path


@pytest.mark.parametrize(("source", "suffix"), list(product(AUDIO_SUFFIXES, repeat=2)))
def test_tags_pass_from_any_format_to_any_other(tmp_path, cover, source, suffix):
    fields = (*Tags.of(TEXTS).fields, Tag("artist", ("Ann", "Bo")))
    first = written(tmp_path / f"in{source}", Tags(fields, (cover,), CHAPTERS))
    tags = read_tags(second := written(tmp_path / f"out{suffix}", read_tags(first)))
    assert {name.lower(): v for name, v in tags.texts.items()} == Tags(fields).texts
    assert tags.pictures == (cover,)
    assert [(c.start_s, c.title) for c in tags.chapters] == [
        (0, "One"),
        (pytest.approx(0.25, abs=0.001), "Two"),
    ]
    assert decode(second).samples.shape == decode(written(second, Tags())).samples.shape


@pytest.mark.parametrize(
    ("suffix", "keys"),
    [
        (".mp3", {"APIC:", "USLT::eng", "COMM::eng", "TBPM", "TKEY", "TSRC", "TPE2", "TXXX:venue"}),
        (".m4a", {"covr", "©lyr", "©cmt", "tmpo", "trkn", "----:com.apple.iTunes:initialkey"}),
        (".ogg", {"metadata_block_picture", "lyrics", "comment", "bpm", "albumartist"}),
    ],
)
def test_each_tag_is_where_players_look_for_it(tmp_path, cover, suffix, keys):
    path = written(tmp_path / f"song{suffix}", Tags(Tags.of(TEXTS).fields, (cover,)))
    assert keys <= set(mutagen.File(path).tags.keys())


def test_an_mp3_keeps_its_frames_whole_and_another_format_names_what_it_lacks(tmp_path):
    frames = [
        id3.USLT(encoding=1, lang="spa", desc="letra", text="Hola"),
        id3.COMM(encoding=1, lang="deu", desc="Notiz", text="Gut"),
        id3.POPM(email="me", rating=255, count=7),
        id3.PRIV(owner="shop", data=b"\0\1"),
    ]
    file = mutagen.File(source := written(tmp_path / "in.mp3", Tags()))
    for frame in frames:
        file.tags.add(frame)
    file.save(v2_version=3)
    kept = mutagen.File(written(tmp_path / "out.mp3", read_tags(source))).tags
    assert [kept[frame.HashKey] for frame in frames] == frames
    assert sorted(fitted(read_tags(source), ".flac")[1]) == ["POPM", "PRIV shop"]


def test_a_wav_keeps_a_recorders_time_code(tmp_path):
    bext = Chunk(b"bext", bytes(338) + struct.pack("<Q", 48_000 * 3600) + bytes(256))
    source = written(tmp_path / "in.wav", Tags((Tag("bext chunk", (), bext),)))
    with av.open(written(tmp_path / "out.wav", read_tags(source))) as container:
        assert container.metadata["time_reference"] == str(48_000 * 3600)
    assert fitted(read_tags(source), ".mp3")[1] == ["bext chunk"]


@pytest.mark.parametrize("suffix", AUDIO_SUFFIXES)
def test_values_that_a_format_does_not_expect_are_kept_as_text(tmp_path, suffix):
    odd = {"date": "last summer", "tracknumber": "A1", "bpm": "fast", "license": "© libre"}
    texts = read_tags(written(tmp_path / f"song{suffix}", Tags.of(odd))).texts
    assert texts == Tags.of(odd).texts


def test_a_comment_that_ffmpeg_wrote_as_a_description_is_a_comment(tmp_path):
    source = written(tmp_path / "in.flac", Tags.of({"description": "Take 2"}))
    assert read_tags(source).texts == {"comment": ("Take 2",)}
