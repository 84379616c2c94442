"""Brings a mix to its loudness without clipping."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

TARGET_LUFS = -14.0
BLOCK_SAMPLES = 64
_REACH_BLOCKS = 8  # the limiter starts to act 23 ms before a peak, at 44.1 kHz
LIMITER_REACH_SAMPLES = (2 * _REACH_BLOCKS + 2) * BLOCK_SAMPLES

_CEILING = 10 ** (-1 / 20)
_SHORTEST_MEASURED_S = 0.5  # the loudness standard needs one block of 400 ms
_LONGEST_MEASURED_S = 300


def master_gain(mix: np.ndarray, rate: int) -> float:
    """The gain that brings `mix`, of shape (2, samples), to the target loudness."""
    import pyloudnorm  # slow to import, and needed only for a song's first render

    excess = max(0, mix.shape[1] - _LONGEST_MEASURED_S * rate) // 2
    measured = mix[:, excess : mix.shape[1] - excess].T
    if len(measured) < _SHORTEST_MEASURED_S * rate:
        measured = np.resize(measured, (round(_SHORTEST_MEASURED_S * rate), 2))
    loudness = pyloudnorm.Meter(rate).integrated_loudness(measured)
    return float(10 ** ((TARGET_LUFS - loudness) / 20)) if math.isfinite(loudness) else 1.0


def limited(mix: np.ndarray) -> np.ndarray:
    """`mix` with its peaks held under -1 dB. Its length must be a whole number of blocks.

    The gain at a sample depends only on the samples within the limiter's reach, so any window of
    a song comes out as it does in the whole.
    """
    blocks = mix.reshape(2, -1, BLOCK_SAMPLES)
    peaks = np.maximum(blocks.max(axis=(0, 2)), -blocks.min(axis=(0, 2)))
    allowed = _CEILING / np.maximum(peaks, _CEILING)
    # The minimum reaches a block farther than the mean, to cover the ramp between two blocks.
    held = _windows(allowed, _REACH_BLOCKS + 1).min(axis=1)
    gains = _windows(held, _REACH_BLOCKS).mean(axis=1)
    slopes = np.diff(gains, append=gains[-1])
    ramp = np.arange(BLOCK_SAMPLES, dtype=np.float32) / BLOCK_SAMPLES
    return (blocks * (gains[:, None] + slopes[:, None] * ramp)).reshape(2, -1)


def _windows(values: np.ndarray, reach: int) -> np.ndarray:
    return sliding_window_view(np.pad(values, reach, mode="edge"), 2 * reach + 1)
