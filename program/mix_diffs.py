"""Pauses, levels and fades in words: those that a song has, and those that an edit changed."""

from collections.abc import Iterator

from .algebra.margins import levels_after
from .algebra.mix import fade_spans
from .change import Change
from .model import DEFAULT_RAMP_S, LevelChange, Program
from .playback import Gap, Playback
from .timing import clock

_PAUSE_NAMES = {"silence": "pause", "clicks": "count-in", "beep": "pause with a beep"}


def mix_labels(program: Program) -> list[str]:
    playback = Playback(program)
    return [
        *(gap_label(playback, gap) for gap in playback.gaps),
        *(label for label, _ in labelled_levels(playback)),
    ]


def labelled_levels(playback: Playback) -> list[tuple[str, tuple[float, float]]]:
    """Each level and fade, with when it starts and ends."""
    program, fades = playback.program, fade_spans(playback.program)
    return [
        *(
            (level_label(playback, lv), playback.span_s(lv.start, lv.end))
            for lv in program.mix.levels
        ),
        *((label, playback.span_s(*fades[way])) for way, label in _fade_labels(playback).items()),
    ]


def mix_lines(before: Program, change: Change) -> Iterator[str]:
    """What only moved with its bars has no line."""
    after, bar_map = change.program, change.trace.bar_map
    old, new = Playback(before), Playback(after)
    for gap in old.gaps:
        if not set(gap.bars) <= set(bar_map):
            yield f"- {gap_label(old, gap)}"
    for gap in new.gaps:
        if change.trace.placed.intersection(gap.bars):
            yield f"+ {gap_label(new, gap)}"

    carried = levels_after(before, before.mix.levels, after.music_bars, bar_map)
    for level in before.mix.levels:
        copies = levels_after(before, [level], after.music_bars, bar_map)
        if not copies or any(copy in carried and copy not in after.mix.levels for copy in copies):
            yield f"- {level_label(old, level)}"
    for level in after.mix.levels:
        if level in carried:
            carried.remove(level)
        else:
            yield f"+ {level_label(new, level)}"

    old_fades, new_fades = _fade_labels(old), _fade_labels(new)
    for way in ("in", "out"):
        if getattr(before.mix, f"fade_{way}_s") != getattr(after.mix, f"fade_{way}_s"):
            yield f"+ {new_fades[way]}" if way in new_fades else f"- {old_fades[way]}"


def gap_label(playback: Playback, gap: Gap) -> str:
    bars = f"bar {gap.bars[0]}" if len(gap.bars) == 1 else f"bars {gap.bars[0]}-{gap.bars[-1]}"
    when = clock(playback.gap_start_s(gap), 2)
    return f"{_PAUSE_NAMES[gap.sound]} of {round(gap.length_s, 2):g} s at {when} ({bars})"


def level_label(playback: Playback, level: LevelChange) -> str:
    what = "beep" if level.beep else "mute" if level.mute else f"level {level.db:+g} dB"
    start_s, end_s = playback.span_s(level.start, level.end)
    ramps = f", with ramps of {level.ramp_s:g} s" * (level.ramp_s != DEFAULT_RAMP_S)
    whose = f"{level.stem}: " if level.stem else ""
    return f"{whose}{what}, {clock(start_s, 2)}-{clock(end_s, 2)}{ramps}"


def _fade_labels(playback: Playback) -> dict[str, str]:
    mix, labels = playback.program.mix, {}
    if mix.fade_in_s:
        until = clock(playback.song_s(playback.start_s + mix.fade_in_s), 1)
        labels["in"] = f"fade in over {mix.fade_in_s:g} s, until {until}"
    if mix.fade_out_s:
        since = clock(playback.song_s(playback.stop_s - mix.fade_out_s), 1)
        labels["out"] = f"fade out over {mix.fade_out_s:g} s, from {since}"
    return labels
