"""Cues that both judges of a pulse read. None depends on the key or the level."""

import numpy as np

from .pooling import sums, unit

_CHANGE_SPANS = (1, 2, 4)
_REPEAT_BEATS = (1, 2, 3, 4, 6, 8, 12, 16)


def relative(series: np.ndarray) -> np.ndarray:
    """Against each band's strong onsets; a band that is all but empty is not blown up."""
    strong = np.percentile(series[::3], 98, axis=0)
    return np.sqrt(series / (strong + 0.15 * strong.mean() + 1e-3)).astype(np.float32)


def changes(series: np.ndarray) -> np.ndarray:
    """How unlike the rows before each row are to those from it on."""
    rows, reaches = np.arange(len(series))[:, None], np.array(_CHANGE_SPANS)
    starts = rows - np.stack([reaches, 0 * reaches])[:, None]
    before, after = unit(sums(series, starts, starts + reaches))
    return 2 * np.sqrt((1 - (before * after).sum(axis=-1)).clip(0))


def likeness_to_earlier(series: np.ndarray) -> np.ndarray:
    """How much each beat is like those some beats before it."""
    vectors = unit(series - series.mean(axis=0))
    return np.column_stack(
        [2 * (vectors * np.roll(vectors, lag, axis=0)).sum(axis=1) for lag in _REPEAT_BEATS]
    )


def lowness(struck: np.ndarray) -> np.ndarray:
    """How far below its neighbours' each beat's lowest new note lies, in octaves."""
    lowest = (struck >= 0.5 * struck.max(axis=1, keepdims=True)).argmax(axis=1) / 12
    return np.mean([np.roll(lowest, shift) for shift in (-2, -1, 1, 2)], axis=0) - lowest
