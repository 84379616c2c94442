import re
import struct
from itertools import product

import av
import numpy as np
import pytest
from tinytag import TinyTag

from musicweaver.audio import AUDIO_SUFFIXES, OutputAudio, Tags, decode, read_tags, write_audio
from musicweaver.audio.io.tags import Chapter, Picture, Stored, Tag, fitted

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


ID3_FRAMES = (
    *(rb"APIC.{7}image/png", rb"USLT.{7}eng\0One", rb"COMM.{7}eng\0For", rb"TXXX.{7}venue"),
    *(rb"TBPM.{7}140", rb"TKEY.{7}F#m", rb"TSRC.{7}XX", rb"TPE2.{7}Us"),
)
ATOMS = (b"covr", b"\xa9lyr", b"\xa9cmt", b"tmpo", b"trkn", b"com.apple.iTunes.{12}initialkey")
COMMENTS = (b"LYRICS=One", b"COMMENT=For", b"BPM=140", b"ALBUMARTIST=Us")


@pytest.mark.parametrize(
    ("suffix", "patterns"),
    [
        (".mp3", ID3_FRAMES),
        (".wav", ID3_FRAMES),
        (".m4a", ATOMS),
        (".flac", COMMENTS),
        (".ogg", (*COMMENTS, b"METADATA_BLOCK_PICTURE=")),
    ],
)
def test_each_tag_is_where_players_look_for_it(tmp_path, cover, suffix, patterns):
    path = written(tmp_path / f"song{suffix}", Tags(Tags.of(TEXTS).fields, (cover,)))
    assert [p for p in patterns if not re.search(p, path.read_bytes(), re.DOTALL)] == []
    seen = TinyTag.get(path, image=True)
    assert seen.images.front_cover.data == cover.data
    assert (seen.title, seen.comment, seen.track) == (TEXTS["title"], TEXTS["comment"], 3)
    others = [seen.other[name] for name in ("lyrics", "bpm", "initial_key")]
    assert others == [[TEXTS["lyrics"]], ["140"], ["F#m"]]


@pytest.mark.parametrize("suffix", AUDIO_SUFFIXES)
def test_large_covers_leave_the_sound_as_it_was(tmp_path, suffix):
    noise = np.random.default_rng(0)
    covers = tuple(Picture(b"\xff\xd8" + noise.bytes(n), "image/jpeg") for n in (200_000, 900))
    sound = noise.uniform(-0.2, 0.2, (RATE, 1)).astype(np.float32)
    write_audio(bare := tmp_path / f"bare{suffix}", OutputAudio([sound], RATE, 1))
    write_audio(
        path := tmp_path / f"a{suffix}", OutputAudio([sound], RATE, 1, tags=Tags((), covers))
    )
    assert [picture.data for picture in read_tags(path).pictures] == [c.data for c in covers]
    assert np.array_equal(decode(path).samples, decode(bare).samples)


def seven_bits(number):
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))


def frame(key, data, flags=0):
    """As ID3v2.3 has it, or 2.2 if the key has three letters."""
    return key + len(data).to_bytes(len(key)) + flags.to_bytes(2) * (len(key) == 4) + data


def mp3_with(path, body, version=3, flags=0):
    bare = written(path, Tags()).read_bytes()
    head = b"ID3" + bytes([version, 0, flags]) + seven_bits(len(body))
    path.write_bytes(head + body + bare[bare.index(b"\xff") :])
    return path


def test_an_mp3_keeps_its_frames_whole_and_another_format_names_what_it_lacks(tmp_path):
    frames = [
        frame(b"USLT", b"\1spa" + "letra\0".encode("utf-16") + "Hola".encode("utf-16")),
        frame(b"COMM", b"\1deu" + "Notiz\0".encode("utf-16") + "Gut".encode("utf-16")),
        frame(b"POPM", b"me\0\xff\0\0\0\7"),
        frame(b"PRIV", b"shop\0\0\1"),
        frame(b"GEOB", b"\0application/octet-stream\0\0Serato Markers2\0\1\1"),
    ]
    tags = read_tags(mp3_with(tmp_path / "in.mp3", b"".join(frames)))
    assert tags.texts == {"lyrics": ("Hola",), "Notiz": ("Gut",)}
    assert b"".join(frames) in written(tmp_path / "out.mp3", tags).read_bytes()
    assert fitted(tags, ".flac")[1] == ["POPM", "PRIV shop", "GEOB Serato Markers2"]


