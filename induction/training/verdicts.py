"""What both judges learn to say of a pulse."""

from typing import NamedTuple

import numpy as np

_TOLERANCE_S = 0.07
_NEIGHBOURS = 9


class Example(NamedTuple):
    cues: np.ndarray
    verdicts: np.ndarray


def true_verdicts(edges_s: np.ndarray, beats_s: np.ndarray, downbeats_s: np.ndarray) -> np.ndarray:
    """(beats, 2): whether it is a downbeat, and the F-measure of the pulse around it."""

    def hits(true_s: np.ndarray) -> np.ndarray:
        return np.abs(edges_s[:-1, None] - true_s).min(axis=1) <= _TOLERANCE_S

    def nearby(counts: np.ndarray) -> np.ndarray:
        return np.convolve(np.pad(counts, _NEIGHBOURS // 2), np.ones(_NEIGHBOURS), "valid")

    true_counts = np.diff(np.searchsorted(beats_s, edges_s - _TOLERANCE_S))
    f_measures = 2 * nearby(hits(beats_s)) / nearby(true_counts + 1)
    return np.column_stack([hits(downbeats_s), f_measures.clip(0, 1) ** 3]).astype(np.float32)
