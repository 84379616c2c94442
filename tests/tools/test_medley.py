"""The test song's bars last 2 s from 0.6 s: intro, verse, chorus, verse, chorus, outro, 4 each."""

import numpy as np
import pytest
import soundfile
from opentimelineio import adapters
from scipy.signal import correlate

import musicweaver as mw
from musicweaver import induction
from musicweaver.audio import words
from musicweaver.program import bar_times, fit_grid
from support.signals import chroma, level_db, position_of, read, same_end, same_start
from support.songs import RATE, band, form_of, program_of
from support.words import transcript_of

FORM = "verse:4:B chorus:4:E outro:2:D"


def at(time_s):
    return round(time_s * RATE)


def program_now(workspace, song):
    return mw.describe_song(workspace, song, full=True).program


def stored_files(workspace):
    return sorted(workspace.library.audio.borrowed.rglob("*.npy"))


def likeness(these, those):
    """The correlation of the two, at the best of a few samples' lag."""
    these, those = these.mean(1), those.mean(1)
    products = correlate(these, those[8:-8], "valid")
    return products.max() / np.sqrt((these @ these) * (those @ those))


@pytest.fixture
def other(workspace, song, tmp_path, monkeypatch):
    """Opens a second recording, 12 dB softer, and gives its id and its samples at RATE."""

    def open_one(tempo=120, rate=RATE, channels=2, name="other", **fields):
        program = program_of(FORM, tempo, lead_in_s=0.3, tail_s=1.0).but(**fields)
        samples = 0.25 * band(program, rate)[:, :channels]
        samples[-rate:] += 0.02 * np.sin(2 * np.pi * 1500 * np.arange(rate) / rate)[:, None]
        soundfile.write(tmp_path / f"{name}.wav", samples, rate, "FLOAT")
        lines_s, count = bar_times(program), len(program.bars)
        grid = fit_grid(lines_s, [4] * count, rate, len(samples))
        bars = [bar.but(tempo=t) for bar, t in zip(program.bars, grid.tempos, strict=True)]
        analysis = induction.Induction(
            program=program.but(bars=bars, tail_s=grid.tail_s),
            beat_times=np.linspace(lines_s[0], lines_s[-1], 4 * count, endpoint=False).tolist(),
            confidence=induction.Confidence(
                grid=1, boundaries=[1] * 3, types=[1] * 3, chords=[1] * count
            ),
        )
        monkeypatch.setattr(induction, "induce", lambda *_, **__: analysis)
        return mw.open_recording(workspace, tmp_path / f"{name}.wav").song, samples

    return open_one


def test_a_part_plays_between_the_songs_own_samples(workspace, song, source, other, rendered):
    lender, theirs = other()
    result = mw.insert_from(workspace, song, lender, "verse 2", start="chorus")
    assert "+ chorus 2 [E], bars 13-16 (0:25-0:33): from other" in result.diff
    samples = rendered(song)
    assert len(samples) == len(source) + at(8)
    assert at(24.6 - 0.52) < same_start(samples, source) < at(24.6 - 0.45)
    assert same_end(samples, source) >= len(source) - at(24.6)
    assert likeness(samples[at(24.6) : at(32)], theirs[at(8.3) : at(15.7)]) > 0.99
    around = [level_db(samples[at(s) : at(s + 2)]) for s in (22, 24.6, 30, 32.6)]
    assert abs(around[1] - around[0]) < 3
    assert abs(around[3] - around[2]) < 3


def test_a_part_meets_a_soft_and_a_loud_side(workspace, song, other, rendered):
    result = mw.insert_from(workspace, song, other()[0], "verse 2", start="verse to chorus")
    assert "Warning" not in result.text
    samples = rendered(song)
    for change_s in (24.6, 40.6):
        before, after = (level_db(samples[at(s) :][: at(2)]) for s in (change_s - 2, change_s))
        assert abs(after - before) < 2


def test_rate_channels_and_tempo_are_matched(workspace, song, other, rendered):
    lender, _ = other(tempo=112, rate=16_000, channels=1)
    result = mw.insert_from(workspace, song, lender, "end", start="verse to chorus")
    assert "112.0 → 120.0 bpm (+7.1%)" in result.text
    assert "past 12%" not in result.text
    samples = rendered(song)
    assert samples.shape[1] == 2
    beats = [samples[at(beat_s - 0.1) :][: at(0.2), 0] for beat_s in np.arange(48.6, 64.5, 0.5)]
    hiss = np.mean(np.diff(beats) ** 2, axis=0)
    assert np.argmax(hiss > hiss.max() / 4) / RATE == pytest.approx(0.1, abs=0.015)


