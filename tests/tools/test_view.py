import pytest

import musicweaver as mw
from musicweaver.tools.view import show_song


def test_each_bar_is_followed_through_a_move_a_copy_and_an_undo(workspace, song):
    def first_bars_now(since):
        return show_song(workspace, song, since=since).detail.bars_now[::4]

    mw.move_section(workspace, song, "chorus 1", 1)
    assert first_bars_now(1) == (5, 9, 1, 13, 17, 21)
    mw.undo(workspace, song)
    mw.insert_section(workspace, song, 1, copy_of="outro")
    mw.delete_section(workspace, song, "intro")
    assert first_bars_now(1) == (None, 5, 9, 13, 17, 21)
    assert first_bars_now(2) == (9, None, 5, 13, 17, 21)


def test_the_mix_is_given_in_the_times_of_the_file(workspace, song):
    mw.set_level(workspace, song, "10s", "12.5s", db=-6)
    mw.fade(workspace, song, "out", 4)
    mw.insert_pause(workspace, song, "start", sound="clicks")
    assert show_song(workspace, song).detail is None
    detail = show_song(workspace, song, since=1).detail
    spans = [*detail.pauses, detail.fades["in"], *detail.levels, detail.fades["out"]]
    times = [time for span in spans for time in (span.start, span.end)]
    assert times == pytest.approx([0, 2, 2, 2, 12, 14.5, 48.2, 52.2], abs=1e-3)
