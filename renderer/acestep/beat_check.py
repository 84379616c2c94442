"""Whether audio keeps to the program's beats.

Its onsets are averaged over the beats into one beat's profile, and so are those of audio that is
known to be in time. Comparing the two allows for music that leans on the off-beat.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ...audio import Samples
from ...audio.dsp.stft import stft, window_samples

_WINDOW_S, _HOP_S = 0.046, 0.01
_BAND_EDGES_HZ = (30, 150, 600, 2400, 8000)
_PHASES = 32
_SMOOTHING_S = 0.025
_TOLERANCE_S = 0.07  # as in the usual F-measure of beat tracking
_LEAST_AGREEMENT = 0.35
_LEAST_PULSE = 0.05

Profile = NDArray[np.floating]


def beat_profile(samples: Samples, rate: int, beats: NDArray[np.floating]) -> Profile:
    """Shape (bands, phases), with a mean of 0. `beats` are in samples, and end with a bar line."""
    size, hop = window_samples(rate, _WINDOW_S), round(_HOP_S * rate)
    magnitudes = np.abs(stft(samples.mean(1, keepdims=True), size, hop)[0])
    levels = np.log1p(magnitudes / (magnitudes.mean() + 1e-9))
    rises = np.diff(levels, axis=0, prepend=levels[:1]).clip(min=0)
    edges = np.minimum(np.array(_BAND_EDGES_HZ) * size // rate, size // 2)
    onsets = np.add.reduceat(rises, edges, axis=1)[:, :-1]
    onsets = gaussian_filter1d(onsets, _SMOOTHING_S / _HOP_S, axis=0)
    places = beats[:-1, None] + np.diff(beats)[:, None] * np.arange(_PHASES) / _PHASES
    profile = onsets[np.round(places / hop).astype(int).clip(0, len(onsets) - 1)].mean(axis=0).T
    return (profile - profile.mean(axis=1, keepdims=True)) / (profile.mean(1, keepdims=True) + 1e-9)


def agreement(made: Profile, known: Profile, beat_s: float) -> float:
    """Under 1 is off the beat. Where `known` has no pulse, nothing can be off it."""
    if known.std() < _LEAST_PULSE:
        return np.inf
    shifts = np.arange(-_PHASES // 2, _PHASES // 2)
    fits = np.array([np.vdot(np.roll(made, shift, 1), known) for shift in shifts])
    near = fits[np.abs(shifts) * beat_s / _PHASES <= _TOLERANCE_S].max()
    strength = near / np.vdot(known, known) / _LEAST_AGREEMENT
    return float(min(strength, near / max(fits.max(), 1e-9)))