@pytest.mark.parametrize(
    ("tempo", "options", "played", "says"),
    [
        (63, {}, 60, "half this song's"),
        (230, {}, 240, "double this song's"),
        (100, {}, 120, "Warning: a change of tempo past 12%"),
        (40, {"match_tempo": False}, 40, "Level"),
    ],
)
def test_the_nearest_tempo_is_taken(workspace, song, other, tempo, options, played, says):
    result = mw.insert_from(workspace, song, other(tempo)[0], "end", start="verse", **options)
    assert says in result.text
    assert program_now(workspace, song).bars[-1].tempo == pytest.approx(played, abs=0.05)


@pytest.mark.parametrize(("key", "shift"), [("D major", -2), ("A minor", 0), ("E minor", 5)])
def test_the_key_moves_by_the_smallest_shift(workspace, song, other, rendered, key, shift):
    lender, theirs = other(key=key)
    mw.insert_from(workspace, song, lender, "end", start="bar 1", match_key=True)
    assert program_now(workspace, song).bars[-1].transpose == shift
    heard, was = rendered(song)[at(48.8) : at(50.4)], theirs[at(0.5) : at(2.1)]
    assert np.corrcoef(chroma(heard, RATE), np.roll(chroma(was, RATE), shift))[0, 1] > 0.9


def test_a_part_at_either_end_brings_its_own(workspace, song, source, other, rendered):
    lender, theirs = other()
    mw.insert_from(workspace, song, lender, "end", start="outro")
    mw.insert_from(workspace, song, lender, "start", start="verse")
    samples = rendered(song)
    first_line_s, *_, last_line_s = bar_times(program_now(workspace, song))
    assert likeness(samples[at(first_line_s) :][: at(4)], theirs[at(0.3) :][: at(4)]) > 0.99
    assert likeness(samples[at(last_line_s) :][: at(0.9)], theirs[-RATE:][: at(0.9)]) > 0.99
    assert position_of(source[at(0.6) : at(48)], samples) == at(first_line_s) + at(8)


def test_a_long_tail_does_not_run_into_a_borrowed_part(workspace, song, other, rendered):
    mw.insert_from(workspace, song, other()[0], "bar 7", start="chorus")
    mw.apply_edits(workspace, song, [{"op": "set_tail", "seconds": 20}])
    assert not rendered(song)[-at(18) :].any()
    assert form_of(program_now(workspace, song)).startswith(
        "intro:4:A verse:2:B chorus:4:E verse:2:B"
    )


@pytest.mark.parametrize(("seconds", "starts_s"), [(0, 0.015), (1, 1.01), (9, 1.77)])
def test_a_crossfade_is_as_long_as_asked_or_says_so(
    workspace, song, source, other, rendered, seconds, starts_s
):
    result = mw.insert_from(workspace, song, other()[0], "end", start="chorus", crossfade=seconds)
    assert same_start(rendered(song), source) / RATE == pytest.approx(
        48.6 - starts_s, abs=0.01 + starts_s / 30
    )
    assert ("crossfade lasts 3.5 s, not 9" in result.text) == (seconds == 9)


def test_borrowed_bars_are_edited_like_any_others(workspace, song, other, rendered):
    lender, theirs = other()
    steps = [
        {"op": "insert_from", "source": lender, "before": "outro", "end": "chorus"},
        {"op": "set_level", "start": "bar 21", "db": -3},
        {"op": "move_section", "section": "chorus 3", "before": "verse 1"},
        {"op": "delete_bars", "first_bar": 6, "last_bar": 6},
        {"op": "transpose", "first_bar": 7, "last_bar": 7, "semitones": 2},
        {"op": "set_attribute", "first_bar": 24, "last_bar": 24, "field": "harmony", "value": "G"},
        {"op": "set_attribute", "first_bar": 25, "last_bar": 25, "field": "energy", "value": "-2"},
        {"op": "insert_section", "before": "outro", "type": "bridge", "bars": 1},
        {"op": "insert_pause", "at": "bridge", "seconds": 1},
    ]
    mw.apply_edits(workspace, song, steps)
    assert likeness(rendered(song)[at(8.6) : at(9.4)], theirs[at(8.3) : at(9.1)]) > 0.99
    described = mw.describe_song(workspace, song, full=True)
    assert "From other: chorus 1 (bars 5-7), verse 3 (bars 24-27)" in described.text
    assert [row.borrowed_from for row in described.sections[:3]] == [(), ("other",), ()]
    mw.fit_duration(workspace, song, 40)
    assert len(rendered(song)) == pytest.approx(at(40), abs=at(0.02))


