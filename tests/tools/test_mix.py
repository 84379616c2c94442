"""The test song's bars last 2 s from 0.6 s: intro, verse, chorus, verse, chorus, outro, 4 each."""

import numpy as np
import pytest

import musicweaver as mw
from support.signals import level_db, position_of, read, same_end, same_start
from support.singer import sung
from support.songs import RATE, program_of

STEP = 2**-15
RAMP = round(0.01 * RATE)


def at(time_s):
    return round(time_s * RATE)


def longest_silence_s(samples):
    edges = np.flatnonzero(np.diff(~samples.any(1), prepend=False, append=False)).reshape(-1, 2)
    return np.diff(edges).max() / RATE


def test_a_level_is_exact_and_touches_only_its_span_and_ramps(workspace, song, source):
    assert (
        "+ level -12 dB, 0:10.12-0:20.50"
        in mw.set_level(workspace, song, "0:10.123", "20.5s", db=-12).diff
    )
    result = mw.render_song(workspace, song)
    samples, span = read(result.path), slice(at(10.123), at(20.5))
    assert np.abs(samples[span] - source[span] * 10 ** (-12 / 20)).max() <= STEP
    assert same_start(samples, source) >= span.start - RAMP
    assert same_end(samples, source) >= len(source) - span.stop - RAMP
    assert np.allclose(result.changed, [(10.113, 20.51)], atol=1e-3)


def test_a_level_follows_its_music_and_goes_with_it(workspace, song, source, rendered):
    mw.set_level(workspace, song, "0:35", "0:36", mute=True)
    assert "mute" not in mw.delete_section(workspace, song, "verse 1").diff
    end = rendered(song)[at(34.5) - len(source) :]
    assert np.array_equal(end[: at(0.48)], source[at(34.5) :][: at(0.48)])
    assert not end[at(0.5) + 1 : at(1.5) - 1].any()
    assert "Mix: mute, 0:27.00-0:28.00" in mw.describe_song(workspace, song).text
    assert "- mute" in mw.delete_section(workspace, song, "chorus 2").diff
    assert longest_silence_s(rendered(song)) < 0.01


def test_after_a_cut_times_are_those_of_the_file(workspace, song, rendered):
    mw.delete_section(workspace, song, "verse 1")
    mw.set_level(workspace, song, "0:30", "0:31", mute=True, ramp=0)
    silent = np.flatnonzero(~rendered(song)[at(29) : at(32)].any(1))
    assert (silent[0], silent[-1]) == pytest.approx((RATE, 2 * RATE - 1), abs=1)


def test_levels_add_up_meet_without_a_dip_and_can_be_reset(workspace, song, source, rendered):
    for start, end, db in (("10s", "14s", -6), ("14s", "16s", -12), ("11s", "12s", -6)):
        mw.set_level(workspace, song, start, end, db=db)
    samples = rendered(song)
    for start_s, end_s in ((11, 12), (14, 14.005)):
        span = slice(at(start_s), at(end_s))
        assert level_db(samples[span]) - level_db(source[span]) == pytest.approx(-12, abs=0.05)
    mw.set_level(workspace, song, "start", "end", db=0)
    assert np.array_equal(rendered(song), source)


def test_a_boost_is_limited_inside_its_span_and_says_so(workspace, song, source):
    mw.set_level(workspace, song, "chorus 1", db=18)
    result = mw.render_song(workspace, song)
    samples = read(result.path)
    assert "+18 dB, 0:16.60-0:24.60 would clip" in result.text
    assert 0.9 < np.abs(samples).max() < 0.99
    assert same_start(samples, source) >= at(16.6) - RAMP
    assert same_end(samples, source) >= len(source) - at(24.6) - RAMP


def test_a_beep_is_a_tone_and_none_of_the_word(workspace, song, rendered):
    mw.set_level(workspace, song, "0:20", "0:20.5", beep=True)
    power = np.abs(np.fft.rfft(rendered(song)[at(20) : at(20.5), 0])) ** 2
    assert power[500] > 0.9999 * power.sum()


