"""Levels that follow something other than the form: a video's motion, or a stated shape."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from ..program import MAX_LEVEL, Bar, Program
from .prompt.constraints import Shape
from .video_analysis import VideoAnalysis

MAX_PLANNED_LEVEL = MAX_LEVEL - 1  # so that "more" is always possible
_MIN_MOTION_RANGE = 0.1  # a video that varies less leaves the dynamics to the form
_PHRASE_BARS = 4
_MOST_UNDER_SPEECH = 4
_ENDING_STEP = 4  # by which a big ending stands above all that came before


def following_motion(program: Program, footage: VideoAnalysis, usual_energy: int) -> Program:
    """`program` with each phrase as loud and as full as the picture under it is lively."""
    times_s = list(accumulate((bar.duration_s for bar in program.bars), initial=0.0))
    motion = np.zeros(len(program.bars))
    for first, stop in _phrases(program):
        motion[first:stop] = footage.motion_between(times_s[first], times_s[stop])
    if np.ptp(motion) < _MIN_MOTION_RANGE:
        return program
    reach = min(3.0, 1 + 4 * float(np.ptp(motion)))
    middle = float(np.clip(usual_energy, 1 + reach, MAX_PLANNED_LEVEL - reach))
    energies = np.interp(motion, (motion.min(), motion.max()), (middle - reach, middle + reach))
    return program.but(bars=list(map(_playing_at, program.bars, energies.tolist())))


def shaped(program: Program, shape: Shape, usual_energy: int) -> Program:
    bars = list(program.bars)
    ending = max(len(bars) - _PHRASE_BARS, len(bars) // 2)
    starts = [first for first, _ in _phrases(program) if ending - 1 <= first <= ending + 2]
    ending = starts[0] if starts and 0 < starts[0] < len(bars) - 1 else ending
    match shape:
        case "bed" | "steady":
            energy = min(usual_energy, _MOST_UNDER_SPEECH if shape == "bed" else MAX_LEVEL)
            groove = bars[-1].groove  # drums that come in late would be a rise
            bars = [_playing_at(bar.but(groove=groove), energy) for bar in bars]
        case "building":
            energies = np.linspace(min(3, usual_energy), MAX_PLANNED_LEVEL, len(bars))
            bars = list(map(_playing_at, bars, energies.tolist()))
        case "big ending":
            loudest = max((bar.energy for bar in bars[:ending]), default=0)
            steps = max(0, loudest + _ENDING_STEP - MAX_PLANNED_LEVEL)
            bars[:ending] = [_playing_at(bar, bar.energy - steps) for bar in bars[:ending]]
            bars[ending:] = [_playing_at(bar, MAX_PLANNED_LEVEL + 1) for bar in bars[ending:]]
        case "quiet ending":
            least = min(bar.energy for bar in bars)
            bars[ending:] = [_playing_at(bar, min(least, 3) - 1) for bar in bars[ending:]]
    return program.but(bars=bars)


def planned_level(value: int, least: int = 1) -> int:
    return min(MAX_PLANNED_LEVEL, max(least, value))


def _phrases(program: Program) -> Iterator[tuple[int, int]]:
    """As slices of the bars."""
    for span in program.spans:
        for first in range(span.start - 1, span.stop - 1, _PHRASE_BARS):
            yield first, min(first + _PHRASE_BARS, span.stop - 1)


def _playing_at(bar: Bar, energy: float) -> Bar:
    density = planned_level(round(1.5 + 0.7 * energy), least=2)
    return bar.but(energy=planned_level(round(energy)), density=density)