def test_a_fit_stretches_what_was_borrowed_and_keeps_the_change(
    workspace, song, source, other, rendered
):
    mw.arrange(workspace, song, ["start to chorus 1"])
    mw.insert_from(workspace, song, other()[0], "end")
    mw.fit_duration(workspace, song, 46.15)
    assert same_start(rendered(song), source) > at(24)
    assert program_now(workspace, song).bars[-1].tempo > 120


def test_a_longer_medley_keeps_its_songs_in_order(workspace, song, other):
    mw.arrange(workspace, song, ["verse 1"])
    mw.insert_from(workspace, song, other()[0], "end", start="verse")
    mw.fit_duration(workspace, song, 50)
    recordings = [bar.source.recording for bar in program_now(workspace, song).bars]
    assert recordings == sorted(recordings)


def test_the_sources_edits_and_bleeps_come_along(workspace, song, other, rendered):
    lender, _ = other()
    mw.set_level(workspace, lender, "bar 6", mute=True)
    mw.insert_pause(workspace, lender, "chorus", seconds=1)
    result = mw.insert_from(workspace, song, lender, "end")
    assert "pauses of other were left out" in result.text
    samples = rendered(song)
    assert not samples[at(58.7) : at(60.5)].any()
    assert samples[at(56.7) : at(58.5)].any()


def test_a_composed_song_can_be_borrowed_from(workspace, song, rendered):
    program = program_of("verse:2:B")
    composed = mw.create_song(workspace, program=program, name="sketch").song
    mw.insert_from(workspace, song, composed, "outro")
    heard = chroma(rendered(song)[at(40.6) : at(42.6)], RATE)
    assert np.corrcoef(heard, chroma(rendered(composed)[: 2 * 44_100], 44_100))[0, 1] > 0.95
    with pytest.raises(mw.Refusal, match=r"sketch was composed.*open_recording"):
        mw.insert_from(workspace, composed, song, "end")


def test_the_song_owns_what_it_borrowed(workspace, song, other, rendered, tmp_path):
    lender, _ = other(tempo=116)
    mw.insert_from(workspace, song, lender, "outro", start="chorus")
    mw.delete_song(workspace, lender)
    archive = mw.export_song(workspace, song, path=tmp_path / "medley.zip").path
    with mw.Workspace(tmp_path / "elsewhere") as elsewhere:
        copy = mw.import_song(elsewhere, archive).song
        assert np.array_equal(read(mw.render_song(elsewhere, copy).path), rendered(song))


def test_eviction_spares_what_was_borrowed(workspace, song, other, rendered, monkeypatch):
    mw.insert_from(workspace, song, other()[0], "outro", start="chorus")
    (part,), first = stored_files(workspace), rendered(song)
    monkeypatch.setattr(workspace.library.cache, "limit_bytes", 1, raising=False)
    mw.undo(workspace, song)
    for bar in range(1, 6):
        mw.set_attribute(workspace, song, bar, bar, "energy", "-2")
        rendered(song)
    assert 2 not in [n for n, *_ in workspace.library.renders(workspace.library.song(song))]
    assert part.exists()
    assert np.array_equal(rendered(song, revision=2), first)


def test_a_dry_run_stores_nothing_and_its_operations_replay(workspace, song, other):
    lender, _ = other(tempo=116, key="D major")
    planned = mw.insert_from(
        workspace, song, lender, "end", end="0:09", match_key=True, dry_run=True
    )
    assert not stored_files(workspace)
    mw.insert_from(workspace, song, lender, "end", end="0:09", match_key=True)
    wanted = program_now(workspace, song)
    mw.undo(workspace, song)
    mw.apply_edits(workspace, song, planned.model_dump(mode="json")["operations"])
    assert program_now(workspace, song) == wanted


