"""The chord network that corrects madmom's scores for each beat. It treats all roots alike."""

import numpy as np

from ..features.frames import Features
from ..features.pitch import HARMONY_FPS, OCTAVES, semitones
from ..features.pooling import around, means, softmax, subdivided, unit
from ..features.spectrogram import spectral_flux
from ..nn.layers import Layers, Tensor

NONE = 24
"""After the major triads from C and the minor ones."""

HELD_FEATURES = 2 * OCTAVES
MADMOM_FEATURES = 4

_WIDTH = 12
_MADMOM_WEIGHT = 2.0
_INTERVALS = (np.arange(12)[:, None] - np.arange(12)) % 12
_KEY_BEATS = 32  # on each side


def chord_features(features: Features, edges_s: np.ndarray) -> np.ndarray:
    """(beats, 12 pitch classes, features). The held notes come first, and madmom's outputs last."""
    notes = semitones(features.pitches)
    level = means(notes, HARMONY_FPS, edges_s).max(axis=1)
    scale = (level + 0.1 * np.percentile(level, 80) + 1e-6)[:, None, None]
    halves_s = subdivided(edges_s, 2)

    def by_octave(series: np.ndarray, spans_s: np.ndarray) -> np.ndarray:
        pooled = means(series, HARMONY_FPS, spans_s).reshape(len(level), -1, 12)
        return np.log1p(10 * pooled / scale).transpose(0, 2, 1)

    partials = (notes - (np.roll(notes, 1, axis=1) + np.roll(notes, -1, axis=1)) / 2).clip(0)
    held = by_octave(partials, halves_s)
    classes = held.reshape(len(level), 12, 2, OCTAVES)[..., 1:].mean(axis=(2, 3))
    triads = np.log(softmax(means(features.triads, HARMONY_FPS, edges_s)) + 0.003) / 3 + 1.5
    inputs = [
        held,
        by_octave(spectral_flux(partials), edges_s),
        by_octave(notes, edges_s) / 2,
        3 * unit(around(classes - classes.mean(axis=1, keepdims=True), _KEY_BEATS)),
        np.tile(np.log(level / scale[:, 0, 0] + 0.01)[:, None], 12),
        np.tile(np.log(2 * np.diff(edges_s).clip(0.1))[:, None], 12),
        2 * means(features.chroma, HARMONY_FPS, edges_s),
        triads[:, :12],
        triads[:, 12:NONE],
        np.tile(triads[:, NONE:], 12),
    ]
    return np.dstack(inputs).astype(np.float32)


def chord_scores(layers: Layers, inputs: Tensor) -> Tensor:
    """(..., beats, 25): logits of the triads and of no chord."""
    values = layers.hidden("cues", inputs, _WIDTH)
    for depth, dilations in enumerate([(1,), (2, 4)]):
        values = values + by_interval(layers, f"intervals{depth}", values, _WIDTH).clip(min=0)
        values = layers.convs(f"near{depth}", values.swapaxes(-2, -3), dilations).swapaxes(-2, -3)
    # The network only corrects madmom's scores, which hold better on unfamiliar sounds.
    scores = by_interval(layers, "chords", values, 3) + _MADMOM_WEIGHT * inputs[..., -3:]
    return chord_logits(layers, scores)


def chord_logits(layers: Layers, scores: Tensor) -> Tensor:
    """(..., 25), from each pitch class's scores of its major triad, its minor one, and none."""
    none = scores[..., 2].mean(-1)[..., None]
    return layers.arrays.concatenate([scores[..., 0], scores[..., 1], none], axis=-1)


def by_interval(layers: Layers, name: str, values: Tensor, width: int) -> Tensor:
    """A linear layer across the pitch classes, whose weights depend on their interval alone."""
    *beats, _, depth = values.shape
    weight = layers.parameter(f"{name}.weight", (12 * depth, width)).reshape(12, depth, width)
    circulant = weight[_INTERVALS].swapaxes(1, 2).reshape(12 * depth, 12 * width)
    mixed = (values.reshape(*beats, -1) @ circulant).reshape(*beats, 12, width)
    return mixed + layers.parameter(f"{name}.bias", (width,))