@pytest.mark.parametrize("direction", ["in", "out"])
def test_a_fade_is_smooth_and_reaches_silence(workspace, opened, rendered, source, direction):
    song = opened(np.full_like(source, 0.5))
    mw.fade(workspace, song, direction, 4)
    gain = rendered(song)[:: 1 if direction == "in" else -1, 0] / 0.5
    assert gain[0] == 0 and np.all(gain[at(4) :] == 1)
    assert 0 <= np.diff(gain).min() <= np.diff(gain).max() < 2 / at(4)
    mw.fade(workspace, song, direction, 0)
    assert np.all(rendered(song) == 0.5)


def test_a_fade_stays_at_the_end_and_is_not_copied(workspace, song, source, rendered):
    mw.fade(workspace, song, "out", 6)
    rendered(song)
    mw.insert_section(workspace, song, "end", copy_of="outro")
    result = mw.render_song(workspace, song)
    samples = read(result.path)
    assert same_start(samples, source) >= at(46.6)
    assert level_db(samples[-at(2) :]) < level_db(source[-at(2) :]) - 12
    assert result.changed[0][0] == pytest.approx(44.2, abs=0.01)


def test_a_fade_at_a_place_ends_or_starts_exactly_there(workspace, song, source, rendered):
    mw.fade(workspace, song, "out", 1, at="0:31.3")
    assert len(samples := rendered(song)) == at(31.3)
    assert same_start(samples, source) >= at(30.3)
    mw.fade(workspace, song, "in", 1, at="chorus 1")
    assert np.array_equal(rendered(song)[RATE:-RATE], source[at(17.6) : at(30.3)])


def test_a_fade_that_ends_in_mid_line_names_the_break(workspace, opened, source):
    mix = source.copy()
    mix[at(19) : at(22)] += sung(3)
    text = mw.fade(workspace, opened(mix), "out", at="0:21").text
    assert "ends in the middle of singing. The nearest break is at 0:22." in text


@pytest.mark.parametrize(
    ("place", "cut_s"), [("chorus 2", 32.6), ("0:21.7", 21.6), ("0:22", 22.1), ("0:01", 1.1)]
)
def test_a_pause_parts_the_music_on_a_beat(workspace, song, source, rendered, place, cut_s):
    assert "+ pause of 2 s" in mw.insert_pause(workspace, song, place, seconds=2).diff
    samples = rendered(song)
    assert len(samples) == len(source) + 2 * RATE
    assert same_start(samples, source) == pytest.approx(at(cut_s) - RAMP, abs=RAMP / 2)
    assert same_end(samples, source) >= len(source) - at(cut_s) - 1
    assert longest_silence_s(samples) >= 1
    assert level_db(samples[at(cut_s) : at(cut_s + 0.2)]) > -55, "the music rings out"


def test_a_pause_is_bars_like_any_others(workspace, song, source, rendered):
    mw.insert_pause(workspace, song, "chorus 2", beats=6)
    assert mw.describe_song(workspace, song).sections[4].name == "pause"
    mw.move_section(workspace, song, "pause", "verse 2")
    assert np.array_equal(rendered(song)[at(27.6) :], source[at(24.6) :])
    assert "- pause of 3 s" in mw.delete_section(workspace, song, "pause").diff
    assert np.array_equal(rendered(song), source)


def test_a_sung_pickup_comes_after_the_pause_with_its_beep(workspace, opened, source, rendered):
    mix = source.copy()
    mix[at(32) : at(34)] += sung(2)
    song = opened(mix)
    mw.set_level(workspace, song, "0:32.1", "0:32.3", mute=True)
    mw.insert_pause(workspace, song, "chorus 2", seconds=3)
    samples = rendered(song)
    assert np.array_equal(samples[at(35) : at(35.08)], mix[at(32) : at(32.08)])
    assert not samples[at(35.11) : at(35.29)].any()


def test_a_join_beside_a_pause_lies_in_it(workspace, opened, source, rendered):
    mix = source.copy()
    mix[at(32.5) : at(33.6)] += sung(1.1)
    song = opened(mix)
    mw.delete_section(workspace, song, "verse 2")
    assert abs(mw.render_song(workspace, song).joins[0].time_s - 24.6) > 0.1
    mw.insert_pause(workspace, song, "chorus 2", seconds=2, pickup=0)
    samples = rendered(song)
    assert same_start(samples, mix) > at(24.58) and same_end(samples, mix) > len(mix) - at(32.62)


