"""Spectrograms, their filterbanks, and what derives from them: spectral flux and chroma."""

from functools import cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.sparse import csr_array

RATE = 44100
FPS = 100
LOWEST_NOTE = 36  # C2, as a MIDI number
NOTES = 72
_BLOCK_FRAMES = 64  # small enough for a block of frames to stay in the processor's cache


def filtered_spectra(
    signal: np.ndarray, size: int, fps: int, *banks: np.ndarray
) -> list[np.ndarray]:
    """One (frames, bands) magnitude spectrogram for each bank, from a single transform.

    Frame n is centred on n / fps seconds.
    """
    hop = RATE // fps
    frames = sliding_window_view(np.pad(signal, size // 2), size)[: len(signal) : hop]
    window = np.hanning(size).astype(np.float32)
    bank = np.hstack(banks)
    bins = np.flatnonzero(bank.any(axis=1))[-1] + 1
    filters = csr_array(bank[:bins].T)  # a bin feeds only a few bands
    bands = np.empty((len(frames), bank.shape[1]), np.float32)
    for start in range(0, len(frames), _BLOCK_FRAMES):
        block = slice(start, start + _BLOCK_FRAMES)
        spectrum = np.asarray(scipy.fft.rfft(frames[block] * window, overwrite_x=True))
        bands[block] = (filters @ np.abs(spectrum[:, :bins]).T).T
    return np.split(bands, np.cumsum([b.shape[1] for b in banks[:-1]]).astype(int), axis=1)


@cache
def log_bank(size: int, per_octave: int, low_hz: float, high_hz: float) -> np.ndarray:
    """Unit-area triangles on the distinct bins nearest to an equal-tempered scale."""
    scale_hz = 440 * 2 ** (np.arange(-5 * per_octave, 6 * per_octave) / per_octave)
    scale_hz = scale_hz[(scale_hz >= low_hz) & (scale_hz <= high_hz)]
    corners = np.unique(np.round(scale_hz * size / RATE))
    bins = np.arange(size // 2)
    bank = np.stack(
        [np.interp(bins, corners[i : i + 3], [0, 1, 0]) for i in range(len(corners) - 2)], axis=1
    )
    return (bank / bank.sum(axis=0)).astype(np.float32)


@cache
def note_bank(size: int) -> np.ndarray:
    """One triangle for every semitone, even where bins are wider: a shift is a transposition."""
    centres = 440 * 2 ** ((LOWEST_NOTE + np.arange(NOTES) - 69) / 12) * size / RATE
    widths = np.maximum(centres * (2 ** (1 / 12) - 1), 1)
    bank = np.maximum(1 - np.abs(np.arange(size // 2)[:, None] - centres) / widths, 0)
    return (bank / np.sqrt(bank.sum(axis=0))).astype(np.float32)


def spectral_flux(spectrogram: np.ndarray, lag_frames: int = 1) -> np.ndarray:
    """How much each band grew over the last `lag_frames`; a fall counts as zero."""
    flux = np.zeros_like(spectrogram)
    flux[lag_frames:] = np.maximum(spectrogram[lag_frames:] - spectrogram[:-lag_frames], 0)
    return flux


def note_onsets(notes: np.ndarray) -> np.ndarray:
    """How far each semitone stands above its last few frames. A vibrato does not count."""
    before = np.roll(maximum_filter1d(notes, 4, axis=0), 4, axis=0)
    return (np.roll(notes, -1, axis=0) - before).clip(0)


def partials_of(notes: np.ndarray) -> np.ndarray:
    """How far each semitone stands above its neighbours. Drums do not."""
    return (notes - uniform_filter1d(notes, 3, axis=1)).clip(0)


def chroma_of(partials: np.ndarray) -> np.ndarray:
    """(..., 12), of the four octaves above the bass."""
    return partials[:, 12:60].reshape(len(partials), -1, 12).sum(axis=1)
