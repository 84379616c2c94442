"""The network that detects singing in a mix, and estimates the vowels that are sung."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..features.frames import SPECTRUM_FPS, Features
from ..features.pooling import in_chunks
from ..nn.layers import Layers, Tensor, load_weights

STEP_FRAMES = 2
SINGING_FPS = SPECTRUM_FPS // STEP_FRAMES
VOWEL_SIZE = 16
INPUT_TIMBRE = slice(38)  # up to 7 kHz, where the singers that it learned from end
INPUT_NOTES = slice(8, None)  # from G#2

_WIDTH = 192
_DILATIONS = (1, 2, 4, 8, 1, 2)
_CHUNK_STEPS = 2500
_PLAIN_POWER = 2.0


class Singing(NamedTuple):
    clarity: np.ndarray
    """(SINGING_FPS,), from 0 to 1: how clearly a word is sung."""
    vowels: np.ndarray
    """(SINGING_FPS, VOWEL_SIZE): the cepstrum of the voice alone. Near 0 where there is none."""
    voice: np.ndarray
    """(SINGING_FPS,): the probability of a voice. Unlike `clarity`, it takes in a held "ooh"."""


def estimate_singing(features: Features) -> Singing:
    def predict(timbre: np.ndarray, notes: np.ndarray) -> np.ndarray:
        return forward(load_weights("singing"), magnitudes_of(timbre, notes))

    steps = [in_steps(series) for series in (features.timbre, features.notes)]
    outputs = in_chunks(predict, steps, _CHUNK_STEPS, sum(_DILATIONS))
    vowels = outputs[:, 1:]
    # A saxophone can raise the network's odds of a voice, but it has no vowels.
    power = np.square(vowels).sum(axis=1)
    return Singing(power / (power + _PLAIN_POWER), vowels, expit(outputs[:, 0]))


def in_steps(series: Tensor) -> Tensor:
    """From (..., frames, bands) to (..., steps, STEP_FRAMES, bands)."""
    *batch, count, bands = series.shape
    return series[..., : count - count % STEP_FRAMES, :].reshape(*batch, -1, STEP_FRAMES, bands)


def magnitudes_of(timbre: np.ndarray, notes: np.ndarray) -> np.ndarray:
    """The bands that the network reads, on a scale on which sounds can be mixed."""
    levels = np.concatenate([timbre[..., INPUT_TIMBRE], notes[..., INPUT_NOTES]], axis=-1)
    return np.expm1(np.float32(np.log(10)) * levels)


def forward(layers: Layers, magnitudes: Tensor) -> Tensor:
    """The log odds of a word, and then its vowel. `magnitudes` are `in_steps`."""
    levels = layers.arrays.log10(1 + 8 * magnitudes) - 1
    values = layers.linear("levels", levels.reshape(*levels.shape[:-2], -1), _WIDTH)
    values = layers.blocks("context", values, _DILATIONS)
    return layers.linear("voice", layers.rms_norm(values), 1 + VOWEL_SIZE)
