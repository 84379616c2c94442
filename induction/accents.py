"""What happens on and between a sequence of beats, and the network that judges them by it."""

import numpy as np

from .frames import SPECTRUM_FPS, Frames
from .layers import Layers, Tensor
from .pitches import HARMONY_FPS
from .pooling import BEAT_SLOTS, beat_slots, means, peaks, unit
from .spectra import FPS, rise

_ONSET_BANDS = [0, 2, 4, 7, 11, 15, 18]  # from the kick drum up to the cymbals
_REGISTERS = [0, 14, 26, 40]  # bass, tenor, alto, treble
_CHANGE_BEATS = (1, 2, 4)
_REPEAT_BEATS = (1, 2, 3, 4, 6, 8, 12, 16)


class Accents:
    """Prepares a song's frames once, for any number of candidate pulses."""

    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        other = (frames.recurrent_beat - frames.downbeat).clip(0)
        activations = np.stack([frames.downbeat, other, frames.convolutional_beat], axis=1)
        self._fast = np.hstack(
            [
                np.log(activations + 0.003) / 3 + 1,
                _relative(np.add.reduceat(frames.onsets, _ONSET_BANDS, axis=1)),
            ]
        )
        self._struck = rise(frames.notes, 2)
        self._registers = _relative(np.add.reduceat(self._struck, _REGISTERS, axis=1))

    def of(self, edges_s: np.ndarray) -> np.ndarray:
        """(beats, features). Nothing in them depends on the key or the level."""
        frames, count = self._frames, len(edges_s) - 1
        slots_s = beat_slots(edges_s)
        early_s = slots_s[::BEAT_SLOTS]
        notes = means(frames.notes, SPECTRUM_FPS, edges_s)
        struck = means(self._struck, SPECTRUM_FPS, early_s)
        chroma = means(frames.chroma, HARMONY_FPS, edges_s)
        fast = peaks(self._fast, FPS, slots_s).reshape(count, -1)
        level = np.log10(means(frames.power, SPECTRUM_FPS, early_s) + 1e-9)
        columns = [
            fast,
            peaks(self._registers, SPECTRUM_FPS, slots_s).reshape(count, -1),
            *(_changes(series) for series in (chroma, notes[:, :18] ** 2, notes[:, 12:48] ** 2)),
            *(_repeats(series) for series in (struck, fast)),
            _lowness(struck),
            (level - np.median(level)).clip(-2, 1),
            np.diff(level, prepend=level[0]).clip(-1, 1) * 2,
            self._tempo(60 / np.diff(edges_s).clip(0.1)),
        ]
        return np.column_stack(columns).astype(np.float32)

    def _tempo(self, tempos: np.ndarray) -> np.ndarray:
        """The tempo, and how likely the tracker finds it, its half and its double."""
        likely = np.convolve(self._frames.tempi.mean(axis=0), np.ones(7), "same")
        related = np.interp(tempos[:, None] * [0.5, 1, 2], np.arange(len(likely)), likely, 0, 0)
        return np.column_stack([2 * np.log2(tempos / 105), np.log(related + 0.01) / 2 + 1])


def judge(layers: Layers, accents: Tensor) -> Tensor:
    """(..., beats, 2): log odds that a beat starts a bar, and that the pulse is the true one."""
    values = layers.hidden("accents", layers.dropout(accents), 40)
    return layers.linear("verdicts", layers.context("context", values, (1, 2, 3, 4, 8)), 2)


def _relative(series: np.ndarray) -> np.ndarray:
    """Against each band's strong onsets; a band that is all but empty is not blown up."""
    strong = np.percentile(series[::3], 98, axis=0)
    return np.sqrt(series / (strong + 0.15 * strong.mean() + 1e-3)).astype(np.float32)


def _changes(series: np.ndarray) -> np.ndarray:
    """How unlike the beats before each beat are to those from it on."""
    sums = np.vstack([np.zeros_like(series[:1]), series.cumsum(axis=0, dtype=float)])
    beats = np.arange(len(series))
    columns = []
    for reach in _CHANGE_BEATS:
        before = unit(sums[beats] - sums[(beats - reach).clip(0)])
        after = unit(sums[(beats + reach).clip(0, len(series))] - sums[beats])
        columns.append(2 * np.sqrt((1 - (before * after).sum(axis=1)).clip(0)))
    return np.column_stack(columns)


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
