"""The test song's bars last 2 s from 0.6 s: intro, verse, chorus, verse, chorus, outro, 4 each."""

import numpy as np
import pytest

import musicweaver as mw
from support.signals import level_db, position_of, same_end, same_start
from support.singer import sung
from support.songs import RATE, form_of, program_of

DECLICK = RATE // 100


def at(time_s):
    return round(time_s * RATE)


@pytest.fixture
def with_a_line(source, opened):
    def song_of(start_s, stop_s):
        mix = source.copy()
        mix[at(start_s) :][: at(stop_s - start_s)] += sung(stop_s - start_s)
        return opened(mix), mix

    return song_of


def test_ranges_start_exactly_and_end_on_the_recording(workspace, song, source, rendered):
    result = mw.arrange(workspace, song, ["0:09.3 to 0:17", "0:33 to end"])
    assert "starts 0.70 s into its first bar" in result.diff
    samples = rendered(song)
    assert same_start(samples[DECLICK:], source[at(9.3) + DECLICK :]) > at(5)
    assert same_end(samples, source) > at(15)
    assert len(samples) / RATE == pytest.approx(7.3 + 17.6, abs=0.011)


@pytest.mark.parametrize(("start_s", "stop_s"), [(9.3, 9.9), (0.2, 49.5), (8.6, 16.6), (1, 48)])
def test_one_range_is_the_recordings_own_samples(
    workspace, song, source, rendered, start_s, stop_s
):
    mw.arrange(workspace, song, [f"{start_s}s to {stop_s}s"])
    samples = rendered(song)
    assert len(samples) == pytest.approx(at(stop_s - start_s), abs=1)
    inner = samples[DECLICK : -at(0.5) if stop_s > 48.6 else -DECLICK]
    assert position_of(inner, source) == pytest.approx(at(start_s) + DECLICK, abs=1)
    assert not samples[0].any() or np.abs(samples[0]).max() < 1e-4


def test_a_range_of_a_range_counts_from_its_own_start(workspace, song, source, rendered):
    mw.arrange(workspace, song, ["0:09.3 to 0:40"])
    mw.arrange(workspace, song, ["0:01 to end"])
    assert position_of(rendered(song)[DECLICK:-DECLICK], source) == at(10.3) + DECLICK
    assert mw.describe_song(workspace, song).duration == pytest.approx(29.7)


def test_sections_give_a_form_that_rings_out(workspace, song, rendered):
    mw.arrange(workspace, song, ["chorus 1", "verse 1", "chorus 1"])
    program = mw.describe_song(workspace, song, full=True).program
    assert form_of(program) == "chorus:4:C verse:4:B chorus:4:C"
    assert [bar.source.bar for bar in program.bars] == [*range(9, 13), *range(5, 13)]
    samples = rendered(song)
    assert level_db(samples[at(24.05) : at(24.3)]) > -50 > level_db(samples[-DECLICK:]) + 30


def test_a_change_of_tempo_keeps_an_exact_start_on_its_music(workspace, song):
    mw.arrange(workspace, song, ["0:10.1 to 0:20.1"])
    assert mw.set_attribute(workspace, song, 1, "end", "tempo", 240).duration == pytest.approx(5)


@pytest.mark.parametrize(
    ("first", "last", "lead_in_s", "bars", "tail_s"),
    [
        ("0:00", "0:44", 0, 22, 30),
        ("start", "0:39", 1, 24, 30),
        (1, 2, 40, 22, 30),
        ("1:30", "end", 40, 24, 2),
        ("outro", "end", 40, 20, 3),
    ],
)
def test_the_lead_in_and_the_tail_are_cut_like_the_rest(
    workspace, first, last, lead_in_s, bars, tail_s
):
    song = mw.create_song(workspace, program=program_of(lead_in_s=40, tail_s=30)).song
    mw.delete_bars(workspace, song, first, last)
    program = mw.describe_song(workspace, song, full=True).program
    assert (program.lead_in_s, len(program.bars), program.tail_s) == (lead_in_s, bars, tail_s)


def test_a_cut_lead_in_leaves_the_rest_of_the_recording(workspace, song, source, rendered):
    mw.delete_bars(workspace, song, "start", "0:00.5")
    assert np.array_equal(rendered(song)[DECLICK:], source[at(0.5) + DECLICK :])


@pytest.mark.parametrize(
    "step",
    [
        {"op": "delete_bars", "first_bar": 1, "last_bar": "intro"},
        {"op": "delete_section", "section": "intro"},
        {"op": "arrange", "parts": ["verse 1 to end"]},
    ],
)
def test_a_song_that_starts_at_a_section_keeps_its_pickup(workspace, with_a_line, rendered, step):
    song, mix = with_a_line(7.6, 10)
    assert "with the sung pickup" in mw.apply_edits(workspace, song, [step]).diff
    assert position_of(mix[at(7.6) : at(12)], rendered(song)) < at(0.7)


def test_a_song_that_ends_early_finishes_its_line(workspace, with_a_line, rendered):
    song, mix = with_a_line(29, 34)
    mw.delete_bars(workspace, song, "0:33", "end")
    samples = rendered(song)
    assert at(33.95) < same_start(samples, mix) < at(35)
    assert level_db(samples[-RATE // 10 :]) < -70


def test_a_fit_among_other_edits_is_still_exact(workspace, with_a_line):
    song, _ = with_a_line(7.6, 10)
    steps = [{"op": "delete_section", "section": 1}, {"op": "fit_duration", "seconds": 25}]
    assert mw.apply_edits(workspace, song, steps).duration == pytest.approx(25, abs=0.005)
