"""Where the mix makes one revision sound other than an earlier one."""

from collections.abc import Iterator

from ...program import BarMap, LevelChange, Playback, Program
from ...program.algebra.margins import levels_after
from ...program.algebra.mix import fade_spans
from ..interface import Layout
from ..mask import Window
from .levels import fade_slopes, level_slopes
from .pauses import EDGE_S


def mix_changes(
    before: Program, after: Program, bar_map: BarMap, layout: Layout
) -> Iterator[Window]:
    """In samples of the music. The window of a new pause is the music on each side of it."""
    playback, rate = Playback(after, layout.edges_s), layout.rate
    old = levels_after(before, [*before.mix.levels, *_fades(before)], after.music_bars, bar_map)
    new = [*after.mix.levels, *_fades(after)]
    differing = [level for level in old + new if old.count(level) != new.count(level)]
    changed = Playback(after.but(mix=after.mix.but(levels=tuple(differing))), layout.edges_s)
    yield from (slopes.window for _, slopes in level_slopes(changed, rate))

    rise, fall = fade_slopes(playback, rate)
    yield from [rise] * (after.starts_abruptly and after.lead_in_s != before.lead_in_s)
    yield from [fall] * (after.ends_abruptly and after.tail_s != before.tail_s)

    edge = round(EDGE_S * rate)
    pauses_s = [
        gap.music_s for gap in playback.gaps if None in bar_map[gap.bars[0] - 1 : gap.bars[-1]]
    ]
    earlier = Playback(before)
    for gap in earlier.gaps:
        if not set(gap.bars) <= set(bar_map) and gap.bars.stop in bar_map:
            pauses_s.append(playback.music_s(bar_map.index(gap.bars.stop) + 1) - gap.downbeat_s)
    yield from (Window(round(at_s * rate) - edge, round(at_s * rate) + edge) for at_s in pauses_s)


def _fades(program: Program) -> list[LevelChange]:
    """Each as a level with no ramps, so that it can be followed through the bars as one."""
    lengths_s = {"in": program.mix.fade_in_s, "out": program.mix.fade_out_s}
    return [
        LevelChange(start=start, end=end, mute=True, ramp_s=0)
        for way, (start, end) in fade_spans(program).items()
        if lengths_s[way] and start < end
    ]
