"""Whatever a file had, the output keeps, or the reply says that it does not."""

from pathlib import Path

import av
import numpy as np
import pytest
from opentimelineio import adapters

import musicweaver as mw
from musicweaver import induction
from musicweaver.audio import OutputAudio, Tags, decode, probe, read_tags, write_audio
from musicweaver.audio.io.tags import Chapter, Picture
from musicweaver.tools import recordings
from support.media import Sound, click_times_s, clicks, film, frame_times_s, packets_of
from support.songs import RATE, band, program_of

PROGRAM = program_of("verse:2:B chorus:2:C", lead_in_s=0.5, tail_s=0.5)
MUSIC = band(PROGRAM) / 4
COVER = Picture(b"\xff\xd8 a cover", "image/jpeg")


@pytest.fixture(scope="module")
def recorded_program():
    return PROGRAM


@pytest.fixture
def tagged(workspace, perfect_induction, tmp_path):
    def song_with(pictures=(), chapters=(), **texts):
        tags = Tags(Tags.of(texts).fields, pictures, chapters)
        write_audio(tmp_path / "song.flac", OutputAudio([MUSIC], RATE, 2, "PCM_16", tags))
        return mw.open_recording(workspace, tmp_path / "song.flac").song

    return song_with


def tags_of(result):
    tags = read_tags(Path(result.path))
    return {name.lower(): values[0] for name, values in tags.texts.items()}


def test_an_unedited_song_keeps_every_tag(workspace, tagged):
    texts = {"bpm": "61", "initialkey": "A", "replaygain_track_gain": "-3 dB", "loopstart": "9"}
    result = mw.render_song(workspace, tagged([COVER], **texts), format="mp3")
    assert (tags_of(result), read_tags(Path(result.path)).pictures) == (texts, (COVER,))
    assert "ags" not in result.text.partition("\n")[2]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (("120", "A"), ("128", "B")),
        (("60.00", "Bb minor"), ("64.00", "C minor")),
        (("140", "11A"), ("128", "1A")),
        (("120", "sad"), ("128", None)),
    ],
)
def test_tempo_and_key_tags_follow_the_edits(workspace, tagged, old, new):
    song = tagged(bpm=old[0], initialkey=old[1])
    mw.set_attribute(workspace, song, 1, 4, "tempo", 128)
    mw.transpose(workspace, song, 1, 4, 2)
    result = mw.render_song(workspace, song)
    assert (tags_of(result)["bpm"], tags_of(result).get("initialkey")) == new
    assert f"tempo is now {new[0]}" in result.text
    assert tags_of(mw.render_song(workspace, song, revision=1))["bpm"] == old[0]


def test_tags_that_are_no_longer_true_are_left_out_and_named(workspace, tagged):
    texts = {"bpm": "120", "lyrics": "[00:01.00]Hello", "replaygain_track_gain": "-3 dB"}
    song = tagged(chapters=[Chapter(0, 9, "All")], **texts)
    louder = mw.render_song(workspace, song, format="flac", lufs=-20)
    assert "no longer true: replaygain_track_gain." in louder.text
    assert read_tags(Path(louder.path)).chapters
    mw.delete_bars(workspace, song, 1, 1)
    for _ in range(2):  # the second finds the file in the cache
        result = mw.render_song(workspace, song, format="flac")
        assert tags_of(result) == {"bpm": "120", "lyrics": "Hello"}
        assert "no longer true: chapters, replaygain_track_gain." in result.text


def test_a_stem_has_the_songs_tags_but_not_its_level(workspace, tagged):
    song = tagged([COVER], title="Ours", replaygain_track_gain="-3 dB")
    result = mw.render_song(workspace, song, stem="instrumental")
    assert (tags_of(result), read_tags(Path(result.path)).pictures) == ({"title": "Ours"}, (COVER,))


def test_an_episode_keeps_its_tags_and_rate_over_the_music(workspace, tagged, tmp_path):
    tags = Tags(Tags.of({"title": "Episode 4"}).fields, (), (Chapter(0, 2, "News"),))
    write_audio(tmp_path / "talk.mp3", OutputAudio([clicks(2, 32_000)], 32_000, 1, tags=tags))
    song = tagged([COVER], title="Theme", lyrics="La la")
    result = mw.render_song(workspace, song, under=tmp_path / "talk.mp3", format="mp3")
    assert read_tags(Path(result.path)).chapters == tags.chapters
    assert (tags_of(result), probe(Path(result.path)).rate) == ({"title": "Episode 4"}, 32_000)
    assert "the tags of talk.mp3, and not the song's" in result.text


def test_what_a_format_does_to_the_sound_is_said(workspace, perfect_induction, tmp_path):
    speakers = ("FL", "FR", "LFE")
    sound = OutputAudio([MUSIC[:, [0, 1, 0]]], RATE, 3, stated_speakers=speakers)
    write_audio(tmp_path / "song.wav", sound)
    song = mw.open_recording(workspace, tmp_path / "song.wav").song
    assert probe(Path(mw.render_song(workspace, song).path)).speakers == speakers
    for format, line in {
        "mp3": "3 channels are mixed down to 2",
        "ogg": "FL FR LFE, which a .ogg file cannot say",
        "flac": "rounded to 24 bits",
    }.items():
        assert line in mw.render_song(workspace, song, format=format).text


