"""The second judge of a pulse, which goes by the sound alone.

It does not repeat the tracker's errors, and needs no tracker to learn, so it learned from far more
songs than the first. Alone, it takes some recordings too fast.
"""

import numpy as np

from .beat_cues import changes, likeness_to_earlier, lowness, relative
from .frames import SPECTRUM_FPS
from .layers import Layers, Tensor
from .pooling import BEAT_SLOTS, beat_slots, means, peaks, subdivided
from .spectra import chroma_of, fresh_notes, partials_of, rise

_BANDS = [0, 2, 4, 7, 11, 16, 22, 28, 34, 40]  # from the kick drum up to the cymbals
_OCTAVES = [0, 12, 24, 36, 48]
SLOT_CUES = 2 * len(_BANDS) + len(_OCTAVES)
"""A beat's cues begin with this many for each of its slots."""

_MIDDLE_TEMPO = 105
_WIDTH = 64


class Feel:
    """Prepares those two series of `Frames` once, for any number of candidate pulses."""

    def __init__(self, timbre: np.ndarray, notes: np.ndarray) -> None:
        self._bass = notes[:, :18]
        self._fresh, self._partials = fresh_notes(notes), partials_of(notes)
        levels = np.add.reduceat(timbre, _BANDS, axis=1) / np.diff([*_BANDS, timbre.shape[1]])
        fast = [
            2 * relative(np.add.reduceat(rise(timbre, 2), _BANDS, axis=1)) - 1,
            2 * relative(np.add.reduceat(self._fresh, _OCTAVES, axis=1)) - 1,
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
            *(changes(v).reshape(count, -1) - 1 for v in (chroma_of(halves), halves[:, :20])),
            *(changes(view) - 1 for view in (chroma**2, bass**2, partials[:, 12:48])),
            *(likeness_to_earlier(view) for view in (fresh, fast, chroma)),
            lowness(fresh),
            2 * octaves,
            2 * np.abs(octaves) - 1,
        ]
        return np.column_stack(columns).astype(np.float32)


def judge_feel(layers: Layers, cues: Tensor) -> Tensor:
    """(..., beats, 2): log odds that a beat starts a bar, and that the pulse is the true one."""
    values = layers.linear("accents", layers.dropout(cues), _WIDTH)
    values = values + layers.hidden("mix", layers.normed(values), _WIDTH)
    values = layers.context("context", values, (1, 2, 4, 1, 3, 8), normed=True)
    return layers.linear("verdicts", layers.normed(values), 2)
