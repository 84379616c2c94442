"""Trains the network that taps along."""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch

from ...progress import Progress, part_of
from ..frames import SPECTRUM_FPS
from ..layers import Layers
from ..tapping import tap, tapping_cues
from .fitting import Trained, Weights, bags, crops, ensemble, fit
from .material import Material
from .rhythms import Rhythm, song_examples

_MEMBERS = 3
_STEPS = 3000
_CROP_FRAMES = 750
_TARGET_WIDTH_S = 0.02
_HIT_WEIGHTS = (2.0, 4.0)  # of a beat and of a downbeat, against the frames between


class Example(NamedTuple):
    cues: np.ndarray
    targets: np.ndarray
    """(frames, 2): nearness to a beat, and to a downbeat."""


def train_tapping(material: Material, progress: Progress) -> Trained:
    songs = song_examples(material, _examples, part_of(progress, 0, 0.5))
    bagged = [[example for song in bag for example in song] for bag in bags(songs, _MEMBERS)]
    fitted = partial(_fitted, bagged)
    weights = ensemble(material, "tapping", fitted, _MEMBERS, part_of(progress, 0.5, 1))
    return weights, {"songs": len(songs)}


def _examples(rhythm: Rhythm) -> list[Example]:
    sound, beats_s, downbeats_s = rhythm
    cues = tapping_cues(sound.timbre.astype(np.float32), sound.notes.astype(np.float32))
    times_s = np.arange(len(cues))[:, None] / SPECTRUM_FPS
    distances_s = [np.abs(times_s - true_s).min(axis=1) for true_s in (beats_s, downbeats_s)]
    targets = np.exp(-((np.column_stack(distances_s) / _TARGET_WIDTH_S) ** 2) / 2)
    return [Example(cues.astype(np.float16), targets.astype(np.float16))]


def _fitted(bagged: list[list[Example]], progress: Progress, seed: int) -> Weights:
    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        cues, targets = crops(bagged[seed], random, count=6, length=_CROP_FRAMES)
        return torch.nn.functional.binary_cross_entropy_with_logits(
            tap(layers, _obscured(cues.float())),
            targets.float(),
            pos_weight=torch.tensor(_HIT_WEIGHTS),
        )

    return fit(loss, progress, steps=_STEPS, seed=seed, rate=4e-3, decay=0.3, orthogonal=True)


def _obscured(cues: torch.Tensor) -> torch.Tensor:
    """Some cues and some half seconds are hidden, so that no single one decides."""
    count, frames, width = cues.shape
    gains = (0.3 * torch.randn(count, 1, width)).exp() * (torch.rand(count, 1, width) > 0.15)
    span = SPECTRUM_FPS // 2
    shown = (torch.rand(count, frames // span, 1) > 0.08).repeat_interleave(span, dim=1)
    return cues * gains / 0.85 * shown
