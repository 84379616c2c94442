"""The chord network that first estimates the notes of each beat, and from those its chord.

It does not read madmom's scores, so it errs differently from the one that corrects them.
"""

from typing import NamedTuple

import numpy as np

from ..beats.downbeats import beats_into_bar
from ..features.pitch import HARMONY_FPS, OCTAVES, semitones
from ..features.pooling import around, in_chunks, means, subdivided
from ..features.spectrogram import spectral_flux
from ..nn.layers import Layers, Tensor, load_ensemble
from .chord_correction_net import by_interval, chord_logits

NOTES = 12 * OCTAVES
_PARTIALS = (-24, -19, -12, -1, 0, 1, 12, 19, 24, 28)  # semitones to related notes
_NOTE_WIDTH, _WIDTH = 12, 24
_KEY_BEATS = 32  # on each side
_DILATIONS = ((1,), (2, 4), (1,))
_CHUNK_BEATS = 256


class Outputs(NamedTuple):
    chords: Tensor
    """(..., beats, 25): logits of the triads and of no chord."""
    tones: Tensor
    """(..., beats, 12, 2): log odds of being a chord tone, and of being the chord's bass."""
    notes: Tensor
    """(..., beats, NOTES, 2): log odds of sounding, and of being the lowest that does."""


def triad_logits(pitches: np.ndarray, edges_s: np.ndarray, is_downbeat: np.ndarray) -> np.ndarray:
    """(beats, 25): logits of the triads and of no chord."""

    def chords_of(inputs: np.ndarray, places: np.ndarray) -> np.ndarray:
        members = load_ensemble("voicings")
        return np.mean([forward(member, inputs, places).chords for member in members], axis=0)

    series = note_features(pitches, edges_s), bar_places(is_downbeat)
    return in_chunks(chords_of, series, _CHUNK_BEATS, sum(map(sum, _DILATIONS)))


def note_features(pitches: np.ndarray, edges_s: np.ndarray) -> np.ndarray:
    """(beats, NOTES, features)."""
    notes = semitones(pitches)
    partials = (notes - (np.roll(notes, 1, axis=1) + np.roll(notes, -1, axis=1)) / 2).clip(0)
    halves = means(partials, HARMONY_FPS, subdivided(edges_s, 2))
    held = means(notes, HARMONY_FPS, edges_s)
    struck = means(spectral_flux(partials), HARMONY_FPS, edges_s)
    level = held.max(axis=1)
    scale = (level + 0.1 * np.percentile(level, 80) + 1e-6)[:, None, None]
    inputs = np.log1p(10 * np.dstack([halves[::2], halves[1::2], 2 * struck, held]) / scale)
    usual = around(inputs[..., 0], _KEY_BEATS) / around(np.ones((len(inputs), 1)), _KEY_BEATS)
    return np.dstack([inputs, usual]).astype(np.float32)


def bar_places(is_downbeat: np.ndarray) -> np.ndarray:
    """(beats, 4): which beat of its bar each is, given which ones start bars."""
    return np.eye(4, dtype=np.float32)[beats_into_bar(is_downbeat) % 4]


def forward(layers: Layers, inputs: Tensor, places: Tensor) -> Outputs:
    join = layers.arrays.concatenate
    radius = max(map(abs, _PARTIALS))
    edge = layers.arrays.zeros_like(inputs[..., :radius, :])
    padded = join([edge, inputs, edge], axis=-2)
    stacked = join([padded[..., radius + n : radius + n + NOTES, :] for n in _PARTIALS], axis=-1)
    register = layers.parameter("register", (NOTES, 2 * _NOTE_WIDTH))
    notes = (layers.linear("partials", stacked, 2 * _NOTE_WIDTH) + register).clip(min=0)
    notes = layers.linear("notes", notes, _NOTE_WIDTH).clip(min=0)

    beats = notes.shape[:-2]
    classes = notes.reshape(*beats, OCTAVES, 12, -1).swapaxes(-2, -3).reshape(*beats, 12, -1)
    values = layers.linear("classes", classes, _WIDTH)
    values = values + layers.linear("places", places, _WIDTH)[..., None, :]
    for depth, dilations in enumerate(_DILATIONS):
        mixed = by_interval(layers, f"intervals{depth}", layers.rms_norm(values), _WIDTH)
        values = (values + layers.dropout(mixed.clip(min=0))).swapaxes(-2, -3)
        values = layers.convs(f"near{depth}", values, dilations, pre_norm=True).swapaxes(-2, -3)
    scores = by_interval(layers, "chords", layers.rms_norm(values), 5)
    roll = layers.linear("roll", notes, 2) - 2
    return Outputs(chord_logits(layers, scores), scores[..., 3:], roll)
