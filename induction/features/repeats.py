"""Pools what was heard in a beat with what was heard in its repeats.

The voice and the fills differ each time that a passage comes, and its chords and bar lines do not.
"""

import numpy as np

from .pooling import unit

_WINDOW_BEATS = 1024  # so that a long mix does not take quadratic time
_REACH_BEATS = 4  # on each side, that must be alike too
_NEAREST_BEATS = 8
_REPEATS = 4
_UNLIKE = 0.4  # the likeness at which a repeat counts for nothing
_WEIGHT = 1.5


def pooled_with_repeats(scores: np.ndarray, sounds: np.ndarray) -> np.ndarray:
    """`scores` and `sounds` have a row for each beat. Beats are compared by their sounds."""
    windows = np.array_split(np.arange(len(scores)), 1 + len(scores) // _WINDOW_BEATS)
    return np.vstack([_pooled(scores[beats], sounds[beats]) for beats in windows])


def _pooled(scores: np.ndarray, sounds: np.ndarray) -> np.ndarray:
    count = len(scores)
    vectors = unit(sounds - sounds.mean(axis=0))
    alike = np.pad(vectors @ vectors.T, _REACH_BEATS)
    shifts = range(2 * _REACH_BEATS + 1)
    likeness = np.sum([alike[n : n + count, n : n + count] for n in shifts], axis=0) / len(shifts)
    likeness[np.abs(np.arange(count)[:, None] - np.arange(count)) < _NEAREST_BEATS] = 0
    repeats = likeness.argsort(axis=1)[:, -_REPEATS:]
    weights = _WEIGHT * (np.take_along_axis(likeness, repeats, axis=1) - _UNLIKE).clip(0)
    pooled = scores + np.einsum("br,brs->bs", weights, scores[repeats])
    return pooled / (1 + weights.sum(axis=1, keepdims=True))
