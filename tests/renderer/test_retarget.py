import pytest

from musicweaver.program import apply_all, duration_s
from musicweaver.renderer.retarget import JumpCosts, fit
from support.songs import program_of

SONG = program_of("intro:4:A verse:8:B chorus:8:C bridge:4:E verse:8:B chorus:8:C outro:4:D")


@pytest.mark.parametrize("seconds", [16, 30])
def test_a_short_version_plays_the_bars_to_keep_once(seconds):
    bridge = SONG.span(4)
    change = apply_all(SONG, fit(SONG, seconds, JumpCosts(SONG), keep=bridge))
    assert duration_s(change.program) == pytest.approx(seconds, abs=0.005)
    assert [bar for bar in change.trace.bar_map if bar in bridge] == list(bridge)
