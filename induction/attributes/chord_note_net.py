"""The network that first hears the notes of each beat, and from those its chord.

It does not read madmom's scores, so it errs differently from the one that corrects them.
"""

from typing import NamedTuple

import numpy as np

from ..beats.downbeats import beats_into_bar
from ..features.pitch import HARMONY_FPS, OCTAVES, semitones
from ..features.pooling import around, in_pieces, means, subdivided
from ..features.spectrogram import rise
from ..nn.layers import Layers, Tensor, shipped_ensemble
from .chord_correction_net import by_interval, chord_logits

NOTES = 12 * OCTAVES
_PARTIALS = (-24, -19, -12, -1, 0, 1, 12, 19, 24, 28)  # semitones at which a note's rivals lie
_NOTE_WIDTH, _WIDTH = 12, 24
_KEY_BEATS = 32  # on each side
_REACHES = ((1,), (2, 4), (1,))
_PIECE_BEATS = 256


class Heard(NamedTuple):
    chords: Tensor
    """(..., beats, 25): logits of the triads and of no chord."""
    tones: Tensor
    """(..., beats, 12, 2): log odds of being a chord tone, and of being the chord's bass."""
    notes: Tensor
    """(..., beats, NOTES, 2): log odds of sounding, and of being the lowest that does."""


def voiced_chords(pitches: np.ndarray, edges_s: np.ndarray, firsts: np.ndarray) -> np.ndarray:
    """(beats, 25): logits of the triads and of no chord. `firsts` marks the downbeats."""

    def chords_of(cues: np.ndarray, places: np.ndarray) -> np.ndarray:
        members = shipped_ensemble("voicings")
        return np.mean([hear(member, cues, places).chords for member in members], axis=0)

    series = voicing_cues(pitches, edges_s), bar_places(firsts)
    return in_pieces(chords_of, series, _PIECE_BEATS, sum(map(sum, _REACHES)))


def voicing_cues(pitches: np.ndarray, edges_s: np.ndarray) -> np.ndarray:
    """(beats, NOTES, cues)."""
    notes = semitones(pitches)
    partials = (notes - (np.roll(notes, 1, axis=1) + np.roll(notes, -1, axis=1)) / 2).clip(0)
    halves = means(partials, HARMONY_FPS, subdivided(edges_s, 2))
    held, struck = (means(series, HARMONY_FPS, edges_s) for series in (notes, rise(partials)))
    level = held.max(axis=1)
    scale = (level + 0.1 * np.percentile(level, 80) + 1e-6)[:, None, None]
    cues = np.log1p(10 * np.dstack([halves[::2], halves[1::2], 2 * struck, held]) / scale)
    usual = around(cues[..., 0], _KEY_BEATS) / around(np.ones((len(cues), 1)), _KEY_BEATS)
    return np.dstack([cues, usual]).astype(np.float32)


def bar_places(firsts: np.ndarray) -> np.ndarray:
    """(beats, 4): which beat of its bar each is, given which ones start bars."""
    return np.eye(4, dtype=np.float32)[beats_into_bar(firsts) % 4]


def hear(layers: Layers, cues: Tensor, places: Tensor) -> Heard:
    join = layers.arrays.concatenate
    reach = max(map(abs, _PARTIALS))
    edge = layers.arrays.zeros_like(cues[..., :reach, :])
    padded = join([edge, cues, edge], axis=-2)
    stacked = join([padded[..., reach + n : reach + n + NOTES, :] for n in _PARTIALS], axis=-1)
    register = layers.parameter("register", (NOTES, 2 * _NOTE_WIDTH))
    notes = (layers.linear("partials", stacked, 2 * _NOTE_WIDTH) + register).clip(min=0)
    notes = layers.linear("notes", notes, _NOTE_WIDTH).clip(min=0)

    beats = notes.shape[:-2]
    classes = notes.reshape(*beats, OCTAVES, 12, -1).swapaxes(-2, -3).reshape(*beats, 12, -1)
    values = layers.linear("classes", classes, _WIDTH)
    values = values + layers.linear("places", places, _WIDTH)[..., None, :]
    for depth, reaches in enumerate(_REACHES):
        mixed = by_interval(layers, f"intervals{depth}", layers.normed(values), _WIDTH)
        values = (values + layers.dropout(mixed.clip(min=0))).swapaxes(-2, -3)
        values = layers.context(f"near{depth}", values, reaches, normed=True).swapaxes(-2, -3)
    scores = by_interval(layers, "chords", layers.normed(values), 5)
    return Heard(chord_logits(layers, scores), scores[..., 3:], layers.linear("roll", notes, 2) - 2)
