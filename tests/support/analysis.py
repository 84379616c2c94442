"""Inputs for single stages of induction."""

import numpy as np

from musicweaver.induction.beats.grid import BeatGrid
from musicweaver.induction.features.frames import Features


def even_grid(bars):
    return BeatGrid(np.arange(4 * bars + 1) / 2, np.arange(0, 4 * bars + 1, 4), "4/4", 1.0)


def repeated(features, times):
    return Features(*(np.concatenate([series] * times) for series in vars(features).values()))
