"""Chorus detection by sound: a chorus is louder and brighter, and its words come again."""

import numpy as np

from ..beats.grid import BeatGrid
from ..features.frames import SPECTRUM_FPS, Features
from ..features.pooling import means
from ..nn.layers import Layers

_BRIGHT_BANDS = slice(20, 38)  # 900 Hz to 6 kHz
_PLAIN_VOICE = 0.5
# Where no words come again, their similarity varies by chance alone, and must not be magnified.
_LEAST_SPREADS = (0, 0, 0.15)


def chorus_features(
    features: Features, grid: BeatGrid, bars: range, voices: np.ndarray, repeats: np.ndarray
) -> np.ndarray:
    """(bars, 3): loudness, brightness and repeated words, against the song's sung bars."""
    edges_s = grid.bar_edges_s[bars.start : bars.stop + 1]
    power = means(features.power, SPECTRUM_FPS, edges_s)
    inputs = np.column_stack(
        [
            np.log10(power + 1e-3 * power.max() + 1e-12),
            means(features.timbre, SPECTRUM_FPS, edges_s)[:, _BRIGHT_BANDS].mean(axis=1),
            repeats,
        ]
    )
    weights = voices + 0.02
    inputs -= np.average(inputs, axis=0, weights=weights)
    spread = np.sqrt(np.average(inputs**2, axis=0, weights=weights))
    inputs = (inputs / np.maximum(spread + 0.02, _LEAST_SPREADS)).clip(-2.5, 2.5)
    # An instrumental passage comes again note for note too, but it has no words.
    inputs[:, -1] *= (voices / _PLAIN_VOICE).clip(max=1) ** 2
    return inputs


def chorus_logits(layers: Layers, inputs: np.ndarray) -> np.ndarray:
    """Log odds of a chorus."""
    return inputs @ layers.parameter("weights", inputs.shape[-1:])
