"""Letting a sound die away instead of stopping dead."""

import numpy as np
from scipy import fft

from ..types import Samples
from .fades import faded_at_both_ends, plateau
from .levels import at_rms, rms, treble

_LEVEL = 0.5


def ring(sound: Samples, rate: int) -> Samples:
    """A room's answer to `sound`, which should end in silence for the answer to die away in."""
    length = len(sound)
    noise = np.random.default_rng(0).standard_normal(sound.shape, np.float32)
    decay = np.exp(-4 * np.arange(length, dtype=np.float32) / length)[:, None]
    response = (noise - 0.6 * treble(noise, rate)) * decay
    size = fft.next_fast_len(2 * length, real=True)
    spectra = [np.asarray(fft.rfft(part, size, axis=0)) for part in (sound, response)]
    wet = np.asarray(fft.irfft(spectra[0] * spectra[1], size, axis=0))[:length]
    return at_rms(wet * plateau(length, length // 20, length // 2), _LEVEL * rms(sound))


def ring_after(sound: Samples, length: int, rate: int) -> Samples:
    """The `length` samples of reverberation that follow `sound`, which stops dead."""
    faded = faded_at_both_ends(sound, length // 50)
    return ring(np.pad(faded, ((0, length), (0, 0))), rate)[len(sound) :]
