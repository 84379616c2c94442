"""The lead-in and the tail: setting them, and what becomes of them when the bars change."""

from collections.abc import Sequence
from typing import Any

from ..change import Change, Trace
from ..model import Bar, InvalidProgram, LevelChange, Program
from ..names import Inadmissible
from .mix import carried, moved
from .operations import SetLeadIn, SetTail


def set_lead_in(program: Program, edit: SetLeadIn) -> Change:
    old_s, new_s = max(0, program.lead_in_s), max(0, edit.seconds)

    def position(old: float) -> float:
        return 1 - _share((1 - old) * old_s, new_s) if 0 < old < 1 else old

    pickup = program.pickup if edit.pickup is None else edit.pickup
    levels = moved(program.mix.levels, position)
    return _with_margin(program, 1, levels, lead_in_s=edit.seconds, pickup=pickup)


def set_tail(program: Program, edit: SetTail) -> Change:
    old_s, new_s, tail = max(0, program.tail_s), max(0, edit.seconds), len(program.bars) + 1

    def position(old: float) -> float:
        return tail + _share((old - tail) * old_s, new_s) if tail < old < tail + 1 else old

    overhang = program.overhang if edit.overhang is None else edit.overhang
    levels = moved(program.mix.levels, position)
    return _with_margin(program, tail - 1, levels, tail_s=edit.seconds, overhang=overhang)


def with_bars(
    program: Program, bars: Sequence[Bar], bar_map: Sequence[int | None], **others: Any
) -> Program:
    """`program` with other bars, which its levels follow. A pickup, an overhang or a cut into a
    bar belongs to the bar at that end, and goes when another takes its place."""
    if all(bar.pause for bar in bars):
        raise Inadmissible("W1: that would leave only pauses. Keep at least one bar of music.")
    music = [number for number, bar in enumerate(bars, 1) if not bar.pause]
    first, last = program.outer_bars
    starts, ends = _kept_ends(program, music, bar_map)
    start_scale = starts * bars[music[0] - 1].duration_s / first.duration_s
    end_scale = ends * bars[music[-1] - 1].duration_s / last.duration_s
    if len(music) == 1 < len(program.music_bars) and starts and ends:
        end_scale = 0  # two cuts that were made in copies of one bar may leave nothing of it
    return program.but(
        bars=bars,
        lead_in_s=_scaled_cut(program.lead_in_s, start_scale),
        tail_s=_scaled_cut(program.tail_s, end_scale),
        pickup=program.pickup if starts else None,
        overhang=program.overhang if ends else None,
        mix=program.mix.but(levels=levels_after(program, program.mix.levels, music, bar_map)),
        **others,
    )


def levels_after(
    program: Program,
    levels: Sequence[LevelChange],
    music_bars: Sequence[int],
    bar_map: Sequence[int | None],
) -> list[LevelChange]:
    """Where `levels` of `program` lie in a later program with those bars."""
    starts, ends = _kept_ends(program, music_bars, bar_map)
    sources = [0 if starts else None, *bar_map, len(program.bars) + 1 if ends else None]
    return carried(levels, sources, music_bars[0], music_bars[-1])


def _kept_ends(
    program: Program, music_bars: Sequence[int], bar_map: Sequence[int | None]
) -> tuple[bool, bool]:
    old = program.music_bars
    return bar_map[music_bars[0] - 1] == old[0], bar_map[music_bars[-1] - 1] == old[-1]


def _scaled_cut(margin_s: float, scale: float) -> float:
    return margin_s if margin_s >= 0 else margin_s * scale or 0.0


def _share(time_s: float, margin_s: float) -> float:
    return min(1, time_s / margin_s) if margin_s else 1


def _with_margin(program: Program, bar: int, levels: list[LevelChange], **fields: Any) -> Change:
    try:
        changed = program.but(mix=program.mix.but(levels=levels), **fields)
    except InvalidProgram as error:
        raise Inadmissible(str(error)) from None
    return Change(program=changed, trace=Trace.identity(len(program.bars)).but(footprint={bar}))