@pytest.fixture
def two_tracks(tmp_path, perfect_induction):
    voice, music = Sound(clicks(9, RATE, 2), RATE, "flac"), Sound(MUSIC, RATE, "flac", default=True)
    return film(tmp_path / "screen.mkv", 9, voice, music, subtitles="subrip")


def test_the_default_track_is_opened_and_another_on_request(workspace, two_tracks):
    music, voice = (mw.open_recording(workspace, two_tracks, track=track) for track in (None, 1))
    assert "2 audio tracks: 1 (eng, mono), 2 (eng, stereo). This is track 2" in music.text
    for _ in range(2):
        for opened, track in ((music, 2), (voice, 1)):
            samples = decode(
                Path(mw.render_song(workspace, opened.song, format="flac").path)
            ).samples
            assert np.array_equal(samples, decode(two_tracks, track=track).samples)
        for cached in (*workspace.home.glob("decoded/*.npy"), *workspace.home.glob("renders/*/*")):
            cached.unlink()
    with pytest.raises(mw.Refusal, match="tracks 1 to 2"):
        mw.open_recording(workspace, two_tracks, track=3)


def test_a_video_keeps_its_lossless_sound_and_its_other_tracks(workspace, two_tracks):
    song = mw.open_recording(workspace, two_tracks).song
    result = mw.render_song(workspace, song, format="mkv")
    assert np.array_equal(decode(Path(result.path)).samples, decode(two_tracks).samples)
    assert packets_of(result.path, audio=0) == packets_of(two_tracks, audio=0)
    assert "The music is in audio track 2 of 2" in result.text
    result = mw.render_song(workspace, song, format="mp4", lufs=-20)
    assert result.lufs == pytest.approx(-20, abs=0.3)
    assert "cannot go in a .mp4 file: subtitle track 1" in result.text
    mw.arrange(workspace, song, ["chorus", "verse"])
    assert "the pictures" in mw.render_song(workspace, song, format="mkv").text


def test_a_videos_late_and_broken_dialogue_stays_in_sync_over_music(workspace, tagged, tmp_path):
    dialogue = Sound(clicks(5, RATE, 1, 4), RATE, start_s=0.6, jumps=((2, 0.5),))
    video = film(tmp_path / "film.mp4", 7, dialogue)
    result = mw.render_song(workspace, tagged(), under=video)
    assert frame_times_s(result.path) == frame_times_s(video)
    assert click_times_s(result.path) == pytest.approx([1.6, 5.1], abs=0.005)


def test_a_video_of_format_1_keeps_its_samples_and_its_sync(workspace, perfect_induction, tmp_path):
    video = film(tmp_path / "film.mov", 10, Sound(clicks(9, RATE, 1), RATE, "pcm_s16le", 0.6))
    library = workspace.library
    new = library.song(mw.open_recording(workspace, video).song)
    file = new.recording.but(track=None)
    old = library.add_song(new.but(recording=file, video=file), library.revision(new).program, "")
    assert click_times_s(mw.render_song(workspace, old.id, format="flac").path) == [1]
    result = mw.render_song(workspace, old.id, format="mov")
    assert click_times_s(result.path) == pytest.approx([1.6], abs=0.002)


def test_an_overlong_mp3_with_no_header_is_refused_undecoded(workspace, tmp_path, monkeypatch):
    with av.open(str(path := tmp_path / "long.mp3"), "w", options={"write_xing": "0"}) as container:
        stream = container.add_stream("mp3", RATE)
        frame = av.AudioFrame.from_ndarray(MUSIC.reshape(1, -1), "flt")
        frame.sample_rate = RATE
        container.mux(stream.encode(frame) + stream.encode(None))
    monkeypatch.setattr(induction, "MAX_DURATION_S", 8)
    monkeypatch.delattr(recordings, "decode")
    with pytest.raises(mw.Refusal, match="the limit"):
        mw.open_recording(workspace, path)


@pytest.mark.parametrize("tempo", [120, 100])
def test_no_clip_of_a_cut_list_lies_outside_its_media(workspace, tagged, tempo):
    song = tagged()
    margins = [{"op": "set_lead_in", "seconds": 3}, {"op": "set_tail", "seconds": 3}]
    mw.apply_edits(workspace, song, margins)
    mw.set_attribute(workspace, song, 1, 2, "tempo", tempo)
    result = mw.render_song(workspace, song, format="otio")
    (track,) = adapters.read_from_file(result.path).tracks
    assert track.duration().to_seconds() == pytest.approx(result.duration)
    assert [track[end].duration().to_seconds() for end in (0, -1)] == pytest.approx([2.5, 2.5])
    for clip in track.find_clips():
        assert clip.source_range.start_time.value >= 0
        assert clip.source_range.end_time_exclusive().value <= len(MUSIC)
