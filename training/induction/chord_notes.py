"""Trains the network that hears notes and then chords, on arranged takes of the pop songs.

The MIDI notes teach it far more in a beat than the chord's name does.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from ...induction.attributes.chord_correction_net import NONE
from ...induction.attributes.chord_note_net import NOTES, bar_places, hear, voicing_cues
from ...induction.features.pitch import LOWEST_PITCH
from ...induction.features.pooling import subdivided
from ...induction.nn.layers import Layers
from ...progress import Progress, part_of
from ..datasets.chord_labels import tone_shares, triad_shares
from ..datasets.labelled_songs import LabelledSong
from .examples.excerpts import Take, takes_of
from .examples.training_data import Material
from .loop import Trained, Weights, crops, ensemble, fit

_MEMBERS = 3
_STEPS = 1000
_NOTE_WEIGHT, _TONE_WEIGHT = 25.0, 2.0
_TRUE_TEMPO_SHARE = 10  # against one each at half and at double the tempo
_WRONG_BARS_CHANCE = 0.1


class Example(NamedTuple):
    cues: np.ndarray
    places: np.ndarray
    triads: np.ndarray
    tones: np.ndarray
    notes: np.ndarray


def train_voicings(material: Material, progress: Progress) -> Trained:
    arranged = takes_of(material, material.songs("pop"), part_of(progress, 0, 0.6))
    examples = [e for song, takes in arranged.items() for e in _song_examples(song, takes)]
    fitted = partial(_fitted, examples)
    weights = ensemble(material, "voicings", fitted, _MEMBERS, part_of(progress, 0.6, 1))
    return weights, {"songs": len(arranged)}


def _song_examples(song: LabelledSong, takes: list[Take]) -> list[Example]:
    beats_s, _ = song.beats()
    triads, tones = triad_shares(song, beats_s), tone_shares(song, beats_s)
    examples = []
    for take in takes:
        played = take.origins[:-1]
        chords, none = np.split(triads[played], [NONE], axis=1)
        chords = np.roll(chords.reshape(-1, 2, 12), take.semitones, axis=2).reshape(-1, NONE)
        labels = np.hstack([chords, none]), np.roll(tones[played], take.semitones, axis=1)
        for sound in take.sounds:
            true, half, double = _at_each_tempo(sound.pitches.astype(np.float32), take, *labels)
            examples += [*_TRUE_TEMPO_SHARE * [true], half, double]
    return examples


def _at_each_tempo(
    pitches: np.ndarray, take: Take, triads: np.ndarray, tones: np.ndarray
) -> list[Example]:
    """On the true beats, on every other one, and on twice as many."""
    beats = np.arange(len(take.beats_s))
    examples = []
    for edges in (beats, beats[take.firsts.argmax() % 2 :: 2], subdivided(beats, 2)):
        edges_s, within = np.interp(edges, beats, take.beats_s), edges[:-1].astype(int)
        firsts = take.firsts[within] & (edges[:-1] == within)
        cues, roll = voicing_cues(pitches, edges_s), _roll(take.notes, edges_s)
        examples.append(Example(cues, bar_places(firsts), triads[within], tones[within], roll))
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
        cues, places, triads, tones, notes = crops(examples, random, count=12, length=24)
        misplaced = torch.rand(len(cues), 1, 1) < _WRONG_BARS_CHANCE
        places = torch.where(misplaced, places.roll(int(random.integers(1, 4)), -1), places)
        heard = hear(layers, cues, places)
        return (
            -(triads * heard.chords.log_softmax(-1)).sum(-1).mean()
            + _TONE_WEIGHT * binary_cross_entropy_with_logits(heard.tones, tones)
            + _NOTE_WEIGHT * binary_cross_entropy_with_logits(heard.notes, notes)
        )

    return fit(loss, progress, steps=_STEPS, seed=seed, rate=6e-3, decay=0.3, orthogonal=True)
