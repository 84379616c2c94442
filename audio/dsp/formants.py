"""Giving a transposed sound its old spectral envelope back, so that a voice keeps its vowels.

The envelope is a line through the strongest bin around each harmonic of the leading pitch. It is
that of the whole mix, so no stems are needed: where a voice leads, the envelope is the voice's.
"""

from typing import cast

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import gaussian_filter1d, median_filter, uniform_filter1d

from ..types import Samples
from .stft import OVERLAP, istft, spectra_at, stft

_HOP_S = 0.0125
_PITCH_HZ = (80, 1100)
_PITCH_BAND_HZ = (200, 4000)  # above the bass, which would lead in most mixes
_WHITENING_HZ, _WHITENING_FLOOR = 800, 0.01
_NEARLY_BEST = 0.85  # a shorter period that fits so well is the true one, and the best its multiple
_PITCH_FRAMES = 5
_CLEAR_PITCH = 0.4  # of the autocorrelation
_UNCLEAR_SPACING_HZ = 300
_BAND_HZ = (120, 240, 5000, 8000)  # the correction fades in above the bass, and out under cymbals
_RANGE_DB = 60
_MOST_GAIN_DB = 24
_SMOOTHING_FRAMES = 1.5
_BLOCK_FRAMES = 400  # bounds the memory
_CONTEXT_FRAMES = 20  # past the reach of the windows and the smoothing, so blocks leave no seam

Floats = NDArray[np.floating]


def restore_formants(shifted: Samples, source: Samples, rate: int, pitch_ratio: float) -> None:
    """In place. `shifted` is all of `source`, at any speed, and `pitch_ratio` higher."""
    hop = cast("int", fft.next_fast_len(round(_HOP_S * rate), real=True))
    step, context = _BLOCK_FRAMES * hop, _CONTEXT_FRAMES * hop
    before = shifted[:0]
    for start in range(0, len(shifted), step):
        block = np.concatenate([before, shifted[start : start + step + context]])
        centres = start - len(before) + np.arange(0, len(block) + 1, hop)
        wanted = spectra_at(source, OVERLAP * hop, centres * len(source) // len(shifted))
        corrected = _corrected(block, np.linalg.norm(wanted, axis=0), rate, pitch_ratio)
        own = slice(len(before), len(before) + step)
        shifted[start : start + step], before = corrected[own], block[own][-context:]


def _corrected(shifted: Samples, magnitudes: Floats, rate: int, pitch_ratio: float) -> Samples:
    """`magnitudes` are the source's, for each frame of `shifted`."""
    size = 2 * (magnitudes.shape[1] - 1)
    spectrogram = stft(shifted, size)
    hz = np.fft.rfftfreq(size, 1 / rate)
    band = hz[hz < _BAND_HZ[-1]]

    gains_db = np.zeros((len(magnitudes), len(band)), np.float32)
    for frame, spacing_hz in enumerate(_harmonic_spacing_hz(magnitudes, hz, rate)):
        envelope = _envelope(magnitudes[frame], hz, spacing_hz)
        gains_db[frame] = np.interp(band, *envelope) - np.interp(band / pitch_ratio, *envelope)
    gains_db = gaussian_filter1d(gains_db.clip(-_MOST_GAIN_DB, _MOST_GAIN_DB), _SMOOTHING_FRAMES, 0)

    depth = np.interp(band, _BAND_HZ, [0, 1, 1, 0]).astype(np.float32)
    corrected = spectrogram[..., : len(band)]
    power = depth * (np.abs(corrected) ** 2).sum(axis=0) + 1e-20
    # A lone partial has no envelope to follow, and must not fade for leaving its own peak.
    gain_db = 10 * np.log10((power * 10 ** (gains_db / 10)).sum(axis=1) / power.sum(axis=1))
    gains_db -= gaussian_filter1d(gain_db, _SMOOTHING_FRAMES)[:, None]
    corrected *= 10 ** (depth * gains_db / 20)
    return istft(spectrogram, len(shifted))


def _harmonic_spacing_hz(magnitudes: Floats, hz: Floats, rate: int) -> Floats:
    """The leading pitch of each frame. Too low a guess would take partials for formants and undo
    the new key, while too high a one only blurs the envelope, so doubt counts as high."""
    used = (hz > _PITCH_BAND_HZ[0]) & (hz < _PITCH_BAND_HZ[1])
    lag_rate = 4 * _PITCH_BAND_HZ[1]
    size = round(lag_rate / hz[1])
    count = int(np.flatnonzero(used)[-1]) + 1
    # Whitened, a voice's many harmonics outvote the few loud ones of a chord.
    around = uniform_filter1d(magnitudes[:, :count], round(_WHITENING_HZ / hz[1]))
    whitened = magnitudes[:, :count] / (
        np.maximum(around, _WHITENING_FLOOR * around.max(1, keepdims=True)) + 1e-20
    )
    correlation = np.asarray(fft.irfft(whitened * used[:count], size))
    shortest, longest = (round(lag_rate / limit) for limit in reversed(_PITCH_HZ))
    likeness = correlation[:, shortest:longest] / (correlation[:, :1] + 1e-20)
    best = likeness.max(axis=1)
    is_peak = np.diff(likeness, append=-1) < 0
    is_peak[:, 0] = False
    pitch_hz = (
        size * hz[1] / (shortest + (is_peak & (likeness >= _NEARLY_BEST * best[:, None])).argmax(1))
    )
    pitch_hz = np.where(best > _CLEAR_PITCH, pitch_hz, np.maximum(pitch_hz, _UNCLEAR_SPACING_HZ))
    return median_filter(pitch_hz, _PITCH_FRAMES)


def _envelope(magnitudes: Floats, hz: Floats, spacing_hz: float) -> tuple[Floats, Floats]:
    """The frequency and the level in dB of the strongest bin around each harmonic."""
    width = spacing_hz / hz[1]
    starts = np.arange(width / 2, min(len(hz), 2 * _BAND_HZ[-1] / hz[1]) - width, width)
    bins = (starts[:, None] + np.arange(width)).astype(int)
    peaks = bins[np.arange(len(bins)), magnitudes[bins].argmax(axis=1)]
    levels_db = 20 * np.log10(magnitudes[peaks] + 1e-10)
    return hz[peaks], np.maximum(levels_db, levels_db.max() - _RANGE_DB)