WORDS = "ÿà la " * 40
LYRICS = b"\0eng\0" + WORDS.encode("latin-1")
ESCAPED = LYRICS.replace(b"\xff", b"\xff\0")
REST = frame(b"TCON", b"\0(17)") + frame(b"TYER", b"\x001999") + frame(b"TPE2", b"\0")


@pytest.mark.parametrize(
    ("version", "flags", "body"),
    [
        (2, 0, frame(b"ULT", LYRICS) + frame(b"TCO", b"\0(17)") + frame(b"TYE", b"\x001999")),
        (3, 0, frame(b"USLT", LYRICS) + REST + bytes(99)),
        (3, 0x40, b"\0\0\0\6" + bytes(6) + frame(b"USLT", LYRICS) + REST),
        (3, 0x80, REST + frame(b"USLT", LYRICS).replace(b"\xff", b"\xff\0")),
        (4, 0, frame(b"USLT", LYRICS) + REST),
        (4, 0, b"USLT" + seven_bits(len(ESCAPED) + 4) + b"\0\3" + seven_bits(245) + ESCAPED + REST),
    ],
    ids=["2.2", "2.3", "extended", "unsynchronized", "2.4 with plain sizes", "2.4 unsynchronized"],
)
def test_every_version_of_id3_is_read(tmp_path, version, flags, body):
    tags = read_tags(mp3_with(tmp_path / "in.mp3", body, version, flags))
    assert tags.texts == {"lyrics": (WORDS,), "genre": ("Rock",), "date": ("1999",)}
    assert fitted(tags, ".flac")[1] == []


def test_a_comment_and_lyrics_in_custom_frames_move_to_their_own(tmp_path):
    body = frame(b"TXXX", b"\0comment\0Take 2") + frame(b"TXXX", b"\0USLT\0La la")
    tags = read_tags(mp3_with(tmp_path / "in.mp3", body))
    data = written(tmp_path / "out.mp3", tags).read_bytes()
    assert re.findall(rb"TXXX|COMM|USLT", data) == [b"COMM", b"USLT"]


@pytest.mark.parametrize("codec", ["flac", "libopus"])
def test_the_tags_of_other_codecs_in_ogg_are_read(tmp_path, codec):
    with av.open(tmp_path / "in.ogg", "w") as container:
        container.metadata["title"] = "Ours"
        stream = container.add_stream(codec, 48_000, layout="mono")
        sound = av.AudioFrame.from_ndarray(SILENCE.T, "flt", "mono")
        sound.sample_rate, sound.pts = 48_000, 0
        container.mux(stream.encode(sound) + stream.encode(None))
    assert read_tags(tmp_path / "in.ogg").texts == {"title": ("Ours",)}


def test_frames_that_cannot_be_read_are_named(tmp_path):
    body = frame(b"TIT3", b"secret", flags=0x40) + frame(b"APIC", b"\0-->\0\3\0cover.jpg")
    assert fitted(read_tags(mp3_with(tmp_path / "in.mp3", body)), ".m4a")[1] == ["TIT3", "APIC"]


def test_an_m4a_keeps_its_own_atoms_and_another_format_names_them(tmp_path):
    atom = Stored("mp4", "akID", b"\0\0\0\x11data" + bytes(8) + b"\1")
    tags = read_tags(written(tmp_path / "in.m4a", Tags((Tag("akID", (), atom),))))
    assert b"akID" + atom.data in written(tmp_path / "out.m4a", tags).read_bytes()
    assert fitted(tags, ".mp3")[1] == ["akID"]


def test_a_wav_keeps_a_recorders_time_code(tmp_path):
    bext = Stored("wav", "bext", bytes(338) + struct.pack("<Q", 48_000 * 3600) + bytes(256))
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


def test_a_description_beside_a_comment_stays_one(tmp_path):
    tags = Tags.of({"description": "Take 2", "comment": "Too slow"})
    assert read_tags(written(tmp_path / "in.ogg", tags)).texts == tags.texts
