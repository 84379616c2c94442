"""Trains the network that finds downbeats and tells the beat from related pulses."""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch

from ...progress import Progress, part_of
from ..accents import SLOT_CUES, Accents, judge
from ..candidates import PLAUSIBLE_TEMPOS
from ..layers import Layers
from ..pooling import BEAT_SLOTS
from .fitting import Trained, Weights, crops, ensemble, fit
from .material import Material
from .rhythms import Rhythm, song_examples, take_examples
from .takes import cover_takes

_TOLERANCE_S = 0.07
_NEIGHBOURS = 9
_MEMBERS = 4
_STEPS = 1500
# A pulse is its step and its first place, in true beats.
_USUAL_PULSES = ((1, 0), (1, 1 / 2), (2, 0), (2, 1), (1 / 2, 0))
_RARE_PULSES = ((3 / 2, 0), (2 / 3, 0), (3, 0), (4 / 3, 0), (1, 2 / 3), (1, 3 / 4), (0.87, 0))
_JITTER_S = 0.006
_FEWEST_BEATS = 10
_CROP_BEATS = 32


class Example(NamedTuple):
    accents: np.ndarray
    targets: np.ndarray
    """(beats, 2): whether it is a downbeat, and the F-measure of the pulse around it."""


def train_pulse(material: Material, progress: Progress) -> Trained:
    examples_of = partial(_examples, random=np.random.default_rng(0))
    songs = song_examples(material, examples_of, part_of(progress, 0, 0.5))
    covers = take_examples(cover_takes(material, part_of(progress, 0.5, 0.9)), examples_of)
    labelled = [example for song in songs for example in song]
    members = []
    for seed in range(_MEMBERS):
        share = part_of(progress, 0.9 + seed / _MEMBERS / 10, 0.9 + (seed + 1) / _MEMBERS / 10)
        members.append(_fitted(labelled, covers, share, seed))
    return ensemble(members), {"songs": len(songs)}


def _examples(rhythm: Rhythm, random: np.random.Generator) -> list[Example]:
    """The true pulse twice, and each of those that a tracker takes for it once."""
    sound, beats_s, downbeats_s = rhythm
    accents = Accents(sound.timbre.astype(np.float32), sound.notes.astype(np.float32))
    slowest, fastest = PLAUSIBLE_TEMPOS
    examples = []
    for step, first in (*_USUAL_PULSES, _RARE_PULSES[random.integers(len(_RARE_PULSES))], (1, 0)):
        places = np.arange(first, len(beats_s) - 1, step)
        edges_s = np.interp(places, np.arange(len(beats_s)), beats_s)
        edges_s = np.sort(random.normal(edges_s + random.normal(0, _JITTER_S), _JITTER_S))
        if len(edges_s) > _FEWEST_BEATS and slowest < 60 / np.median(np.diff(edges_s)) < fastest:
            targets = _targets(edges_s, beats_s, downbeats_s)
            examples.append(Example(accents.of(edges_s).astype(np.float16), targets))
    return examples


def _fitted(
    labelled: list[Example], covers: list[Example], progress: Progress, seed: int
) -> Weights:
    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        batches = crops(labelled, random, 20, _CROP_BEATS), crops(covers, random, 12, _CROP_BEATS)
        accents, targets = map(torch.cat, zip(*batches, strict=True))
        return torch.nn.functional.binary_cross_entropy_with_logits(
            judge(layers, _remixed(accents.float())), targets
        )

    return fit(loss, progress, steps=_STEPS, seed=seed, rate=5e-3, decay=0.3, orthogonal=True)


def _remixed(accents: torch.Tensor) -> torch.Tensor:
    """Each band louder or softer, alike in all slots, and every cue a little off."""
    gains = (0.2 * torch.randn(len(accents), 1, SLOT_CUES)).exp().repeat(1, 1, BEAT_SLOTS)
    accents[..., : gains.shape[-1]] *= gains
    return accents + 0.1 * torch.randn_like(accents[:, :1])


def _targets(edges_s: np.ndarray, beats_s: np.ndarray, downbeats_s: np.ndarray) -> np.ndarray:
    def hits(true_s: np.ndarray) -> np.ndarray:
        return np.abs(edges_s[:-1, None] - true_s).min(axis=1) <= _TOLERANCE_S

    def nearby(counts: np.ndarray) -> np.ndarray:
        return np.convolve(np.pad(counts, _NEIGHBOURS // 2), np.ones(_NEIGHBOURS), "valid")

    true_counts = np.diff(np.searchsorted(beats_s, edges_s - _TOLERANCE_S))
    f_measures = 2 * nearby(hits(beats_s)) / nearby(true_counts + 1)
    return np.column_stack([hits(downbeats_s), f_measures.clip(0, 1) ** 3]).astype(np.float32)
