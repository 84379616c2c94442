"""The test recording's bars last 2 s from 0.6 s. Its six sections have 4 each."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

import musicweaver as mw
from support.signals import level_db, position_of, same_end, same_start
from support.songs import RATE, program_of

FORM = "intro:8:A verse:16:B chorus:8:C verse:16:B bridge:4:E chorus:8:C outro:4:D"


def at(time_s):
    return round(time_s * RATE)


@pytest.fixture
def composed(workspace):
    """It lasts 128 s."""
    return mw.create_song(workspace, program=program_of(FORM)).song


@pytest.fixture
def bars_by_type(workspace):
    def count(song):
        sections = mw.describe_song(workspace, song, full=True).program.sections
        return Counter(section.type for section in sections for _ in range(section.bars))

    return count


@pytest.fixture
def origins(workspace):
    return lambda song: [
        b.origin for b in mw.describe_song(workspace, song, full=True).program.bars
    ]


@pytest.mark.parametrize("seconds", [15, 30, 60])
def test_a_short_cut_holds_the_chorus(workspace, composed, bars_by_type, seconds):
    assert mw.fit_duration(workspace, composed, seconds).duration == pytest.approx(seconds)
    assert bars_by_type(composed)["chorus"] >= 4


@pytest.mark.parametrize("seconds", [15, 30])
def test_a_short_cut_has_the_recordings_own_ending(workspace, song, origins, seconds):
    mw.fit_duration(workspace, song, seconds)
    assert origins(song)[-2:] == [23, 24]


@pytest.mark.parametrize("dies_s", [42.6, 45.2])
def test_a_short_cut_leaves_out_a_dying_end(workspace, opened, source, rendered, dies_s):
    dying = source.copy()
    dying[at(dies_s) :] *= 0.01
    song = opened(dying)
    mw.fit_duration(workspace, song, 20)
    samples = rendered(song)
    assert len(samples) / RATE == pytest.approx(20, abs=0.02)
    assert level_db(samples[-at(3) : -at(2)]) > level_db(source) - 15


def test_padding_after_a_recording_that_stops_dead_does_not_click(
    workspace, opened, source, rendered
):
    offset = source + 0.05
    song = opened(offset)
    mw.apply_edits(workspace, song, [{"op": "set_tail", "seconds": 3}])
    assert np.abs(np.diff(rendered(song)[at(50.1) :], axis=0)).max() < 0.01


@pytest.mark.parametrize(
    ("hit_at", "seconds"), [(12, 30), (0, 20), (1.1, 20), (25.3, 60), (9, None)]
)
def test_a_hit_lands_with_its_bar_untouched(workspace, song, source, rendered, hit_at, seconds):
    mw.fit_duration(workspace, song, seconds, hit="chorus 1", hit_at=hit_at)
    samples = rendered(song)
    bar = source[at(16.61) : at(18.6)]
    found = position_of(bar, samples[max(0, at(hit_at - 0.1)) : at(hit_at + 2.2)])
    assert found / RATE == pytest.approx(min(hit_at, 0.1) + 0.01, abs=0.02)
    assert len(samples) / RATE == pytest.approx(seconds or hit_at + 33.6, abs=0.02)
    assert seconds or same_end(samples, source) >= at(33.6)


@pytest.mark.parametrize("hit_at", [25, 27.4, 29.2])
def test_after_a_late_hit_the_song_plays_on_and_fades(workspace, song, source, rendered, hit_at):
    assert "Warning" not in mw.fit_duration(workspace, song, 30, hit="chorus 2", hit_at=hit_at).text
    samples, untouched = rendered(song), source[at(32.61) :][: at(min(1.98, 29.48 - hit_at))]
    assert len(samples) / RATE == pytest.approx(30, abs=0.02)
    assert position_of(untouched, samples[at(hit_at - 0.1) :]) / RATE == pytest.approx(
        0.11, abs=0.02
    )
    assert not samples[-1].any()


def test_a_bar_or_a_moment_is_kept_without_its_section(workspace, composed):
    removed = mw.fit_duration(workspace, composed, 30, keep=["bar 12", "1:11"]).removed
    assert not [span for span in removed for bar in (12, 36) if span[0] <= bar <= span[1]]


def test_a_loop_can_keep_a_section(workspace, composed, bars_by_type):
    mw.fit_duration(workspace, composed, 40, method="loop", keep="verse 2")
    assert bars_by_type(composed)["verse"] >= 16


def test_several_places_are_kept_whole(workspace, composed, bars_by_type):
    removed = mw.fit_duration(workspace, composed, 40, keep=["bridge", "0:20 to 0:28"]).removed
    assert bars_by_type(composed)["bridge"] == 4
    assert not [span for span in removed if span[0] <= 14 and span[1] >= 11]


def test_a_fit_leaves_a_doubled_chorus_or_refuses(workspace, composed, bars_by_type):
    mw.insert_section(workspace, composed, "outro", copy_of="last chorus")
    with pytest.raises(
        mw.Refusal, match=r"earlier edits .* 32\.0 s\. It can be made 3\d s.*keep_edits=false"
    ):
        mw.fit_duration(workspace, composed, 30)
    freed = mw.fit_duration(workspace, composed, 30, keep_edits=False, dry_run=True)
    assert freed.duration == pytest.approx(30, abs=0.001)
    for seconds in (70, 50):
        mw.fit_duration(workspace, composed, seconds)
        assert bars_by_type(composed)["chorus"] >= 16


def test_a_fit_is_not_bound_by_an_earlier_one(workspace, composed):
    mw.fit_duration(workspace, composed, 300)
    assert mw.fit_duration(workspace, composed, 30).duration == pytest.approx(30, abs=0.001)


def test_a_long_fit_of_many_joins_is_exact_in_its_file(workspace, song, rendered):
    mw.delete_bars(workspace, song, 7, 10)
    rendered(song)
    mw.fit_duration(workspace, song, 590, hit="outro", hit_at=500)
    assert len(rendered(song)) / RATE == pytest.approx(590, abs=0.011)


def test_an_excerpt_is_one_stretch_from_the_chorus_that_fades(workspace, song, source, rendered):
    mw.fit_duration(workspace, song, 15, method="excerpt")
    samples = rendered(song)
    assert len(samples) / RATE == pytest.approx(15, abs=0.001)
    start_s = position_of(samples[at(0.1) : at(12)], source) / RATE - 0.1
    assert min(abs(start_s - chorus_s) for chorus_s in (16.6, 32.6)) < 0.05
    assert not samples[-1].any()


def test_an_excerpt_holds_a_pause_that_was_added(workspace, song):
    mw.insert_pause(workspace, song, "start", beats=4, sound="clicks")
    assert mw.fit_duration(workspace, song, 15, method="excerpt").removed[0][0] > 2
    assert mw.describe_song(workspace, song).duration == pytest.approx(15, abs=0.001)


def test_an_excerpt_can_land_a_hit(workspace, song, source, rendered):
    mw.fit_duration(workspace, song, 15, method="excerpt", hit="chorus 2", hit_at=5)
    assert same_start(rendered(song)[at(5) :], source[at(32.6) :]) > at(7)


def test_speed_cuts_nothing(workspace, song, origins):
    result = mw.fit_duration(workspace, song, 42, method="speed")
    assert result.duration == pytest.approx(42, abs=0.005)
    assert origins(song) == list(range(1, 25))
    assert "Warning: it is 21% faster" in result.text


@pytest.mark.parametrize("seconds", [16, 25, 80])
def test_a_loops_end_runs_into_its_start(workspace, song, source, rendered, seconds):
    mw.fade(workspace, song, "out")
    mw.fit_duration(workspace, song, seconds, method="loop")
    samples = rendered(song)
    assert len(samples) / RATE == pytest.approx(seconds, abs=0.02)
    assert (
        position_of(np.concatenate([samples[-at(0.1) :], samples[: at(0.1)]]), source) is not None
    )


def test_a_loop_of_shifted_bars_does_not_click_and_says_so(workspace, song, rendered):
    mw.transpose(workspace, song, 1, "end", 1)
    assert "not a plain recording" in mw.fit_duration(workspace, song, 8, method="loop").text
    assert np.abs(rendered(song)[[-1, 0]]).max() < 0.001


def test_a_section_is_fitted_alone_by_a_varied_route(workspace, song, source, rendered, origins):
    mw.fit_duration(workspace, song, 45, section="intro")
    rows = mw.describe_song(workspace, song).sections
    assert (len(rows), rows[0].end - rows[0].start) == (6, pytest.approx(45, abs=0.02))
    assert same_end(rendered(song), source) > at(41)
    assert len({(a, b) for a, b in pairwise(origins(song)) if b != a + 1}) > 1


def test_each_take_is_another_answer(workspace, composed):
    takes = [mw.fit_duration(workspace, composed, 45, take=n, dry_run=True) for n in (1, 2, 3)]
    assert len({take.removed for take in takes}) == 3
    assert [take.duration for take in takes] == pytest.approx([45] * 3)
    mw.fit_duration(workspace, composed, 45)
    with pytest.raises(mw.Refusal, match="call undo first"):
        mw.fit_duration(workspace, composed, 45, take=2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "Give `seconds`"),
        ({"seconds": 30, "hit": "bridge"}, "together"),
        ({"seconds": 30, "hit": "bridge", "hit_at": 31}, "not inside 30 s"),
        ({"seconds": 30, "hit": "bridge", "hit_at": 5, "keep": "verse 1"}, "keep less"),
        ({"seconds": 30, "hit": "end", "hit_at": 5}, "after the last bar"),
        ({"seconds": 20, "keep": "verse 1"}, r"32\.0 s"),
        ({"seconds": 20, "method": "speed"}, r"64\.0 to 256\.0 s"),
        ({"seconds": 200, "method": "excerpt"}, r"128\.0 s"),
        ({"seconds": 20, "method": "loop", "section": 1}, "A `section`"),
    ],
)
def test_a_fit_that_cannot_be_says_what_can(workspace, composed, arguments, cause):
    with pytest.raises(mw.Refusal, match=cause):
        mw.fit_duration(workspace, composed, **arguments)
