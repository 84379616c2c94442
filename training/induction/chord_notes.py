"""Trains the network that estimates notes and then chords, on excerpts of the pop songs.

The MIDI notes teach it far more in a beat than the chord's name does.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from ...induction.attributes.chord_correction_net import NONE
from ...induction.attributes.chord_note_net import NOTES, bar_places, forward, note_features
from ...induction.features.pitch import LOWEST_PITCH
from ...induction.features.pooling import subdivided
from ...induction.nn.layers import Layers
from ...progress import Progress, part_of
from ..datasets.chord_labels import tone_shares, triad_shares
from ..datasets.labelled_songs import LabelledSong
from .examples.excerpts import Excerpt, excerpts_of
from .examples.training_data import TrainingData
from .loop import Trained, Weights, crops, ensemble, fit

_MEMBERS = 3
_STEPS = 1000
_NOTE_WEIGHT, _TONE_WEIGHT = 25.0, 2.0
_TRUE_TEMPO_SHARE = 10  # against one each at half and at double the tempo
_WRONG_BARS_PROBABILITY = 0.1


class Example(NamedTuple):
    inputs: np.ndarray
    places: np.ndarray
    triads: np.ndarray
    tones: np.ndarray
    notes: np.ndarray


def train_chord_notes(data: TrainingData, progress: Progress) -> Trained:
    arranged = excerpts_of(data, data.songs("pop"), part_of(progress, 0, 0.6))
    examples = [e for song, excerpts in arranged.items() for e in _song_examples(song, excerpts)]
    fitted = partial(_fitted, examples)
    weights = ensemble(data, "chord_notes", fitted, _MEMBERS, part_of(progress, 0.6, 1))
    return weights, {"songs": len(arranged)}


def _song_examples(song: LabelledSong, excerpts: list[Excerpt]) -> list[Example]:
    beats_s, _ = song.beats()
    triads, tones = triad_shares(song, beats_s), tone_shares(song, beats_s)
    examples = []
    for excerpt in excerpts:
        played = excerpt.origins[:-1]
        chords, none = np.split(triads[played], [NONE], axis=1)
        chords = np.roll(chords.reshape(-1, 2, 12), excerpt.semitones, axis=2).reshape(-1, NONE)
        labels = np.hstack([chords, none]), np.roll(tones[played], excerpt.semitones, axis=1)
        for pitches in excerpt.pitches:
            true, half, double = _at_each_tempo(pitches.astype(np.float32), excerpt, *labels)
            examples += [*_TRUE_TEMPO_SHARE * [true], half, double]
    return examples


def _at_each_tempo(
    pitches: np.ndarray, excerpt: Excerpt, triads: np.ndarray, tones: np.ndarray
) -> list[Example]:
    """On the true beats, on every other one, and on twice as many."""
    beats = np.arange(len(excerpt.beats_s))
    examples = []
    for edges in (beats, beats[excerpt.is_downbeat.argmax() % 2 :: 2], subdivided(beats, 2)):
        edges_s, within = np.interp(edges, beats, excerpt.beats_s), edges[:-1].astype(int)
        is_downbeat = excerpt.is_downbeat[within] & (edges[:-1] == within)
        inputs, roll = note_features(pitches, edges_s), _roll(excerpt.notes, edges_s)
        examples.append(
            Example(inputs, bar_places(is_downbeat), triads[within], tones[within], roll)
        )
    return examples


def _roll(notes: np.ndarray, edges_s: np.ndarray) -> np.ndarray:
    """(beats, NOTES, 2): how much of the beat each note sounds, and how much as the lowest."""
    times_s = subdivided(edges_s, 8)[1::2]
    sounding = np.zeros((len(times_s), NOTES), bool)
    for start_s, end_s, pitch in notes[:, :3]:
        if 0 <= (note := int(pitch) - LOWEST_PITCH) < NOTES:
            sounding[slice(*np.searchsorted(times_s, [start_s, end_s + 0.05])), note] = True
    roll = np.dstack([sounding, sounding & (sounding.cumsum(axis=1) == 1)])
    return roll.reshape(-1, 4, NOTES, 2).mean(axis=1, dtype=np.float32)


def _fitted(examples: list[Example], progress: Progress, seed: int) -> Weights:
    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        inputs, places, triads, tones, notes = crops(examples, random, count=12, length=24)
        misplaced = torch.rand(len(inputs), 1, 1) < _WRONG_BARS_PROBABILITY
        places = torch.where(misplaced, places.roll(int(random.integers(1, 4)), -1), places)
        outputs = forward(layers, inputs, places)
        return (
            -(triads * outputs.chords.log_softmax(-1)).sum(-1).mean()
            + _TONE_WEIGHT * binary_cross_entropy_with_logits(outputs.tones, tones)
            + _NOTE_WEIGHT * binary_cross_entropy_with_logits(outputs.notes, notes)
        )

    return fit(loss, progress, steps=_STEPS, seed=seed, rate=6e-3, decay=0.3, muon=True)
