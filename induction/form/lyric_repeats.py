"""Detection of repeated lyrics: their vowels follow in the same order, beat for beat."""

import numpy as np

from ..beats.grid import BeatGrid
from ..features.pooling import means, subdivided
from .similarity import DiagonalMeans
from .vowel_net import SINGING_FPS, Singing

_SLOTS = 6  # in a beat
_LINE_S = 5.5
_FAR_S = 20.0  # a repeat nearer than this is the same section going on
_POWER_FLOOR = 0.03  # of a sung line's power, so that two rests are not alike


def word_repeats(singing: Singing, grid: BeatGrid, bars: range) -> np.ndarray:
    """For each bar, how alike its line is to the closest: about 0.8 for the same words, or 0.3."""
    bar_starts = grid.bar_starts[bars.start : bars.stop + 1]
    edges_s = grid.edges_s[bar_starts[0] : bar_starts[-1] + 1]
    apart = np.abs(edges_s[:-1, None] - edges_s[:-1]) > _FAR_S
    best = (line_similarity(singing, edges_s) * apart).max(axis=1)
    return np.add.reduceat(best, bar_starts[:-1] - bar_starts[0]) / np.diff(bar_starts)


def line_similarity(singing: Singing, edges_s: np.ndarray) -> np.ndarray:
    """(beats, beats): the cosine between the lines that are sung around each two."""
    slots_s = subdivided(edges_s, _SLOTS)
    clarity, vowels = (means(s, SINGING_FPS, slots_s) for s in (singing.clarity, singing.vowels))
    beats = _whitened(vowels, clarity).reshape(len(edges_s) - 1, -1)
    radius = round(_LINE_S / 2 / np.median(np.diff(edges_s)))
    products = DiagonalMeans(np.pad(beats @ beats.T, radius)).of_length(2 * radius + 1)
    powers = products.diagonal().clip(0)
    usual = np.average(powers, weights=clarity.reshape(len(beats), -1).mean(axis=1) + 1e-6)
    sizes = np.sqrt(powers + _POWER_FLOOR * usual + 1e-9)
    return products / np.outer(sizes, sizes)


def _whitened(vowels: np.ndarray, clarity: np.ndarray) -> np.ndarray:
    """Less the singer's mean timbre, and half whitened, so that loudness does not decide alone."""
    vowels = vowels - np.outer(clarity, vowels.sum(axis=0) / (clarity.sum() + 1e-6))
    variances, axes = np.linalg.eigh(vowels.T @ vowels / len(vowels))
    return vowels @ axes / (variances.clip(0) + 1e-6) ** 0.25
