"""Brings remade bars to the level that the song has at their energy, and under full scale.

The kept context and the motif's memory pull the model towards the old level, so alone it plays an
edit of energy at a fraction of its size.
"""

from itertools import groupby

import numpy as np

from ...audio.dsp.levels import decibels, rms
from ...program.energy import SYNTHESIZED_STEP_DB
from ..interface import RenderTask
from ..mask import Window
from .gaps import CROSSFADE_S

_MAX_CORRECTION_DB = 6
_PEER_BARS = 8
_KNEE = 0.8  # above this, peaks are rounded off


def level_matched(signal: np.ndarray, gap: Window, task: RenderTask) -> np.ndarray:
    """`signal`, which is the gap's, with one gain on each run of remade bars of one energy."""
    bars, lines = task.program.bars, task.layout.bar_lines
    inside = [n for n in range(1, len(lines)) if gap.start < lines[n] and lines[n - 1] < gap.stop]
    ramp = round(CROSSFADE_S * task.layout.rate)
    knots, gains = [], []
    for energy, group in groupby(
        inside, lambda n: bars[n - 1].energy if n in task.remade else None
    ):
        run = list(group)
        start, stop = (line - gap.start for line in task.layout.window(run[0], run[-1]))
        correction_db = 0.0
        if energy is not None and (wanted_db := _kept_level_db(task, energy, run[0])) is not None:
            correction_db = wanted_db - decibels(rms(signal[max(0, start) : stop]))
        gain = 10 ** (np.clip(correction_db, -_MAX_CORRECTION_DB, _MAX_CORRECTION_DB) / 20)
        knots += [start, stop - ramp]
        gains += [gain, gain]
    if set(gains) <= {1}:
        return signal
    return signal * np.interp(np.arange(len(signal)), knots, gains).astype(signal.dtype)


def _kept_level_db(task: RenderTask, energy: int, near_bar: int) -> float | None:
    """From the kept bars that are nearest in energy, and then in time. None if none is kept."""
    kept, bars = task.kept, task.program.bars
    numbers = [number for number in range(1, len(bars) + 1) if number not in task.remade]
    if kept is None or not numbers:
        return None
    numbers.sort(key=lambda number: (abs(bars[number - 1].energy - energy), abs(number - near_bar)))
    levels_db = [
        decibels(rms(kept.read(*task.layout.window(number, number))))
        + SYNTHESIZED_STEP_DB * (energy - bars[number - 1].energy)
        for number in numbers[:_PEER_BARS]
    ]
    return float(np.median(levels_db))


def soft_clipped(signal: np.ndarray) -> np.ndarray:
    """`signal`, with its peaks bent to stay under full scale. It is changed in place."""
    peaks, room = np.abs(signal) > _KNEE, 0.99 - _KNEE
    excess = np.abs(signal[peaks]) - _KNEE
    signal[peaks] = np.sign(signal[peaks]) * (_KNEE + room * np.tanh(excess / room))
    return signal
