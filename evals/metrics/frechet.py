"""The Fréchet distance between two sets of audio, on a named embedding. Lower is closer.

A Gaussian is fitted to the embeddings of each set, and the distance is
|m1 - m2|² + trace(C1 + C2 - 2 (C1 C2)^½), in the embedding's units, squared. It is biased upwards
on few rows, so compare only sets of one size.

The embedding that comes with it is `log_mel_statistics`. It captures timbre and its movement, and
no melody or harmony. The distance is FAD (Kilgour et al., 2019) only on VGGish, and the paper's FD
only on PANNs. Neither is shipped; any function of the type `Embedding` can stand in.
"""

from collections.abc import Callable

import numpy as np

from ...errors import Refusal
from .features import FRAMES_PER_S, MEL_BANDS, SpectralFeatures

Embedding = Callable[[np.ndarray], np.ndarray]
"""Takes `PreparedAudio.signal`, which is mono at 24 kHz, and gives an array of (rows, values)."""

_ROW_FRAMES = round(0.96 * FRAMES_PER_S)
_ROW_BANDS = 16


def log_mel_statistics(signal: np.ndarray) -> np.ndarray:
    """A row for each 0.96 s: the mean and the standard deviation of 16 mel bands, in decibels."""
    mel_db = SpectralFeatures(signal).mel_db
    whole = mel_db[: len(mel_db) - len(mel_db) % _ROW_FRAMES]
    bands_db = whole.reshape(-1, _ROW_FRAMES, _ROW_BANDS, MEL_BANDS // _ROW_BANDS).mean(3)
    return np.hstack([bands_db.mean(1), bands_db.std(1)])


def frechet_distance(first: np.ndarray, second: np.ndarray) -> float:
    """Each set is the rows of all its files, of shape (rows, values)."""
    first, second = np.asarray(first, float), np.asarray(second, float)
    if not (first.ndim == second.ndim == 2 and first.shape[1] == second.shape[1] > 0):
        raise Refusal(
            f"The embeddings have shapes {first.shape} and {second.shape}. "
            "Both must be (rows, values), with the same number of values."
        )
    if min(len(first), len(second)) < 2:
        raise Refusal("Each set needs at least two rows of embeddings. Give more or longer audio.")
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise Refusal("The embeddings hold values that are not numbers.")
    one, other = _covariance_root(first), _covariance_root(second)
    # The singular values of the roots' product sum to the trace of (C1 C2)^½, even at low rank.
    shared = np.linalg.svd(one @ other.T, compute_uv=False).sum()
    between_means = ((first.mean(0) - second.mean(0)) ** 2).sum()
    return max(0.0, float(between_means + (one**2).sum() + (other**2).sum() - 2 * shared))


def _covariance_root(rows: np.ndarray) -> np.ndarray:
    """R, such that RᵀR is the covariance."""
    return np.linalg.qr((rows - rows.mean(0)) / np.sqrt(len(rows) - 1)).R
