"""The first judge of a pulse: what the tracker and the sound accent on and between its beats."""

import numpy as np

from .beat_cues import changes, likeness_to_earlier, lowness, relative
from .frames import SPECTRUM_FPS, Frames
from .layers import Layers, Tensor
from .pitches import HARMONY_FPS
from .pooling import BEAT_SLOTS, beat_slots, means, peaks
from .spectra import FPS, rise

_ONSET_BANDS = [0, 2, 4, 7, 11, 15, 18]  # from the kick drum up to the cymbals
_REGISTERS = [0, 14, 26, 40]  # bass, tenor, alto, treble


class Accents:
    """Prepares a song's frames once, for any number of candidate pulses."""

    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        other = (frames.recurrent_beat - frames.downbeat).clip(0)
        activations = np.stack([frames.downbeat, other, frames.convolutional_beat], axis=1)
        self._fast = np.hstack(
            [
                np.log(activations + 0.003) / 3 + 1,
                relative(np.add.reduceat(frames.onsets, _ONSET_BANDS, axis=1)),
            ]
        )
        self._struck = rise(frames.notes, 2)
        self._registers = relative(np.add.reduceat(self._struck, _REGISTERS, axis=1))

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
            *(changes(series) for series in (chroma, notes[:, :18] ** 2, notes[:, 12:48] ** 2)),
            *(likeness_to_earlier(series) for series in (struck, fast)),
            lowness(struck),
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


def judge_accents(layers: Layers, accents: Tensor) -> Tensor:
    """(..., beats, 2): log odds that a beat starts a bar, and that the pulse is the true one."""
    values = layers.hidden("accents", layers.dropout(accents), 40)
    return layers.linear("verdicts", layers.context("context", values, (1, 2, 3, 4, 8)), 2)
