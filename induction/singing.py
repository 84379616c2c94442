"""Where somebody sings, second by second, from frames that are there anyway.

A voice slides between semitones and changes its vowel. Keys, frets and drums do neither.
"""

import numpy as np
import scipy.fft

from .frames import SPECTRUM_FPS, Frames
from .layers import Layers, Tensor, shipped
from .pooling import sigmoid

SINGING_FPS = 2
_REGISTERS = [0, 8, 16, 24, 32, 42]  # of the notes from E3 up
_STEP_FRAMES = 2  # 40 ms


def singing(frames: Frames) -> np.ndarray:
    """(SINGING_FPS,): the chance of a voice."""
    return sigmoid(singing_scores(shipped("singing"), singing_cues(frames)))


def singing_cues(frames: Frames) -> np.ndarray:
    """(SINGING_FPS, cues): each as it is, and against the rest of the song."""
    notes = frames.notes[:, 16:]
    partials = (notes[:, 1:-1] - (notes[:, 2:] + notes[:, :-2]) / 2).clip(0)
    change = partials[_STEP_FRAMES:] - partials[:-_STEP_FRAMES]
    grown, faded = change.clip(0), (-change).clip(0)
    slid = np.minimum(grown[:, 1:], faded[:, :-1]) + np.minimum(grown[:, :-1], faded[:, 1:])
    vowels = np.asarray(scipy.fft.dct(frames.timbre[:, 10:36], norm="ortho"))[:, 1:13]
    moved = np.abs(vowels[2 * _STEP_FRAMES :] - vowels[: -2 * _STEP_FRAMES])
    steps = max(1, len(moved) * SINGING_FPS // SPECTRUM_FPS)

    def pooled(series: np.ndarray, groups: list[int]) -> np.ndarray:
        summed = np.add.reduceat(series[: steps * SPECTRUM_FPS // SINGING_FPS], groups, axis=1)
        return np.log(summed.reshape(steps, -1, len(groups)).mean(axis=1) + 0.01)

    parts = [pooled(series, _REGISTERS) for series in (slid, faded, grown, partials)]
    cues = np.hstack([*parts, pooled(moved, [0, 3, 7])])
    return np.hstack([cues + 1.5, 2 * (cues - np.median(cues, axis=0))]).astype(np.float32)


def singing_scores(layers: Layers, cues: Tensor) -> Tensor:
    """Log odds of a voice."""
    values = layers.context("context", layers.hidden("cues", cues, 16), (1, 2))
    return layers.linear("voice", values, 1)[..., 0]
