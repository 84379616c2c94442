"""The voice network's features: mel bands of the mid and side channels of a stereo mix."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ..dsp.stft import stft
from ..types import Samples

RATE = 16_000
WINDOW_SAMPLES = 1024  # 64 ms
HOP_SAMPLES = 256  # 16 ms
BANDS = 128
_LOWEST_HZ, _HIGHEST_HZ = 60, 7800
_LEVEL_FRAMES = 63  # 1 s

Floats = NDArray[np.floating]


def band_edges_hz() -> Floats:
    """Band n rises from edge n, peaks at edge n + 1 and ends at edge n + 2."""
    return np.geomspace(_LOWEST_HZ + 700, _HIGHEST_HZ + 700, BANDS + 2) - 700


def band_power(samples: Samples) -> Floats:
    """Shape (2, frames, bands): mid, then side. `samples` are at `RATE`."""
    left, right = samples[:, 0], samples[:, min(1, samples.shape[1] - 1)]
    mid = (left + right) / 2 + (samples[:, 2] if samples.shape[1] > 4 else 0)  # a centre speaker
    spectrogram = stft(np.stack([mid, (left - right) / 2], axis=1), WINDOW_SAMPLES, HOP_SAMPLES)
    return (spectrogram.real**2 + spectrogram.imag**2) @ _filters()


def network_input(power: Floats) -> Floats:
    """Log power against the level of the second around it, and how far each band is to the side."""
    mid, side = power[..., 0, :, :], power[..., 1, :, :]
    level = uniform_filter1d(mid.mean(-1, keepdims=True), _LEVEL_FRAMES, axis=-2)
    floor = 1e-5 * np.abs(level) + 1e-7
    loudness = np.log((mid + floor) / floor) / 4 - 2
    return np.stack([loudness, 2 * np.sqrt(side / (mid + side + floor)) - 0.5], axis=-3)


@cache
def _filters() -> Floats:
    hz, edges = np.fft.rfftfreq(WINDOW_SAMPLES, 1 / RATE), band_edges_hz()
    triangles = [np.interp(hz, edges[n : n + 3], [0, 1, 0]) for n in range(BANDS)]
    return np.stack(triangles, axis=1).astype(np.float32)
