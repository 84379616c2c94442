"""Smoothing of each beat's scores with those of its repeats, found by self-similarity.

The voice and the fills differ each time that a passage comes, and its chords and bar lines do not.
"""

import numpy as np

from .pooling import unit

_WINDOW_BEATS = 1024  # so that a long mix does not take quadratic time
_RADIUS_BEATS = 4  # on each side, that must be alike too
_NEAREST_BEATS = 8
_REPEATS = 4
_MIN_SIMILARITY = 0.4  # at which a repeat counts for nothing
_WEIGHT = 1.5


def pooled_with_repeats(scores: np.ndarray, features: np.ndarray) -> np.ndarray:
    """`scores` and `features` have a row for each beat. Beats are compared by their features."""
    windows = np.array_split(np.arange(len(scores)), 1 + len(scores) // _WINDOW_BEATS)
    return np.vstack([_pooled(scores[beats], features[beats]) for beats in windows])


def _pooled(scores: np.ndarray, features: np.ndarray) -> np.ndarray:
    count = len(scores)
    vectors = unit(features - features.mean(axis=0))
    cosines = np.pad(vectors @ vectors.T, _RADIUS_BEATS)
    shifts = range(2 * _RADIUS_BEATS + 1)
    similarity = np.sum([cosines[n : n + count, n : n + count] for n in shifts], axis=0)
    similarity /= len(shifts)
    similarity[np.abs(np.arange(count)[:, None] - np.arange(count)) < _NEAREST_BEATS] = 0
    repeats = similarity.argsort(axis=1)[:, -_REPEATS:]
    weights = _WEIGHT * (np.take_along_axis(similarity, repeats, axis=1) - _MIN_SIMILARITY).clip(0)
    pooled = scores + np.einsum("br,brs->bs", weights, scores[repeats])
    return pooled / (1 + weights.sum(axis=1, keepdims=True))
