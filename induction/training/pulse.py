"""Trains the network that finds downbeats and tells the beat from related pulses."""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch

from ...progress import Progress, part_of, silent
from ..accents import Accents, judge
from ..candidates import candidates
from ..frames import Frames, listen
from ..grid import music_span_s
from ..layers import Layers
from ..spectra import RATE
from .fitting import Trained, Weights, crops, ensemble, fit
from .material import Material
from .songs import LabelledSong
from .synthesis import synthesize
from .variants import Performance, remetered, retimed

_TOLERANCE_S = 0.07
_NEIGHBOURS = 9
_MEMBERS = 4
_SPEEDS = (0.84, 1.19)
_VARIED_S = 140  # of a song, enough to make its variants from


class Example(NamedTuple):
    accents: np.ndarray
    targets: np.ndarray
    """(beats, 2): whether it is a downbeat, and the F-measure of the pulse around it."""


def train_pulse(material: Material, progress: Progress) -> Trained:
    songs = material.songs("pop", "genre", "piano")
    examples = []
    for done, song in enumerate(songs):
        progress(0.9 * done / len(songs), f"Listening to {song.name}")
        own = material.kept(f"accents/{song.name}", partial(_song_examples, material, song))
        examples += own
        if song.kind != "piano":  # those are many and all alike
            variants = partial(_variant_examples, material, song, np.random.default_rng(done))
            examples += own + material.kept(f"variants/{song.name}", variants)
    members = [_fit_pulse(examples, part_of(progress, 0.9, 1), seed) for seed in range(_MEMBERS)]
    return ensemble(members), {"songs": len(songs)}


def _song_examples(material: Material, song: LabelledSong) -> list[Example]:
    return _examples(material.frames(song), *material.true_beats(song))


def _variant_examples(
    material: Material, song: LabelledSong, random: np.random.Generator
) -> list[Example]:
    signal = synthesize(song.midi, material.font, _VARIED_S)
    played = Performance(signal, RATE, *material.true_beats(song))
    variants = [*(retimed(played, speed) for speed in _SPEEDS), remetered(played, random)]
    return [
        example
        for signal, rate, beats_s, downbeats_s in variants
        for example in _examples(listen(signal, rate, silent), beats_s, downbeats_s)
    ]


def _examples(frames: Frames, beats_s: np.ndarray, downbeats_s: np.ndarray) -> list[Example]:
    accents = Accents(frames)
    return [
        Example(accents.of(edges_s), _targets(edges_s, beats_s, downbeats_s))
        for edges_s in candidates(frames.beat, music_span_s(frames), None)
    ]


def _fit_pulse(examples: list[Example], progress: Progress, seed: int) -> Weights:
    # Downbeats matter only on pulses that may be chosen, so the better ones come more often.
    drawn = examples + 2 * [example for example in examples if example.targets[:, 1].mean() > 0.8]

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        accents, targets = crops(drawn, random, count=48, length=48)
        coloured = accents + 0.15 * torch.randn_like(accents[:, :1])
        return torch.nn.functional.binary_cross_entropy_with_logits(
            judge(layers, coloured), targets
        )

    return fit(loss, progress, steps=1200, seed=seed, rate=5e-3, decay=0.1, dropout=0.15)


def _targets(edges_s: np.ndarray, beats_s: np.ndarray, downbeats_s: np.ndarray) -> np.ndarray:
    def hits(true_s: np.ndarray) -> np.ndarray:
        return np.abs(edges_s[:-1, None] - true_s).min(axis=1) <= _TOLERANCE_S

    def nearby(counts: np.ndarray) -> np.ndarray:
        return np.convolve(np.pad(counts, _NEIGHBOURS // 2), np.ones(_NEIGHBOURS), "valid")

    true_counts = np.diff(np.searchsorted(beats_s, edges_s - _TOLERANCE_S))
    f_measures = 2 * nearby(hits(beats_s)) / nearby(true_counts + 1)
    return np.column_stack([hits(downbeats_s), f_measures.clip(0, 1) ** 3]).astype(np.float32)
