"""Measuring and holding levels."""

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from .clip import Samples

CEILING = 0.985  # -0.13 dB: under full scale at any bit depth
_LIMITER_ATTACK_S = 0.004
_LIMITER_HOLD_S = 0.025  # longer than a cycle of the lowest bass note, which it would distort
_BRIGHTNESS_HZ = 2500


def rms(samples: Samples) -> float:
    return float(np.sqrt(np.vdot(samples, samples) / max(1, samples.size)))


def decibels(amplitude: float) -> float:
    return 20 * float(np.log10(max(amplitude, 1e-9)))


def at_rms(samples: Samples, level: float) -> Samples:
    return samples * (level / max(rms(samples), 1e-9))


def limited(samples: Samples, rate: int) -> Samples:
    """`samples`, turned down smoothly around each peak that would pass `CEILING`."""
    if not samples.size or max(samples.max(), -samples.min()) <= CEILING:
        return samples
    peaks = np.maximum.reduce(list(np.abs(samples).T))
    needed = np.minimum(1, CEILING / np.maximum(peaks, 1e-9))
    attack = 2 * round(_LIMITER_ATTACK_S * rate) + 1
    held = minimum_filter1d(needed, attack + round(_LIMITER_HOLD_S * rate), mode="nearest")
    gain = np.minimum(needed, uniform_filter1d(held, attack, mode="nearest"))
    return samples * gain[:, None]


def treble(samples: Samples, rate: int) -> Samples:
    """What lies above about 2.5 kHz, in phase, so that adding it back makes a gentle shelf."""
    width = 2 * max(1, round(rate / _BRIGHTNESS_HZ / 6)) + 1
    low = uniform_filter1d(uniform_filter1d(samples, width, axis=0), width, axis=0)
    return samples - low
