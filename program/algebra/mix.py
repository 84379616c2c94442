"""The operations on the mix, and how its levels follow their bars through every other one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import ceil

from pydantic import ValidationError

from ..change import Change, Trace
from ..model import LevelChange, Program, explain
from ..names import Inadmissible
from ..playback import POSITION_DECIMALS, Playback
from ..timing import clock
from .operations import Fade, SetLevel, position_in

_FADE_SLACK_S = 0.05  # a length that was read from a reply is rounded


def set_level(program: Program, edit: SetLevel) -> Change:
    start, end = position_in(edit.start), position_in(edit.end)
    if not start < end <= len(program.bars) + 2:
        raise Inadmissible(f"W5: {edit.start} to {edit.end} is not a span of this song.")
    try:
        level = LevelChange(
            start=start,
            end=end,
            db=edit.db,
            mute=edit.mute,
            beep=edit.beep,
            ramp_s=edit.ramp,
            stem=edit.stem,
        )
    except ValidationError as error:
        raise Inadmissible(f"W5: a level cannot be made so: {explain(error)}.") from None
    levels = [*program.mix.levels, level]
    if edit.remove:
        levels = _without(program.mix.levels, level)
    elif level.db == 0:
        levels = [
            part
            for old in program.mix.levels
            for part in (_outside(old, start, end) if edit.stem in (None, old.stem) else [old])
        ]
    return _mixed(program.but(mix=program.mix.but(levels=levels)), start, end)


def set_fade(program: Program, fade: Fade) -> Change:
    playback = Playback(program)
    music_s = playback.stop_s - playback.start_s
    if not 0 <= fade.seconds <= music_s + _FADE_SLACK_S:
        raise Inadmissible(
            f"W5: a fade of {fade.seconds:g} s does not fit in {clock(music_s, 1)} of music. "
            f"Give 0 to {music_s:.1f} seconds."
        )
    faded = program.but(mix=program.mix.but(**{f"fade_{fade.direction}_s": fade.seconds}))
    spans = [fade_spans(either)[fade.direction] for either in (program, faded)]
    return _mixed(faded, min(start for start, _ in spans), max(end for _, end in spans))


def fade_spans(program: Program) -> dict[str, tuple[float, float]]:
    """The positions of the fade "in" and the fade "out"."""
    playback, mix = Playback(program), program.mix
    spans_s = {
        "in": (playback.start_s, playback.start_s + mix.fade_in_s),
        "out": (playback.stop_s - mix.fade_out_s, playback.stop_s),
    }
    position = playback.position_in_music
    return {way: (position(start_s), position(end_s)) for way, (start_s, end_s) in spans_s.items()}


def carried(
    levels: Iterable[LevelChange], sources: Sequence[int | None], first_bar: int, last_bar: int
) -> list[LevelChange]:
    """`levels` on new bars. `sources` has the old number of the lead-in, each bar and the tail.

    A level runs on over new material that lies inside it. If it reaches the music's `first_bar` or
    `last_bar`, it also runs on over a margin that is new.
    """
    merged: list[LevelChange] = []
    for level in levels:
        for start, end in _copies(level, sources):
            start = 0 if sources[0] is None and start <= first_bar else start
            end = len(sources) if sources[-1] is None and end >= last_bar + 1 else end
            last = merged[-1] if merged else None
            if last and same_setting(last, level) and _runs_on(last.end, start, sources):
                start = merged.pop().start
            merged.append(level.but(start=start, end=end))
    return merged


def moved(levels: Iterable[LevelChange], to: Callable[[float], float]) -> list[LevelChange]:
    """`levels` with each end put at another position, less those of which nothing is left."""
    spans = ((level, _rounded(to(level.start)), _rounded(to(level.end))) for level in levels)
    return [level.but(start=start, end=end) for level, start, end in spans if start < end]


def same_setting(this: LevelChange, that: LevelChange) -> bool:
    return this.but(start=that.start, end=that.end) == that


def _copies(level: LevelChange, sources: Sequence[int | None]) -> list[tuple[float, float]]:
    spans: list[tuple[float, float]] = []
    for new, old in enumerate(sources):
        if old is not None and level.start < old + 1 and old < level.end:
            start = _rounded(max(level.start, old) - old + new)
            if spans and spans[-1][1] == start:
                start = spans.pop()[0]
            spans.append((start, _rounded(min(level.end, old + 1) - old + new)))
    return spans


def _runs_on(end: float, start: float, sources: Sequence[int | None]) -> bool:
    between_bars = end < start and end % 1 == start % 1 == 0
    return end == start or (between_bars and set(sources[int(end) : int(start)]) == {None})


def _without(levels: Sequence[LevelChange], unwanted: LevelChange) -> list[LevelChange]:
    for index, level in enumerate(levels):
        if level.but(ramp_s=unwanted.ramp_s) == unwanted:
            return [*levels[:index], *levels[index + 1 :]]
    raise Inadmissible("The song has no level with just that span and setting.")


def _outside(level: LevelChange, start: float, end: float) -> Iterator[LevelChange]:
    if level.start < start:
        yield level.but(end=min(level.end, start))
    if level.end > end:
        yield level.but(start=max(level.start, end))


def _mixed(program: Program, start: float, end: float) -> Change:
    """No bar is remade: the engine's samples stay, and the mix scales them."""
    count = len(program.bars)
    bars = {min(max(1, bar), count) for bar in range(int(start), ceil(end))}
    return Change(program=program, trace=Trace.identity(count).but(footprint=bars))


def _rounded(position: float) -> float:
    return round(position, POSITION_DECIMALS)
