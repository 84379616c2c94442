"""Trains the chord network on the pop songs, whose chords people labelled."""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch

from ...induction.attributes.chord_correction_net import PRETRAINED_CUES, chord_cues, chord_scores
from ...induction.features.pooling import subdivided
from ...induction.nn.layers import Layers
from ...progress import Progress, part_of
from ..datasets.chord_labels import triad_shares
from ..datasets.labelled_songs import LabelledSong
from .examples.training_data import Material
from .loop import Trained, Weights, crops, ensemble, fit

_MEMBERS = 4
_TRUE_TEMPO_SHARE = 8  # against one each at half and at double the tempo


class Example(NamedTuple):
    cues: np.ndarray
    targets: np.ndarray
    """(beats, 25): each chord's share of the beat."""


def train_chords(material: Material, progress: Progress) -> Trained:
    songs = material.songs("pop")
    examples = []
    for done, song in enumerate(songs):
        progress(0.5 * done / len(songs), f"Listening to {song.name}")
        examples += material.kept(f"chords/{song.name}", partial(_song_examples, material, song))
    fitted = partial(_fit_chords, examples)
    weights = ensemble(material, "chords", fitted, _MEMBERS, part_of(progress, 0.5, 1))
    return weights, {"songs": len(songs)}


def _song_examples(material: Material, song: LabelledSong) -> list[Example]:
    frames, (beats_s, _) = material.frames(song), material.true_beats(song)
    lag_s = beats_s[0] - song.beats()[0][0]
    true, half, double = (
        Example(chord_cues(frames, edges_s), triad_shares(song, edges_s - lag_s))
        for edges_s in (beats_s, beats_s[::2], subdivided(beats_s, 2))
    )
    return [*_TRUE_TEMPO_SHARE * [true], half, double]


def _fit_chords(examples: list[Example], progress: Progress, seed: int) -> Weights:
    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        cues, targets = crops(examples, random, count=12, length=24)
        scores = chord_scores(layers, _roughened(cues))
        return -(targets * scores.log_softmax(-1)).sum(-1).mean()

    return fit(loss, progress, steps=550, seed=seed, rate=6e-3, decay=1.0, dropout=0.15)


def _roughened(cues: torch.Tensor) -> torch.Tensor:
    """Recordings are less clean than synthesized songs, and balance their registers otherwise."""
    heard, pretrained = cues.split([cues.shape[-1] - PRETRAINED_CUES, PRETRAINED_CUES], -1)
    balance = (0.25 * torch.randn(len(cues), 1, 1, heard.shape[-1])).exp()
    noise = 0.4 * torch.rand(len(cues), 1, 1, 1) * torch.randn_like(heard[0])
    return torch.cat([heard * balance + noise, pretrained], -1)
