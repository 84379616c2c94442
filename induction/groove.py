"""Each bar's groove."""

import numpy as np

from ..program import Groove
from .frames import Frames
from .grid import Grid
from .pooling import centred, peaks, subdivided
from .spectra import FPS


def grooves(frames: Frames, grid: Grid) -> list[Groove]:
    onsets = peaks(frames.onsets, FPS, centred(subdivided(grid.edges_s, 4)))[::4]
    return [_groove(bar) for bar in grid.by_bar(onsets)]


def _groove(beats: np.ndarray) -> Groove:
    low, high = beats[:, :2].mean(axis=1), beats[:, 13:].mean(axis=1)
    if high.max() < 0.08:
        return "none"
    return "four_on_floor" if low.min() > 0.4 else "backbeat"
