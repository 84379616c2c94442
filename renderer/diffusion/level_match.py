"""Brings remade bars to the level that the song has at their energy, and under full scale.

The kept context and the motif's memory pull the model towards the old level, so alone it plays an
edit of energy at a fraction of its size.
"""

from itertools import groupby, pairwise

import numpy as np
import torch
from torch import Tensor

from ...audio.dsp.levels import decibels, rms
from ...program.energy import SYNTHESIZED_STEP_DB
from ..interface import RenderTask
from ..mask import Window
from .ending import Ending
from .gaps import CROSSFADE_S

_MAX_CORRECTION_DB = 6
_PEER_BARS = 8
_KNEE = 0.8  # above this, peaks are rounded off


def level_matched(signal: Tensor, gap: Window, task: RenderTask, ending: Ending | None) -> Tensor:
    """`signal`, which is the gap's, with one gain on each run of remade bars of one energy."""
    bars, lines, rate = task.program.bars, task.layout.bar_lines, task.layout.rate
    inside = [n for n in range(1, len(lines)) if gap.start < lines[n] and lines[n - 1] < gap.stop]
    # A last chord is meant to die away, so only its first beat counts.
    full_until = round((ending.start_s + ending.beat_s) * rate) if ending else gap.stop
    starts, gains = [], []
    for energy, group in groupby(
        inside, lambda n: bars[n - 1].energy if n in task.remade else None
    ):
        run = list(group)
        start, stop = task.layout.window(run[0], run[-1])
        start, stop = max(0, start - gap.start), min(stop, full_until) - gap.start
        correction_db = 0.0
        if energy is not None and (wanted_db := _kept_level_db(task, energy, run[0])) is not None:
            correction_db = wanted_db - decibels(float(signal[start:stop].square().mean().sqrt()))
        starts.append(start)
        gains.append(10 ** (np.clip(correction_db, -_MAX_CORRECTION_DB, _MAX_CORRECTION_DB) / 20))
    if set(gains) <= {1}:
        return signal
    curve = torch.full_like(signal, gains[0])
    for start, stop, (before, gain) in zip(
        starts[1:], [*starts[2:], len(signal)], pairwise(gains), strict=False
    ):
        ramp = min(start, round(CROSSFADE_S * rate))
        curve[start - ramp : start] = torch.linspace(before, gain, ramp, device=signal.device)
        curve[start:stop] = gain
    return signal * curve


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


def soft_clipped(signal: Tensor) -> Tensor:
    """`signal`, with its peaks bent to stay under full scale."""
    straight, room = signal.clamp(-_KNEE, _KNEE), 0.99 - _KNEE
    return (signal - straight).div_(room).tanh_().mul_(room).add_(straight)
