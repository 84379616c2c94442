"""The short-time Fourier transform and its inverse."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import median_filter

from ..types import Samples

Spectrogram = NDArray[np.complexfloating]
"""Shape (channels, frames, bins). Frame n is centred on sample n × hop."""
Magnitudes = NDArray[np.floating]

OVERLAP = 4


def window_samples(rate: int, seconds: float) -> int:
    """The power of two that is nearest to `seconds`."""
    return 2 ** round(np.log2(rate * seconds))


def stft(samples: Samples, size: int, hop: int | None = None) -> Spectrogram:
    padded = np.pad(np.asarray(samples.T, np.float32), ((0, 0), (size // 2, size // 2)))
    frames = sliding_window_view(padded, size, axis=1)[:, :: hop or size // OVERLAP]
    return np.asarray(fft.rfft(frames * _hann(size)))


def spectra_at(samples: Samples, size: int, centres: NDArray[np.integer]) -> Spectrogram:
    """Frames like those of `stft`, centred on any samples. Those outside move to the ends."""
    centres = centres.clip(0, len(samples))
    first = max(0, centres.min() - size // 2)
    near = np.asarray(samples[first : centres.max() + size // 2].T, np.float32)
    padded = np.pad(near, ((0, 0), (size // 2, size // 2)))
    frames = sliding_window_view(padded, size, axis=1)[:, centres - first]
    return np.asarray(fft.rfft(frames * _hann(size)))


def istft(spectrogram: Spectrogram, length: int) -> Samples:
    """The inverse of `stft` at its default hop."""
    channels, count, bins = spectrogram.shape
    size = 2 * (bins - 1)
    hop, window = size // OVERLAP, _hann(size)
    frames = (np.asarray(fft.irfft(spectrogram)) * window).reshape(channels, count, OVERLAP, hop)
    total = np.zeros((channels, count + OVERLAP - 1, hop), np.float32)
    weight = np.zeros(total.shape[1:], np.float32)
    for part, squares in enumerate(window.reshape(OVERLAP, hop) ** 2):
        total[:, part : part + count] += frames[:, :, part]
        weight[part : part + count] += squares
    samples = (total / np.maximum(weight, 1e-6)).reshape(channels, -1)
    return np.ascontiguousarray(samples[:, size // 2 : size // 2 + length].T)


def running_median(values: Magnitudes, width: int, axis: int) -> Magnitudes:
    """scipy's median is many times faster in one dimension, so the rows go through end to end."""
    rows = np.pad(np.moveaxis(values, axis, 1), ((0, 0), (width // 2, width // 2)), "symmetric")
    medians = median_filter(rows.ravel(), width).reshape(rows.shape)
    return np.moveaxis(medians[:, width // 2 : rows.shape[1] - width // 2], 1, axis)


def _hann(size: int) -> NDArray[np.float32]:
    return np.hanning(size + 1)[:-1].astype(np.float32)