def test_a_count_in_leads_up_to_the_first_downbeat(workspace, opened, source, rendered):
    mix = source.copy()
    mix[: at(0.6)] = 0
    song = opened(mix)
    mw.insert_pause(workspace, song, "start", sound="clicks")
    samples = rendered(song)
    sounding = np.flatnonzero(samples[: at(2.6)].any(1))
    onsets = sounding[np.diff(sounding, prepend=-RATE) > RATE // 10] / RATE
    assert onsets == pytest.approx([0.6, 1.1, 1.6, 2.1], abs=0.002)
    assert np.array_equal(samples[at(2.6) :], mix[at(0.6) :])


@pytest.mark.parametrize("place", ["start", "end"])
def test_a_pause_at_an_end_leaves_the_song_whole(workspace, song, source, rendered, place):
    mw.insert_pause(workspace, song, place, seconds=3, sound="beep")
    samples = rendered(song)
    assert position_of(source, samples) == (3 * RATE if place == "start" else 0)
    assert 2.5 < longest_silence_s(samples) < 2.7


@pytest.mark.parametrize("engine", ["score", "diffusion"])
def test_the_mix_works_on_a_composed_song(workspace, rendered, engine):
    song = mw.create_song(workspace, program=program_of("verse:2:B chorus:1:C", tempo=200)).song
    before, rate = rendered(song, engine=engine), 44_100
    mw.set_level(workspace, song, "0:00.5", "0:01", db=-6)
    mw.insert_pause(workspace, song, "bar 2", seconds=1)
    mw.fade(workspace, song, "out", 0.2, at="0:04.5")
    after = rendered(song, engine=engine)
    assert len(after) == 4.5 * rate
    assert np.allclose(after[rate // 2 : rate], before[rate // 2 : rate] * 0.501, atol=1e-3)
    assert np.array_equal(after[round(2.2 * rate) : 3 * rate], before[round(1.2 * rate) : 2 * rate])


@pytest.mark.parametrize(
    "step",
    [
        {"op": "set_level", "start": "0:10.1", "end": "chorus 1", "db": -3, "ramp": 1},
        {"op": "fade", "direction": "out", "at": "0:33"},
        {"op": "insert_pause", "at": "0:22", "beats": 3, "sound": "clicks"},
        {"op": "arrange", "parts": ["0:05 to 0:12", "chorus 1"]},
        {"op": "fit_duration", "seconds": 30},
    ],
)
def test_an_edits_operations_make_it_again(workspace, song, step):
    operations = mw.apply_edits(workspace, song, [step]).operations
    program = mw.describe_song(workspace, song, full=True).program
    mw.undo(workspace, song)
    mw.apply_edits(workspace, song, [operation.model_dump() for operation in operations])
    assert mw.describe_song(workspace, song, full=True).program == program


@pytest.mark.parametrize(
    ("tool", "arguments", "cause"),
    [
        (mw.set_level, {"start": "0:20", "end": "0:10", "db": -3}, "backwards"),
        (mw.set_level, {"start": "0:20", "end": "5:00", "db": -3}, "ends at 0:50.2"),
        (mw.set_level, {"start": "intro", "db": -3, "mute": True}, "one of `db`"),
        (mw.fade, {"direction": "out", "seconds": 60}, "0 to 50.2 seconds"),
        (mw.fade, {"direction": "in", "at": "end"}, "holds no music"),
        (mw.insert_pause, {"at": "verse 2", "seconds": 7200}, "0.2 to 600 seconds"),
        (mw.insert_pause, {"at": "verse 2"}, "`seconds` or as `beats`"),
    ],
)
def test_a_wrong_edit_is_refused_and_nothing_is_stored(workspace, song, tool, arguments, cause):
    with pytest.raises(mw.Refusal, match=cause):
        tool(workspace, song, **arguments)
    assert mw.describe_song(workspace, song).revision == 1


def test_one_level_is_removed_and_those_that_overlap_it_stay(workspace, song):
    mw.set_level(workspace, song, "10s", "20s", db=-6)
    alone = mw.describe_song(workspace, song, full=True).program.mix
    mw.set_level(workspace, song, "12.345s", "25s", mute=True)
    mw.set_level(workspace, song, "12.345s", "25s", mute=True, remove=True)
    assert mw.describe_song(workspace, song, full=True).program.mix == alone
    with pytest.raises(mw.Refusal, match="no level"):
        mw.set_level(workspace, song, "10s", "20s", db=-3, remove=True)
