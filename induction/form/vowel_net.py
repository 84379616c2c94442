"""A network that hears the singer through the band: when words are sung, and how they sound."""

from typing import NamedTuple

import numpy as np

from ..features.frames import SPECTRUM_FPS, Frames
from ..features.pooling import in_pieces
from ..nn.layers import Layers, Tensor, shipped

STEP_FRAMES = 2
SINGING_FPS = SPECTRUM_FPS // STEP_FRAMES
VOWEL_SIZE = 16
HEARD_TIMBRE = slice(38)  # up to 7 kHz, where the singers that it learned from end
HEARD_NOTES = slice(8, None)  # from G#2

_WIDTH = 192
_REACHES = (1, 2, 4, 8, 1, 2)
_PIECE_STEPS = 2500
_PLAIN_POWER = 2.0


class Singing(NamedTuple):
    clarity: np.ndarray
    """(SINGING_FPS,), from 0 to 1: how plainly a word is heard."""
    vowels: np.ndarray
    """(SINGING_FPS, VOWEL_SIZE): the cepstrum of the voice alone. Near 0 where there is none."""


def singing(frames: Frames) -> Singing:
    def heard(timbre: np.ndarray, notes: np.ndarray) -> np.ndarray:
        return hear(shipped("singing"), magnitudes_of(timbre, notes))

    steps = [in_steps(series) for series in (frames.timbre, frames.notes)]
    vowels = in_pieces(heard, steps, _PIECE_STEPS, sum(_REACHES))[:, 1:]
    # A saxophone can raise the network's odds of a voice, but it has no vowels to hear.
    power = np.square(vowels).sum(axis=1)
    return Singing(power / (power + _PLAIN_POWER), vowels)


def in_steps(series: Tensor) -> Tensor:
    """From (..., frames, bands) to (..., steps, STEP_FRAMES, bands)."""
    *batch, count, bands = series.shape
    return series[..., : count - count % STEP_FRAMES, :].reshape(*batch, -1, STEP_FRAMES, bands)


def magnitudes_of(timbre: np.ndarray, notes: np.ndarray) -> np.ndarray:
    """The bands that the network hears, on a scale on which sounds can be mixed."""
    levels = np.concatenate([timbre[..., HEARD_TIMBRE], notes[..., HEARD_NOTES]], axis=-1)
    return np.expm1(np.float32(np.log(10)) * levels)


def hear(layers: Layers, magnitudes: Tensor) -> Tensor:
    """The log odds of a word, and then its vowel. `magnitudes` are `in_steps`."""
    levels = layers.arrays.log10(1 + 8 * magnitudes) - 1
    values = layers.linear("levels", levels.reshape(*levels.shape[:-2], -1), _WIDTH)
    values = layers.blocks("context", values, _REACHES)
    return layers.linear("voice", layers.normed(values), 1 + VOWEL_SIZE)
