"""Trains the chord correction network on the pop songs, whose chords people labelled."""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch

from ...induction.attributes import chord_correction_net as net
from ...induction.features.pooling import subdivided
from ...induction.nn.layers import Layers
from ...progress import Progress, part_of
from ..datasets.chord_labels import triad_shares
from ..datasets.labelled_songs import LabelledSong
from .examples.training_data import TrainingData
from .loop import Trained, Weights, crops, ensemble, fit

_MEMBERS = 4
_TRUE_TEMPO_SHARE = 8  # against one each at half and at double the tempo


class Example(NamedTuple):
    inputs: np.ndarray
    targets: np.ndarray
    """(beats, 25): each chord's share of the beat."""


def train_chords(data: TrainingData, progress: Progress) -> Trained:
    songs = data.songs("pop")
    examples = []
    for done, song in enumerate(songs):
        progress(0.5 * done / len(songs), f"Analysing {song.name}")
        examples += data.cached(f"chords/{song.name}", partial(_song_examples, data, song))
    fitted = partial(_fit_chords, examples)
    weights = ensemble(data, "chords", fitted, _MEMBERS, part_of(progress, 0.5, 1))
    return weights, {"songs": len(songs)}


def _song_examples(data: TrainingData, song: LabelledSong) -> list[Example]:
    features, (beats_s, _) = data.features(song), data.true_beats(song)
    lag_s = beats_s[0] - song.beats()[0][0]
    true, half, double = (
        Example(net.chord_features(features, edges_s), triad_shares(song, edges_s - lag_s))
        for edges_s in (beats_s, beats_s[::2], subdivided(beats_s, 2))
    )
    return [*_TRUE_TEMPO_SHARE * [true], half, double]


def _fit_chords(examples: list[Example], progress: Progress, seed: int) -> Weights:
    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        inputs, targets = crops(examples, random, count=12, length=24)
        scores = net.chord_scores(layers, _degraded(inputs))
        return -(targets * scores.log_softmax(-1)).sum(-1).mean()

    return fit(loss, progress, steps=550, seed=seed, rate=6e-3, decay=1.0, dropout=0.15)


def _degraded(inputs: torch.Tensor) -> torch.Tensor:
    """Recordings are less clean than synthesized songs, and balance their registers otherwise."""
    own, madmom = inputs.split([inputs.shape[-1] - net.MADMOM_FEATURES, net.MADMOM_FEATURES], -1)
    balance = (0.25 * torch.randn(len(inputs), 1, 1, own.shape[-1])).exp()
    noise = 0.4 * torch.rand(len(inputs), 1, 1, 1) * torch.randn_like(own[0])
    return torch.cat([own * balance + noise, madmom], -1)
