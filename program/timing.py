"""Bars to seconds and back. Time follows from the program alone."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from .model import MAX_TEMPO, MIN_TEMPO, Bar, Program


class BarTiming(NamedTuple):
    lead_in_s: float
    tempos: list[float]
    tail_s: float


def bar_times(program: Program) -> list[float]:
    """When each bar starts, and then when the last one ends, in seconds."""
    return list(accumulate((bar.duration_s for bar in program.bars), initial=program.lead_in_s))


def duration_s(program: Program) -> float:
    return bar_times(program)[-1] + program.tail_s


def bar_at(program: Program, time_s: float) -> int:
    """The bar that sounds at `time_s`: the first or the last where the time lies outside them."""
    return min(len(program.bars), max(1, bisect_right(bar_times(program), time_s)))


def line_nearest(program: Program, time_s: float) -> int:
    """The bar that starts nearest to `time_s`: one past the last, where that is the song's end."""
    distances = [abs(line_s - time_s) for line_s in bar_times(program)]
    return distances.index(min(distances)) + 1


def beat_shares(bar: Bar, recorded: Sequence[float] = ()) -> Sequence[float]:
    """How far through `bar` each beat falls: as `recorded`, if that has its beats, else evenly."""
    return recorded if len(recorded) == bar.beats else [n / bar.beats for n in range(bar.beats)]


def bounded_tempo(tempo: float) -> float:
    """The nearest tempo that a bar may have, to two decimals."""
    return min(MAX_TEMPO, max(MIN_TEMPO, round(float(tempo), 2)))


def bar_samples(beats: int, tempo: float, rate: int) -> int:
    """A bar's length. Each bar is rounded alone, so it keeps its length wherever it is moved."""
    return round(beats * 60 / tempo * rate)


def fit_grid(
    bar_times_s: Sequence[float], beats: Sequence[int], rate: int, length_samples: int
) -> BarTiming:
    """The lead-in, tempos and tail that put bar lines at these times and add up to the length.

    Tempos have two decimals, and each makes up for the rounding of those before it.
    """
    lead_in_samples = position = max(0, round(bar_times_s[0] * rate))
    tempos = []
    for count, stop_s in zip(beats, bar_times_s[1:], strict=True):
        wanted_samples = max(1.0, min(stop_s * rate, length_samples) - position)
        tempo = bounded_tempo(count * 60 * rate / wanted_samples)
        while position + bar_samples(count, tempo, rate) > length_samples:
            if tempo >= MAX_TEMPO:
                raise ValueError("the bars run past the end of the audio")
            tempo = round(tempo + 0.01, 2)
        position += bar_samples(count, tempo, rate)
        tempos.append(tempo)
    # Six decimals name a sample exactly, at any rate up to 500 kHz.
    tail_s = round((length_samples - position) / rate, 6)
    return BarTiming(round(lead_in_samples / rate, 6), tempos, tail_s)


def clock(time_s: float, decimals: int = 0) -> str:
    """`time_s` as m:ss."""
    minutes, seconds = divmod(round(max(0, time_s), decimals), 60)
    return f"{minutes:.0f}:{seconds:0{3 + decimals if decimals else 2}.{decimals}f}"
