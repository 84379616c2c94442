"""Trains the boundary and motif models on people's phrase labels."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import torch

from ...induction.beats.grid import BeatGrid, find_grid
from ...induction.beats.hints import Hints
from ...induction.features.frames import Features
from ...induction.form.boundaries import find_phrases, span_posteriors, span_scores
from ...induction.form.boundary_features import (
    MAX_SECTION_BARS,
    bar_line_features,
    repeat_weights,
    span_features,
)
from ...induction.form.motifs import pair_features, pair_scores
from ...induction.form.similarity import SelfSimilarity, self_similarity
from ...induction.nn.layers import Layers
from ...progress import Progress, part_of
from ..datasets.labelled_songs import LabelledSong, Span
from .examples.training_data import TrainingData
from .loop import Trained, Weights, bags, ensemble, fit

_SONGS_A_STEP = 4
_MEMBERS = 3


class Example(NamedTuple):
    ssm: SelfSimilarity
    bar_edges_s: np.ndarray
    inputs: tuple[np.ndarray, ...]
    people: list[list[Span]]


def train_boundaries(data: TrainingData, progress: Progress) -> Trained:
    songs = _examples(data, part_of(progress, 0, 0.5))
    bagged = [[example for song in bag for example in song] for bag in bags(songs, _MEMBERS)]

    def fitted(share: Progress, seed: int) -> Weights:
        return _fit_boundaries(bagged[seed], share, seed)

    weights = ensemble(data, "boundaries", fitted, _MEMBERS, part_of(progress, 0.5, 1))
    return weights, {"songs": len(songs)}


def train_motifs(data: TrainingData, progress: Progress) -> Trained:
    songs = _examples(data, part_of(progress, 0, 0.8))
    examples = [example for song in songs for example in song]
    return _fit_motifs(examples, part_of(progress, 0.8, 1)), {"songs": len(songs)}


def _examples(data: TrainingData, progress: Progress) -> list[list[Example]]:
    songs = data.songs("piano")
    examples = []
    for done, song in enumerate(songs):
        progress(done / len(songs), f"Comparing the bars of {song.name}")
        make = partial(_song_examples, data, song, songs[done - 1])
        examples.append(data.cached(f"form/{song.name}", make))
    return examples


def _song_examples(data: TrainingData, song: LabelledSong, other: LabelledSong) -> list[Example]:
    """The song on its true grid, on one at the wrong tempo, masked by another, and as tracked.

    The masked one stands in for a recording, in which no repeat is exact.
    """
    features, grid = data.features(song), data.true_grid(song)
    masked = _mixed(features, data.features(other))
    found = find_grid(features, Hints())
    examples = []
    for variant, bars in (
        (features, grid),
        (features, _other_octave(grid)),
        (masked, grid),
        (features, found),
    ):
        ssm = self_similarity(variant, bars, range(len(bars.beats)))
        inputs = (bar_line_features(ssm), repeat_weights(ssm), span_features(ssm))
        examples.append(Example(ssm, bars.bar_edges_s, inputs, song.phrases()))
    return examples


def _fit_motifs(examples: list[Example], progress: Progress) -> Weights:
    """On pairs of found phrases, since those are what it will be asked about."""
    pairs = zip(*map(_pairs, examples), strict=True)
    inputs, same, shares = (np.concatenate(arrays) for arrays in pairs)

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        drawn = random.choice(len(same), 512, p=shares / shares.sum())
        scores = pair_scores(layers, torch.from_numpy(inputs[drawn]))
        return torch.nn.functional.binary_cross_entropy_with_logits(
            scores, torch.from_numpy(same[drawn])
        )

    return fit(loss, progress, steps=600, rate=1e-2)


def _pairs(example: Example) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each pair: its features, how much of it has one label, and its share of the song."""
    edges, _ = find_phrases(example.ssm)
    spans = [range(start, stop) for start, stop in pairwise(edges)]
    middles_s = (example.bar_edges_s[1:] + example.bar_edges_s[:-1]) / 2
    lengths = np.diff(edges)
    same = np.zeros((len(spans), len(spans)))
    for phrases in example.people:
        inside = np.searchsorted([phrase.start_s for phrase in phrases[1:]], middles_s)
        letters = np.array([phrase.label for phrase in phrases])[inside]
        agreeing = (letters[:, None] == letters) / len(example.people)
        same += np.add.reduceat(np.add.reduceat(agreeing, edges[:-1]), edges[:-1], axis=1)
    areas = np.outer(lengths, lengths)
    upper = np.triu_indices(len(spans), 1)
    return (
        pair_features(example.ssm, spans)[upper],
        (same / areas)[upper],
        (areas / areas.sum())[upper],
    )


def _fit_boundaries(examples: list[Example], progress: Progress, seed: int) -> Weights:
    def song_loss(layers: Layers, example: Example, person: int) -> torch.Tensor:
        lines, repeats, spans = map(torch.from_numpy, example.inputs)
        scores = span_scores(layers, lines + 0.2 * torch.randn_like(lines[0]), repeats, spans)
        posteriors, log_sum = span_posteriors(scores.detach().numpy())
        edges = _true_edges(example.people[person], example.bar_edges_s)
        # This has the value of the log sum, and its gradient, which is the posteriors.
        normalizer = log_sum + ((scores - scores.detach()) * torch.from_numpy(posteriors)).sum()
        return normalizer - scores[edges[:-1], np.diff(edges) - 1].sum()

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        drawn = random.integers(len(examples), size=_SONGS_A_STEP)
        losses = [song_loss(layers, examples[index], int(random.integers(2))) for index in drawn]
        return torch.stack(losses).mean()

    return fit(loss, progress, steps=300, rate=5e-3, decay=0.3, dropout=0.15, seed=seed)


def _true_edges(phrases: list[Span], bar_edges_s: np.ndarray) -> np.ndarray:
    lines = [int(np.abs(bar_edges_s - phrase.start_s).argmin()) for phrase in phrases[1:]]
    edges = np.unique([0, *lines, len(bar_edges_s) - 1])
    parts = [np.arange(start, stop, MAX_SECTION_BARS) for start, stop in pairwise(edges)]
    return np.r_[*parts, edges[-1]]


def _other_octave(grid: BeatGrid) -> BeatGrid:
    """Half as fast if it is fast, and otherwise twice as fast."""
    starts = grid.bar_starts
    if np.median(np.diff(grid.bar_edges_s)) < 2.4:
        return replace(grid, bar_starts=np.union1d(starts[::2], starts[-1:]))
    return replace(grid, bar_starts=np.union1d(starts, (starts[:-1] + starts[1:]) // 2))


def _mixed(features: Features, other: Features) -> Features:
    def added(own: np.ndarray, others: np.ndarray) -> np.ndarray:
        return np.log10(1 + np.hypot(10**own - 1, 0.8 * np.resize(10**others - 1, own.shape)))

    return replace(
        features,
        notes=added(features.notes, other.notes),
        timbre=added(features.timbre, other.timbre),
        onsets=np.maximum(features.onsets, np.resize(other.onsets, features.onsets.shape)),
    )