def test_each_branch_plays_its_own_part(workspace, song, other, rendered):
    lender, theirs = other()
    mw.insert_from(workspace, song, lender, "end", start="verse")
    mw.undo(workspace, song)
    mw.insert_from(workspace, song, lender, "end", start="chorus")
    for revision, start_s in ((2, 0.3), (3, 8.3)):
        heard = rendered(song, revision=revision)[at(48.6) :][: at(4)]
        assert likeness(heard, theirs[at(start_s) :][: at(4)]) > 0.99


def test_a_cut_list_names_each_source(workspace, song, other, tmp_path):
    plain, edited = other(tempo=110)[0], other(tempo=118, name="edited")[0]
    mw.transpose(workspace, edited, 1, 2, 1)
    mw.insert_from(workspace, song, plain, "outro", start="chorus", crossfade=0)
    mw.insert_from(workspace, song, edited, "outro", start="verse")
    result = mw.render_song(workspace, song, path=tmp_path / "medley.otio")
    clips = list(adapters.read_from_file(result.path).find_clips())
    assert [clip.name for clip in clips] == ["Test Song", "other", "edited", "Test Song"]
    assert clips[1].media_reference.target_url == (tmp_path / "other.wav").as_uri()
    start_s = clips[1].source_range.start_time.to_seconds()
    assert start_s == pytest.approx(0.3 + 16 * 60 / 110, abs=0.02)
    assert "the clips from edited have no file" in result.text


def test_another_meter_is_a_warning(workspace, song, other):
    result = mw.insert_from(workspace, song, other(meter="12/8")[0], "end", start="verse")
    assert "Warning: other is in 12/8 and this song in 4/4" in result.text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"source": "nobody"}, "nobody"),
        ({"source": "test-song"}, "is this song"),
        ({"start": "bridge"}, "In other: .*The sections are verse, chorus, outro"),
        ({"start": "chorus", "end": "0:05"}, "backwards"),
        ({"start": "0:07", "end": "0:08"}, "no whole bar"),
        ({"before": "bar 99"}, "no bar 99"),
        ({"before": 9}, "no section 9"),
        ({"crossfade": -1}, "crossfade"),
        ({}, "40 bpm and this song at 120.*match_tempo false"),
    ],
)
def test_bad_input_is_refused_with_its_cause(workspace, song, other, arguments, cause):
    arguments = {"source": other(tempo=40)[0], "before": "end", **arguments}
    with pytest.raises(mw.Refusal, match=cause):
        mw.insert_from(workspace, song, **arguments)
    assert not stored_files(workspace)


def test_words_come_along_and_stay_when_the_source_goes(workspace, song, other):
    lender, _ = other(tempo=60)
    library = workspace.library
    library.put_transcript(library.song(song), transcript_of())
    library.put_transcript(library.song(lender), transcript_of([(17.3, "Far across the water")]))
    mw.insert_from(workspace, song, lender, "end", start='"across the water"', end="chorus")
    mw.delete_song(workspace, lender)
    line = mw.lyrics(workspace, song).lines[-1]
    assert (line.start, line.text) == (pytest.approx(49.6, abs=0.02), "Far across the water")
    assert mw.describe_song(workspace, song).sections[-1].first_words == line.text


def test_a_part_whose_words_were_not_known_is_transcribed(workspace, song, other, monkeypatch):
    workspace.library.put_transcript(workspace.library.song(song), transcript_of())
    mw.insert_from(workspace, song, other()[0], "end")
    assert mw.describe_song(workspace, song).sections[-1].sung is None
    monkeypatch.setattr(words, "transcribe", lambda *_: transcript_of([(1.3, "Far across")]))
    assert mw.lyrics(workspace, song).lines[-1].start == pytest.approx(49.6, abs=0.02)


def test_a_borrowed_part_has_stems_of_its_own(workspace, song, other, rendered):
    mw.insert_from(workspace, song, other()[0], "end", start="chorus")
    whole = rendered(song)[at(50) : at(55)]
    parts = [rendered(song, stem=stem)[at(50) : at(55)] for stem in ("vocals", "instrumental")]
    assert all(part.any() for part in parts)
    assert level_db(sum(parts) - whole) < level_db(whole) - 50
