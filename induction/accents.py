"""What happens on and between a sequence of beats, and the network that judges them by it."""

import numpy as np

from .frames import SPECTRUM_FPS
from .layers import Layers, Tensor
from .pooling import BEAT_SLOTS, beat_slots, means, peaks, subdivided, unit
from .spectra import chroma_of, fresh_notes, partials_of, rise

_BANDS = [0, 2, 4, 7, 11, 16, 22, 28, 34, 40]  # from the kick drum up to the cymbals
_OCTAVES = [0, 12, 24, 36, 48]
SLOT_CUES = 2 * len(_BANDS) + len(_OCTAVES)
"""A beat's cues begin with this many for each of its slots."""

_CHANGE_SPANS = (1, 2, 4)
_REPEAT_BEATS = (1, 2, 3, 4, 6, 8, 12, 16)
_MIDDLE_TEMPO = 105
_WIDTH = 64


class Accents:
    """Prepares those two series of `Frames` once, for any number of candidate pulses.

    It reads nothing of madmom's, so that it does not repeat the tracker's errors.
    """

    def __init__(self, timbre: np.ndarray, notes: np.ndarray) -> None:
        self._bass = notes[:, :18]
        self._fresh, self._partials = fresh_notes(notes), partials_of(notes)
        levels = np.add.reduceat(timbre, _BANDS, axis=1) / np.diff([*_BANDS, timbre.shape[1]])
        fast = [
            2 * _relative(np.add.reduceat(rise(timbre, 2), _BANDS, axis=1)) - 1,
            2 * _relative(np.add.reduceat(self._fresh, _OCTAVES, axis=1)) - 1,
            (levels - levels.mean(axis=0)) / (levels.std(axis=0) + 0.05) / 2,
        ]
        self._fast = np.hstack(fast, dtype=np.float32)

    def of(self, edges_s: np.ndarray) -> np.ndarray:
        """(beats, cues). Nothing in them depends on the key or the level."""
        count, slots_s = len(edges_s) - 1, beat_slots(edges_s)
        fast = peaks(self._fast, SPECTRUM_FPS, slots_s).reshape(count, -1)
        fresh = means(self._fresh, SPECTRUM_FPS, slots_s[::BEAT_SLOTS])
        bass = means(self._bass, SPECTRUM_FPS, edges_s)
        halves = means(self._partials, SPECTRUM_FPS, subdivided(edges_s, 2))
        partials = (halves[::2] + halves[1::2]) / 2
        chroma = chroma_of(partials)
        octaves = np.log2(60 / np.diff(edges_s).clip(0.1) / _MIDDLE_TEMPO)
        columns = [
            fast,
            *(_changes(view).reshape(count, -1) for view in (chroma_of(halves), halves[:, :20])),
            *(_changes(view) for view in (chroma**2, bass**2, partials[:, 12:48])),
            *(_repeats(view) for view in (fresh, fast, chroma)),
            _lowness(fresh),
            2 * octaves,
            2 * np.abs(octaves) - 1,
        ]
        return np.column_stack(columns).astype(np.float32)


def judge(layers: Layers, accents: Tensor) -> Tensor:
    """(..., beats, 2): log odds that a beat starts a bar, and that the pulse is the true one."""
    values = layers.linear("accents", layers.dropout(accents), _WIDTH)
    values = values + layers.hidden("mix", layers.normed(values), _WIDTH)
    values = layers.context("context", values, (1, 2, 4, 1, 3, 8), normed=True)
    return layers.linear("verdicts", layers.normed(values), 2)


def _relative(series: np.ndarray) -> np.ndarray:
    """Against each band's strong onsets; a band that is all but empty is not blown up."""
    strong = np.percentile(series[::3], 98, axis=0)
    return np.sqrt(series / (strong + 0.15 * strong.mean() + 1e-3)).astype(np.float32)


def _changes(series: np.ndarray) -> np.ndarray:
    """How unlike the beats before each beat are to those from it on."""
    sums = np.vstack([np.zeros_like(series[:1]), series.cumsum(axis=0, dtype=float)])
    beats = np.arange(len(series))
    columns = []
    for reach in _CHANGE_SPANS:
        before = unit(sums[beats] - sums[(beats - reach).clip(0)])
        after = unit(sums[(beats + reach).clip(0, len(series))] - sums[beats])
        columns.append(2 * np.sqrt((1 - (before * after).sum(axis=1)).clip(0)))
    return np.column_stack(columns) - 1


def _repeats(series: np.ndarray) -> np.ndarray:
    """How much each beat is like those some beats before it."""
    vectors = unit(series - series.mean(axis=0))
    return np.column_stack(
        [2 * (vectors * np.roll(vectors, lag, axis=0)).sum(axis=1) for lag in _REPEAT_BEATS]
    )


def _lowness(struck: np.ndarray) -> np.ndarray:
    """How far below its neighbours' each beat's lowest new note lies, in octaves."""
    lowest = (struck >= 0.5 * struck.max(axis=1, keepdims=True)).argmax(axis=1) / 12
    return np.mean([np.roll(lowest, shift) for shift in (-2, -1, 1, 2)], axis=0) - lowest
