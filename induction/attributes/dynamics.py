"""Energy and density, on scales that mean the same in every song."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...program import MAX_LEVEL
from ...program.energy import ANALYSIS_LEVELS_DB
from ..beats.grid import BeatGrid
from ..features.frames import SPECTRUM_FPS, Features
from ..features.pooling import means
from ..features.spectrogram import FPS

_ONSET_GAP_FRAMES = 4  # 40 ms
_BACKGROUND_FRAMES = 21
_REGISTERS = [0, 4, 11]  # of the onset bands: low, middle and high
_ONSET_FLUX = 0.7
_ONSETS_PER_STEP = 1.7  # a second


def energies(features: Features, grid: BeatGrid) -> list[int]:
    loudness_db = 10 * np.log10(means(features.power, SPECTRUM_FPS, grid.bar_edges_s) + 1e-10)
    return as_levels(np.interp(loudness_db, ANALYSIS_LEVELS_DB, range(MAX_LEVEL + 1)))


def densities(features: Features, grid: BeatGrid) -> list[int]:
    """From the number of onsets a second, counted apart in three registers."""
    strengths = np.add.reduceat(features.onsets, _REGISTERS, axis=1)

    def around(width: int) -> np.ndarray:
        padded = np.pad(strengths, ((width // 2, width // 2), (0, 0)))
        return sliding_window_view(padded, width, axis=0)

    highest = strengths == around(2 * _ONSET_GAP_FRAMES + 1).max(axis=2)
    distinct = strengths > around(_BACKGROUND_FRAMES).mean(axis=2) + _ONSET_FLUX
    onsets = (highest & distinct).sum(axis=1, dtype=np.float32)
    rates = FPS * means(onsets, FPS, grid.bar_edges_s - _ONSET_GAP_FRAMES / FPS)
    return as_levels(rates / _ONSETS_PER_STEP)


def as_levels(values: np.ndarray) -> list[int]:
    """Whole steps. A value that hovers between two keeps the one it had."""
    levels: list[int] = []
    for value in values.clip(0, MAX_LEVEL).tolist():
        levels.append(levels[-1] if levels and abs(value - levels[-1]) < 0.75 else round(value))
    return levels
