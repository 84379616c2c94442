"""An embedding of each bar, whose dot products are similarities from -1 to 1.

It has three parts of equal weight, and the similarity is the mean of their correlations: the chroma
of each quarter of the bar, the onset strength of each sixteenth in four registers, and the mean log
mel less the song's. It shares nothing with the embedding by which induction finds the form.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .features import SpectralFeatures, means_between

_CHROMA_SLOTS, _RHYTHM_SLOTS = 4, 16
_REGISTERS = 4
_MIN_TIMBRE_DB = 1.0  # a bar that is nearer than this to the song's mean has less to say


def bar_embeddings(
    features: SpectralFeatures, lines_s: Sequence[float], song: SpectralFeatures | None = None
) -> np.ndarray:
    """(bars, values). If `features` are of an excerpt, `song` gives the mean log mel."""
    mean_db = (song or features).mel_db.mean(0)
    flux_db = features.flux_db.reshape(len(features.flux_db), _REGISTERS, -1).mean(2)

    def embedding(start_s: float, stop_s: float) -> np.ndarray:
        def pooled(frames: np.ndarray, slots: int) -> np.ndarray:
            return means_between(frames, np.linspace(start_s, stop_s, slots + 1))

        chroma, rhythm = pooled(features.chroma, _CHROMA_SLOTS), pooled(flux_db, _RHYTHM_SLOTS)
        timbre_db = pooled(features.mel_db, 1) - mean_db
        parts = (
            _unit(chroma - chroma.mean(1, keepdims=True)),
            _unit(rhythm - rhythm.mean(0)),
            _unit(timbre_db, min_rms=_MIN_TIMBRE_DB),
        )
        return np.concatenate(parts) / np.sqrt(len(parts))

    return np.array([embedding(*bar) for bar in pairwise(lines_s)])


def _unit(values: np.ndarray, min_rms: float = 1e-6) -> np.ndarray:
    """`values` in a row of length 1, or a shorter one if their RMS is under `min_rms`."""
    return values.ravel() / max(float(np.linalg.norm(values)), min_rms * np.sqrt(values.size))
