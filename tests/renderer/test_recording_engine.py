"""The engine through the tools, on a recording whose program is known.

Bars last 2 s from 0.6 s: intro, verse 1, chorus 1, verse 2, chorus 2 and outro have four each.
"""

import numpy as np
import pytest
import soundfile

import musicweaver as mw
from support.signals import chroma, level_db, position_of, read, same_end, same_start
from support.singer import sung
from support.songs import RATE

BAR = 2 * RATE
BAND = RATE // 4


def line(bar):
    return round(0.6 * RATE) + (bar - 1) * BAR


VERSE_2 = slice(line(13), line(17))


@pytest.fixture(scope="module")
def source(recording_path):
    return read(recording_path)


@pytest.fixture
def render(workspace, song):
    def rendered():
        result = mw.render_song(workspace, song)
        assert not result.unrealized
        samples = read(result.path)
        assert np.abs(samples).max() < 0.999
        return samples

    return rendered


@pytest.fixture
def verse_2_with(workspace, song, source, render):
    def edited(field, value):
        mw.set_attribute(workspace, song, 13, 16, field, value)
        samples = render()
        assert same_start(samples, source) >= VERSE_2.start - BAND
        assert same_end(samples, source) >= len(source) - VERSE_2.stop - BAND
        return samples[VERSE_2.start : VERSE_2.stop + len(samples) - len(source)]

    return edited


@pytest.fixture
def opened(workspace, perfect_induction, tmp_path):
    def song_of(samples):
        soundfile.write(tmp_path / "other.wav", samples, RATE, "FLOAT")
        return mw.open_recording(workspace, tmp_path / "other.wav").song

    return song_of


