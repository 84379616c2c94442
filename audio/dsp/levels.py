"""Measuring and setting levels."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..types import Samples

_BRIGHTNESS_HZ = 2500


def rms(samples: Samples) -> float:
    return float(np.sqrt(np.vdot(samples, samples) / max(1, samples.size)))


def decibels(amplitude: float) -> float:
    return 20 * float(np.log10(max(amplitude, 1e-9)))


def at_rms(samples: Samples, level: float) -> Samples:
    return samples * (level / max(rms(samples), 1e-9))


def treble(samples: Samples, rate: int) -> Samples:
    """What lies above about 2.5 kHz, in phase, so that adding it back makes a gentle shelf."""
    width = 2 * max(1, round(rate / _BRIGHTNESS_HZ / 6)) + 1
    low = uniform_filter1d(uniform_filter1d(samples, width, axis=0), width, axis=0)
    return samples - low
