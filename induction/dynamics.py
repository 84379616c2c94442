"""Energy and density, on scales that mean the same in every song."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..program import MAX_LEVEL
from .frames import SPECTRUM_FPS, Frames
from .grid import Grid
from .pooling import means
from .spectra import FPS

_LOUD_POP_DB = -12.5  # the downmix of a mastered chorus, about -9 LUFS in stereo
_LOUD_POP_ENERGY = 8
_DB_PER_STEP = 2.0
_ONSET_GAP_FRAMES = 4  # 40 ms
_ONSET_RISE = 0.35
_ONSETS_PER_STEP = 0.9  # a second


def loudness_db(frames: Frames, grid: Grid) -> np.ndarray:
    """Of each bar."""
    return 10 * np.log10(means(frames.power, SPECTRUM_FPS, grid.bar_edges_s) + 1e-10)


def energies(frames: Frames, grid: Grid) -> list[int]:
    return as_levels(_LOUD_POP_ENERGY + (loudness_db(frames, grid) - _LOUD_POP_DB) / _DB_PER_STEP)


def densities(frames: Frames, grid: Grid) -> list[int]:
    """From the number of onsets a second."""
    strength = frames.onsets.sum(axis=1)
    near = sliding_window_view(np.pad(strength, _ONSET_GAP_FRAMES), 2 * _ONSET_GAP_FRAMES + 1)
    background = np.convolve(strength, np.ones(21) / 21, "same")
    onsets = (strength == near.max(axis=1)) & (strength > background + _ONSET_RISE)
    rates = FPS * means(onsets.astype(np.float32), FPS, grid.bar_edges_s - _ONSET_GAP_FRAMES / FPS)
    return as_levels(rates / _ONSETS_PER_STEP)


def as_levels(values: np.ndarray) -> list[int]:
    """Whole steps. A value that hovers between two keeps the one it had."""
    levels: list[int] = []
    for value in values.clip(0, MAX_LEVEL).tolist():
        levels.append(levels[-1] if levels and abs(value - levels[-1]) < 0.75 else round(value))
    return levels
