"""Brings a mix to its loudness without clipping."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....audio.dsp.limiter import BLOCK_SAMPLES, gain_curve

TARGET_LUFS = -14.0
_LOOKAHEAD_BLOCKS = 8  # the limiter starts to act 23 ms before a peak, at 44.1 kHz
LIMITER_REACH_SAMPLES = (2 * _LOOKAHEAD_BLOCKS + 2) * BLOCK_SAMPLES

_CEILING = 10 ** (-1 / 20)
_STEPS_PER_S, _STEPS_PER_GATE = 10, 4  # loudness is gated in stretches of 400 ms, every 100 ms
_STEPS_AT_ONCE = 64


def master_gain(mix: np.ndarray, rate: int) -> float:
    """The gain that brings `mix`, of shape (2, samples), to the target loudness.

    This is the measure of ITU-R BS.1770 with its filter applied to short spectra, which takes a
    tenth of the time of filtering the samples.
    """
    step = rate // _STEPS_PER_S
    if mix.shape[1] < _STEPS_PER_GATE * step:
        mix = np.tile(mix, math.ceil(_STEPS_PER_GATE * step / mix.shape[1]))
    steps = mix[:, : mix.shape[1] // step * step].reshape(2, -1, step)
    weights = _k_weights(np.fft.rfftfreq(step, 1 / rate)) * 2 / step**2
    batches = np.split(steps, range(_STEPS_AT_ONCE, steps.shape[1], _STEPS_AT_ONCE), axis=1)
    powers = np.concatenate([(np.abs(np.fft.rfft(b)) ** 2).sum(axis=0) @ weights for b in batches])
    gated = sliding_window_view(powers, _STEPS_PER_GATE).mean(axis=1)
    if not gated.any():
        return 1.0
    loudness = -0.691 + 10 * math.log10(gated[gated >= gated.mean() / 10].mean())
    return 10 ** ((TARGET_LUFS - loudness) / 20)


def _k_weights(hertz: np.ndarray) -> np.ndarray:
    """The ear's weighting of power: a shelf of 4 dB from 1.5 kHz, and no rumble under 38 Hz."""
    shelf_power = 10 ** (4 / 10)
    above = (hertz / 1682) ** 4
    return (1 + shelf_power * above) / (1 + above) * (hertz**2 / (hertz**2 + 38**2)) ** 2


def mastered(mix: np.ndarray, gain: float) -> np.ndarray:
    """`mix` times `gain`, with its peaks held under -1 dB. It must be a whole number of blocks."""
    blocks = mix.reshape(2, -1, BLOCK_SAMPLES)
    peaks = np.maximum(blocks.max(axis=(0, 2)), -blocks.min(axis=(0, 2)))
    return mix * gain_curve(_CEILING / np.maximum(peaks, _CEILING / gain), _LOOKAHEAD_BLOCKS)
