"""Chooses bars and tempos that add up to a length, with bar lines on a video's cuts."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ..program import MAX_BARS, MAX_BEATS, MAX_TEMPO, MIN_TEMPO, bounded_tempo

_MAX_BEND = 0.07  # the share by which a tempo may be adjusted, so that phrases come out whole
_MAX_ERROR_S = 0.9
_SEARCHED_TEMPOS = np.linspace(-0.12, 0.12, 49)  # as logarithms, around the planned tempo
_ODD_BAR_COST = 0.08**2  # a short bar is as bad as bending the tempo by this much
_RULED_OUT = 1e3  # finite, so that the least bad way is taken where there is no good one


class Timeline(NamedTuple):
    bars: list[tuple[int, float]]
    """The beats and the tempo of each."""
    cuts: list[int]
    """The number of bars before each cut."""


def of_bars(count: int, beats: int, tempo: float, knots: np.ndarray) -> Timeline:
    """`knots` are logarithms of the tempo over `tempo`, at evenly spaced bars."""
    curve = np.interp(np.linspace(0, 1, min(count, MAX_BARS)), np.linspace(0, 1, len(knots)), knots)
    return Timeline([(beats, bounded_tempo(tempo * math.exp(bend))) for bend in curve], [])


def whole_phrases(bars: float, phrase_bars: int = 4) -> int:
    """A count near `bars`, in the longest phrases for which the tempo need only change a little."""
    counts = {unit: max(unit, unit * round(bars / unit)) for unit in (phrase_bars, 4, 2, 1)}
    return next(
        count
        for unit, count in counts.items()
        if unit == 1 or abs(math.log(count / bars)) <= _MAX_BEND * (1 if unit == 4 else 2)
    )


def of_length(
    seconds: float,
    beats: int,
    tempo: float,
    knots: np.ndarray,
    count_near: Callable[[float], int] = whole_phrases,
) -> Timeline:
    """The length exactly, with the tempo adjusted to the number of bars that `count_near` gives."""
    count = count_near(seconds * tempo / 60 / beats)
    draft = of_bars(count, beats, tempo, knots)
    stretch = sum(beats * 60 / bar_tempo for _, bar_tempo in draft.bars) / seconds
    if not MIN_TEMPO <= tempo * stretch <= MAX_TEMPO:
        return at_tempo(seconds, (), beats, tempo, whole_bars=True)
    return of_bars(count, beats, tempo * stretch, knots)


def at_tempo(
    seconds: float, cuts_s: Sequence[float], beats: int, tempo: float, *, whole_bars: bool
) -> Timeline:
    """The tempo exactly. Each cut gets the nearest beat, or with `whole_bars` the nearest bar line.

    Where whole bars would miss the length, the last one is held for a few more beats.
    """
    beat_s, unit = 60 / tempo, beats if whole_bars else 1
    end = max(1, round(seconds / beat_s))
    marks = {unit * round(cut_s / beat_s / unit) for cut_s in cuts_s}
    starts = [0, *sorted(mark for mark in marks if 0 < mark <= end - beats)]
    rounded_end = starts[-1] + beats * max(1, round((seconds / beat_s - starts[-1]) / beats))
    if abs(rounded_end * beat_s - seconds) <= _MAX_ERROR_S:
        end = rounded_end
    return _joined([(stop - start, tempo) for start, stop in pairwise([*starts, end])], beats)


def on_cuts(
    seconds: float, cuts_s: Sequence[float], beats: int, tempo: float, *, whole_bars: bool
) -> Timeline:
    """Every cut exactly, each shot at its own tempo. The search keeps those tempos together."""
    shots_s = [stop - start for start, stop in pairwise([0, *cuts_s, seconds])]

    def fitted(bend: float) -> tuple[float, list[tuple[int, float]]]:
        fits = [_fit_shot(shot_s, beats, tempo * math.exp(bend), whole_bars) for shot_s in shots_s]
        return sum(cost for cost, _ in fits) / len(fits) + bend**2 / 20, [shot for _, shot in fits]

    return _joined(min(map(fitted, _SEARCHED_TEMPOS))[1], beats)


def _fit_shot(
    shot_s: float, beats: int, tempo: float, whole_bars: bool
) -> tuple[float, tuple[int, float]]:
    """The cost, and the beats and tempo, of the best way to fill a shot."""
    exact = shot_s * tempo / 60
    options = []
    for count in range(max(1, int(exact) - beats), int(exact) + beats + 2):
        spare, own_tempo = count % beats, count * 60 / shot_s
        oddness = 0 if not spare else _RULED_OUT if whole_bars else 1 if 2 * spare == beats else 2.5
        cost = math.log(count / exact) ** 2 + _ODD_BAR_COST * oddness
        options.append((cost if MIN_TEMPO <= own_tempo <= MAX_TEMPO else cost + _RULED_OUT, count))
    cost, count = min(options)
    return cost, (count, bounded_tempo(count * 60 / shot_s))


def _joined(shots: Sequence[tuple[int, float]], beats: int) -> Timeline:
    """Shots of so many beats, in bars. One spare beat, and any at the end, lengthen a bar."""
    bars_of_shots = []
    for number, (count, tempo) in enumerate(shots, 1):
        whole, spare = divmod(count, beats)
        lengths = [beats] * whole
        if whole and beats + spare <= MAX_BEATS and (spare == 1 or number == len(shots)):
            lengths[-1] += spare
        elif spare:
            lengths.append(spare)
        bars_of_shots.append([(length, tempo) for length in lengths])
    cuts = list(accumulate(map(len, bars_of_shots[:-1])))
    return Timeline([bar for bars in bars_of_shots for bar in bars], cuts)
