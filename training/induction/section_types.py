"""Trains the type classifier and the order of types on the forms of real songs."""

from typing import NamedTuple

import numpy as np
import torch

from ...induction.analysis import DOUBTFUL
from ...induction.form.section_types import (
    UNKNOWN_VOICE,
    form_features,
    motif_weights,
    section_types,
    type_scores,
)
from ...induction.nn.layers import Layers, from_arrays
from ...program import SECTION_TYPES
from ...progress import Progress
from ..datasets import form_corpora
from ..datasets.form_corpora import Part
from .examples.training_data import TrainingData
from .loop import Trained, fit

_SUNG_TYPES = ("verse", "prechorus", "chorus", "bridge")
_VARIANTS = 8  # of each song, with other mistakes each time
_HELD_OUT_EVERY = 10
_ORDER_WEIGHT = 0.5


class _NoisyForm(NamedTuple):
    seconds: np.ndarray
    motifs: np.ndarray
    voices: np.ndarray
    types: np.ndarray


def train_section_types(data: TrainingData, progress: Progress) -> Trained:
    random = np.random.default_rng(0)
    songs = [*form_corpora.billboard(data.corpora), *form_corpora.salami(data.corpora)]
    training = [song for number, song in enumerate(songs) if number % _HELD_OUT_EVERY]
    forms = [_with_errors(song, random) for song in training * _VARIANTS]
    by_size: dict[int, list[tuple[np.ndarray, ...]]] = {}
    for seconds, motifs, voices, types in forms:
        example = (form_features(seconds, motifs, voices), motif_weights(motifs), types)
        by_size.setdefault(len(types), []).append(example)

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        alike = by_size[len(forms[random.integers(len(forms))].types)]
        batch = [alike[index] for index in random.integers(len(alike), size=32)]
        inputs, same, types = (torch.from_numpy(np.stack(a)) for a in zip(*batch, strict=True))
        return torch.nn.functional.cross_entropy(type_scores(layers, inputs, same).mT, types)

    weights = fit(loss, progress, steps=2000, rate=4e-3)
    unlettered = [_with_errors(song, random) for song in form_corpora.harmonix(data.corpora)]
    weights["order"] = _order(forms[: len(training)] + unlettered)
    tests = [_with_errors(song, random) for song in songs[::_HELD_OUT_EVERY]]
    return weights, _accuracy(from_arrays(weights), tests)


def _accuracy(layers: Layers, tests: list[_NoisyForm]) -> dict[str, float]:
    """The recordings' labels tell only choruses, so these forms check the confidence too."""
    found = [section_types(layers, *test[:3], np.zeros(len(test.types))) for test in tests]
    types, probabilities = map(np.concatenate, zip(*found, strict=True))
    right = types == np.concatenate([test.types for test in tests])
    doubtful = probabilities < DOUBTFUL
    return {
        "held-out forms": len(tests),
        "accuracy": right.mean(),
        "unmarked types": (~doubtful).sum().item(),
        "accuracy of the unmarked": right[~doubtful].mean(),
        "marked types": doubtful.sum().item(),
        "accuracy of the marked": right[doubtful].mean(),
    }


def _order(forms: list[_NoisyForm]) -> np.ndarray:
    """[same motif, type, next type]: how much likelier than chance that succession is, as a log."""
    counts = np.full((2, len(SECTION_TYPES), len(SECTION_TYPES)), 3.0)
    for _, motifs, _, types in forms:
        np.add.at(counts, ((motifs[1:] == motifs[:-1]).astype(int), types[:-1], types[1:]), 1)
    following = counts / counts.sum(axis=2, keepdims=True)
    usual = counts.sum(axis=(0, 1)) / counts.sum()
    return (_ORDER_WEIGHT * np.log(following / usual**0.5)).astype(np.float32)


def _with_errors(song: list[Part], random: np.random.Generator) -> _NoisyForm:
    """A true form with an estimate's errors: cut into phrases, with motifs missed and confused."""
    phrase_s = random.uniform(10, 24)
    letters = [part.letter or part.type for part in song]
    if random.random() < 0.25:
        kept, lost = random.choice(letters, 2)
        letters = [kept if letter == lost else letter for letter in letters]
    halves_differ = {letter: random.random() < 0.5 for letter in letters}
    instrumental = random.random() < 0.2
    rows = []
    for part, letter in zip(song, letters, strict=True):
        count = max(1, round(part.seconds / phrase_s))
        sung = part.type in _SUNG_TYPES or (
            part.sung if part.sung is not None else random.random() < 0.2
        )
        for piece in range(count):
            motif = f"{letter}{piece * halves_differ[letter]}"
            motif = motif if random.random() > 0.12 else f"missed {len(rows)}"
            voice = UNKNOWN_VOICE if instrumental else random.beta(*((3, 1) if sung else (1, 3)))
            rows.append((part.seconds / count, motif, voice, SECTION_TYPES.index(part.type)))
    return _NoisyForm(*map(np.array, zip(*rows, strict=True)))