def levels_db(samples, step=RATE // 5):
    return np.array([level_db(samples[at : at + step]) for at in range(0, len(samples), step)])


def treble_db(samples):
    return level_db(np.diff(samples, 3, axis=0))


def test_a_deleted_section_takes_its_length_and_nothing_else(workspace, song, source, render):
    mw.delete_section(workspace, song, "verse 2")
    samples = render()
    assert len(source) - len(samples) == pytest.approx(4 * BAR, abs=0.011 * RATE)
    assert same_start(samples, source) >= line(12)
    assert same_end(samples, source) >= len(source) - line(18)
    assert len(samples) - same_start(samples, source) - same_end(samples, source) < RATE // 2


def test_a_moved_section_is_its_own_samples(workspace, song, source, render):
    mw.move_section(workspace, song, "verse 2", "verse 1")
    assert position_of(source[line(14) : line(16)], render()) == pytest.approx(
        line(6), abs=RATE // 50
    )


def test_a_retagged_section_plays_the_motifs_own_samples(workspace, song, source, render):
    mw.retag_section(workspace, song, "verse 2", "C")
    samples = render()
    assert len(samples) == len(source)
    assert position_of(source[line(10) : line(12)], samples[VERSE_2]) == BAR


def test_a_cut_moves_to_spare_a_word_across_the_bar_line(workspace, source, opened):
    mix, word = source.copy(), slice(line(17) - RATE // 2, line(17) + RATE // 2)
    mix[word] += sung(1)[: word.stop - word.start]
    song = opened(mix)
    mw.delete_section(workspace, song, "verse 2")
    (join,) = mw.render_song(workspace, song).joins
    assert not word.start < join.rejoins_source_s * RATE < word.stop


def test_without_its_intro_and_outro_a_song_still_starts_and_ends(workspace, song, source, render):
    mw.apply_edits(
        workspace, song, [{"op": "delete_section", "section": s} for s in ("intro", "outro")]
    )
    samples = render()
    assert level_db(samples[: RATE // 4]) < -60
    assert level_db(samples[-RATE // 10 :]) < -50
    assert level_db(samples[line(17) + RATE // 2 : line(17) + RATE]) > -55, "the last chord rings"
    assert position_of(source[line(6) : line(20)], samples) == line(2)


def test_energy_moves_loudness_and_brightness(verse_2_with, source):
    quieter = verse_2_with("energy", "-3")
    drop_db = level_db(source[VERSE_2]) - level_db(quieter)
    assert drop_db == pytest.approx(4.5, abs=0.5)
    assert treble_db(source[VERSE_2]) - treble_db(quieter) > drop_db + 1


def test_energy_0_gets_under_a_voice_over(verse_2_with, source):
    inside = slice(BAR, 3 * BAR)
    assert level_db(verse_2_with("energy", 0)[inside]) < level_db(source[VERSE_2][inside]) - 15


def test_edits_do_not_pile_up(verse_2_with, render, source):
    levels = [level_db(verse_2_with("energy", energy)) for energy in (0, 2, 3, 5, 7, 8, 9, 10)]
    assert levels == sorted(set(levels))
    verse_2_with("energy", 6)
    assert np.array_equal(render(), source)


@pytest.mark.parametrize("tempo", [100, 119, 150])
def test_a_tempo_lands_on_the_new_grid_at_the_same_pitch(verse_2_with, source, tempo):
    samples = verse_2_with("tempo", tempo)
    assert len(samples) / RATE == pytest.approx(16 * 60 / tempo, abs=0.001)
    assert chroma(samples, RATE) == pytest.approx(chroma(source[VERSE_2], RATE), abs=0.06)
    last_snare = round(15 * 60 / tempo * RATE)
    nearby = np.abs(np.diff(samples[last_snare - RATE // 8 : last_snare + RATE // 8, 0], 3))
    assert np.argmax(nearby > nearby.max() / 3) / RATE == pytest.approx(1 / 8, abs=0.03)


def test_transposing_moves_the_chroma(verse_2_with, source):
    shifted = np.roll(chroma(source[VERSE_2], RATE), 2)
    assert np.corrcoef(chroma(verse_2_with("transpose", 2), RATE), shifted)[0, 1] > 0.9


def test_groove_none_takes_the_drums_out_and_leaves_the_chords(verse_2_with, source):
    samples = verse_2_with("groove", "none")
    assert treble_db(samples) < treble_db(source[VERSE_2]) - 10
    assert level_db(samples) > level_db(source[VERSE_2]) - 4


def test_a_new_groove_plays_between_the_old_hits(verse_2_with, source):
    def off_beats(samples):
        return samples.reshape(16, -1, 2)[:, RATE // 4 : RATE // 3].reshape(-1, 2)

    samples = verse_2_with("groove", "doubletime")
    assert treble_db(off_beats(samples)) > treble_db(off_beats(source[VERSE_2])) + 10
    assert level_db(samples) == pytest.approx(level_db(source[VERSE_2]), abs=3)


def test_a_shuffle_swings_the_band_with_the_drums(workspace, source, opened):
    mix, t = source.copy(), np.arange(RATE // 12) / RATE
    for at in range(line(1) + RATE // 4, line(25), RATE // 2):
        mix[at : at + len(t)] += (0.2 * np.sin(2 * np.pi * 1760 * t) * np.exp(-20 * t))[:, None]
    song = opened(mix)
    mw.set_attribute(workspace, song, 13, 16, "groove", "shuffle")
    result = mw.render_song(workspace, song)
    assert "the rest is swung to match" in result.text
    beats = read(result.path)[VERSE_2, 0].reshape(16, -1)
    tone = np.exp(2j * np.pi * 1760 * t)
    straight, swung = (np.abs(beats[:, RATE // n :][:, : len(t)] @ tone).mean() for n in (4, 3))
    assert swung > 3 * straight


def test_a_foreign_chord_is_heard(verse_2_with):
    assert chroma(verse_2_with("harmony", "F#"), RATE)[[6, 10, 1]].sum() > 0.7


def test_a_chord_that_the_song_has_comes_from_its_own_bars(verse_2_with, source):
    assert position_of(verse_2_with("harmony", "G")[RATE // 2 : RATE], source) is not None


def test_density_thins_and_fills(verse_2_with, source):
    assert treble_db(verse_2_with("density", 1)) < treble_db(source[VERSE_2]) - 4
    added = verse_2_with("density", 9) - source[VERSE_2]
    assert -14 < level_db(added) - level_db(source[VERSE_2]) < -4


def test_no_variation_is_the_first_occurrence(verse_2_with, source):
    assert position_of(verse_2_with("variation", 0)[BAND:-BAND], source) == line(5) + BAND


def test_more_variation_strays_from_the_recording(verse_2_with, source):
    a_little, a_lot = (level_db(verse_2_with("variation", v) - source[VERSE_2]) for v in (5, 10))
    assert -60 < a_little < a_lot


def test_a_new_motif_is_other_music_at_the_same_level(workspace, song, source):
    mw.retag_section(workspace, song, "verse 2", "new")
    result = mw.render_song(workspace, song)
    samples = read(result.path)
    assert "new material" in result.text
    assert level_db(samples[VERSE_2]) == pytest.approx(level_db(source[VERSE_2]), abs=2)
    assert level_db(samples[VERSE_2] - source[VERSE_2]) > level_db(source[VERSE_2]) - 3
    assert same_start(samples, source) >= VERSE_2.start - BAND


def test_corrections_change_no_audio_now_or_later(workspace, song, source, render):
    mw.split_section(workspace, song, seconds=28.5)
    mw.relabel_section(workspace, song, 5, type="bridge")
    mw.relabel_bars(workspace, song, 13, 16, "harmony", "F#")
    assert np.array_equal(render(), source)
    mw.insert_section(workspace, song, "end", copy_of=4)
    mw.set_attribute(workspace, song, 13, 16, "energy", 5)
    assert chroma(render()[VERSE_2], RATE) == pytest.approx(chroma(source[VERSE_2], RATE), abs=0.02)


@pytest.mark.parametrize("seconds", [7, 45.5, 49.9, 277])
def test_a_fit_is_exact_and_keeps_the_opening_and_the_ending(
    workspace, song, source, render, seconds
):
    assert mw.fit_duration(workspace, song, seconds).duration == pytest.approx(seconds, abs=0.005)
    samples = render()
    assert len(samples) / RATE == pytest.approx(seconds, abs=0.02)
    assert same_start(samples, source) >= line(2 if seconds > 10 else 1)
    assert (
        position_of(source[line(24) + RATE // 2 : line(24) + RATE], samples[-3 * BAR :]) is not None
    )
    mw.undo(workspace, song)
    assert np.array_equal(render(), source)


@pytest.mark.parametrize("seconds", [-1, 2, 1e6])
def test_an_unreachable_length_gives_the_range(workspace, song, seconds):
    with pytest.raises(mw.Refusal, match=r"can reach 4\.\d to 600 s"):
        mw.fit_duration(workspace, song, seconds)


def test_drums_that_were_not_noticed_can_still_be_taken_out(workspace, song, verse_2_with, source):
    mw.relabel_bars(workspace, song, 13, 16, "groove", "none")
    assert treble_db(verse_2_with("groove", "none")) < treble_db(source[VERSE_2]) - 10


def test_an_edit_that_changes_nothing_is_not_called_a_success(workspace, song):
    mw.set_attribute(workspace, song, 13, 16, "energy", 6)
    assert "Not realized: bars 13-16" in mw.render_song(workspace, song).text


def test_new_material_lets_a_sung_pickup_in(workspace, source, opened):
    mix, word = source.copy(), slice(line(17) - RATE // 2, line(17) + RATE // 2)
    mix[word] += sung(1)[: word.stop - word.start]
    song = opened(mix)
    mw.retag_section(workspace, song, "verse 2", "new")
    assert np.allclose(read(mw.render_song(workspace, song).path)[word], mix[word], atol=1e-5)


def test_a_song_does_not_stop_dead_where_its_outro_is_near_silent(workspace, source, opened):
    mix = source.copy()
    mix[line(21) :] *= np.maximum(0.001, np.exp(-3 * np.arange(len(mix) - line(21)) / RATE))[
        :, None
    ]
    song = opened(mix)
    mw.delete_section(workspace, song, "chorus 2")
    samples = read(mw.render_song(workspace, song).path)
    assert np.diff(levels_db(samples[line(16) : line(18)])).min() > -12


def test_the_old_last_chord_does_not_swell_up_after_a_new_ending(workspace, source, opened):
    mix = source.copy()
    time_s = np.arange(len(mix) - line(24))[:, None] / RATE
    mix[line(24) :] += 0.1 * np.sin(2 * np.pi * 262 * time_s) * np.exp(-time_s / 4)
    song = opened(mix)
    mw.delete_section(workspace, song, "outro")
    samples = read(mw.render_song(workspace, song).path)
    assert np.diff(levels_db(samples[line(21) :])).max() < 1.5


def test_a_later_edit_keeps_the_pickup_and_the_last_hit_whole(workspace, source, opened):
    mix, pickup = source.copy(), slice(line(5) - RATE // 2, line(5))
    mix[pickup] += sung(1)[: pickup.stop - pickup.start]
    song = opened(mix)
    for section in ("intro", "outro"):
        mw.delete_section(workspace, song, section)
    before = read(mw.render_song(workspace, song).path)
    mw.set_attribute(workspace, song, 1, 16, "energy", "-1")
    after = read(mw.render_song(workspace, song).path)
    for start in (line(1) - BAND, line(17)):
        edge = slice(start, start + RATE // 5)
        assert level_db(before[edge]) > -40
        # The ring is of the last bar, so it may be as much softer as that.
        assert level_db(after[edge]) == pytest.approx(level_db(before[edge]), abs=1.5)


def test_a_key_change_beside_a_moved_join_adds_no_jumps(workspace, source, opened):
    mix = source.copy()
    for word in (slice(line(bar) - RATE // 2, line(bar) + RATE // 2) for bar in (13, 17)):
        mix[word] += sung(1)[: word.stop - word.start]
    song = opened(mix)
    mw.delete_section(workspace, song, "verse 2")
    result = mw.render_song(workspace, song)
    before, moved_s = read(result.path), result.joins[0].time_s - line(13) / RATE
    assert abs(moved_s) > 0.3
    mw.transpose(workspace, song, *((9, 12) if moved_s > 0 else (13, 16)), 2)
    after = read(mw.render_song(workspace, song).path)
    near, far = sorted(line(13) + int(np.sign(moved_s)) * n for n in (RATE // 20, BAND))
    assert np.array_equal(after[near:far], before[near:far])
