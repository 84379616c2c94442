"""Brings a mix to its loudness without clipping."""

import math

import numpy as np

from ....audio.dsp.limiter import BLOCK_SAMPLES, gain_curve

TARGET_LUFS = -14.0
_LOOKAHEAD_BLOCKS = 8  # the limiter starts to act 23 ms before a peak, at 44.1 kHz
LIMITER_REACH_SAMPLES = (2 * _LOOKAHEAD_BLOCKS + 2) * BLOCK_SAMPLES

_CEILING = 10 ** (-1 / 20)


def master_gain(mix: np.ndarray, rate: int) -> float:
    """The gain that brings `mix`, of shape (2, samples), to the target loudness (ITU-R BS.1770)."""
    from pyloudnorm import Meter  # it loads scipy.signal, which only a first render should wait for

    meter = Meter(rate)
    if (repeats := math.ceil(meter.block_size * rate / mix.shape[1])) > 1:
        mix = np.tile(mix, repeats)
    loudness = float(meter.integrated_loudness(mix.T))
    return 10 ** ((TARGET_LUFS - loudness) / 20) if math.isfinite(loudness) else 1.0


def mastering_curve(mix: np.ndarray, gain: float) -> np.ndarray:
    """`gain` for each sample, less where `mix` would pass -1 dB. It must be whole blocks."""
    blocks = mix.reshape(2, -1, BLOCK_SAMPLES)
    peaks = np.maximum(blocks.max(axis=(0, 2)), -blocks.min(axis=(0, 2)))
    return gain_curve(_CEILING / np.maximum(peaks, _CEILING / gain), _LOOKAHEAD_BLOCKS)
