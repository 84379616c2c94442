"""Trains the two models that need real recordings: where the voice is, and how a chorus sounds."""

import numpy as np
import torch

from ...progress import Progress
from ..grid import find_grid
from ..hints import Hints
from ..layers import Layers
from ..lift import lift_cues
from ..pooling import means, sigmoid
from ..similarity import likeness
from ..singing import SINGING_FPS, singing, singing_cues, singing_scores
from ..vocals import relative_voices
from .fitting import Trained, crops, fit
from .material import Material

_INSTRUMENTALS = 12  # of each kind
_RECORDING_SHARE = 8
_LIFT_SHRINKAGE = 0.05


def train_singing(material: Material, progress: Progress) -> Trained:
    """Sung lines against the rest of the recordings, and against synthesized songs."""
    recordings = material.songs("real")
    examples = []
    for song in recordings:
        cues = singing_cues(material.frames(song))
        sung = song.sung_at((np.arange(len(cues)) + 0.5) / SINGING_FPS)
        examples += _RECORDING_SHARE * [(cues, sung.astype(np.float32))]
    for kind in ("pop", "genre", "piano"):
        for song in material.songs(kind)[:_INSTRUMENTALS]:
            cues = singing_cues(material.frames(song))
            examples.append((cues, np.zeros(len(cues), np.float32)))

    def loss(layers: Layers, random: np.random.Generator) -> torch.Tensor:
        cues, sung = crops(examples, random, count=48, length=16)
        # So few songs would be told apart by their colour, unless that is blurred.
        coloured = cues + 0.25 * torch.randn_like(cues[:, :1]) + 0.2 * torch.randn(len(cues), 1, 1)
        return torch.nn.functional.binary_cross_entropy_with_logits(
            singing_scores(layers, coloured), sung
        )

    return fit(loss, progress, steps=500, rate=1e-2, decay=0.2), {"recordings": len(recordings)}


def train_lift(material: Material, progress: Progress) -> Trained:
    """Logistic regression, on whether the words of a line are sung more than once."""
    songs = material.songs("real")
    rows = []
    for done, song in enumerate(songs):
        progress(done / len(songs), song.name)
        frames = material.frames(song)
        grid = find_grid(frames, Hints())
        bars = range(len(grid.beats))
        voices = relative_voices(means(singing(frames), SINGING_FPS, grid.bar_edges_s))
        cues = lift_cues(frames, grid, bars, likeness(frames, grid, bars), voices)
        lines_s, repeated = song.lines()
        rows.append((cues[np.searchsorted(grid.bar_edges_s[1:-1], lines_s)], repeated))
    cues, repeated = (np.concatenate(column) for column in zip(*rows, strict=True))
    weights, bias = np.zeros(cues.shape[1]), 0.0
    for _ in range(500):
        errors = repeated - sigmoid(cues @ weights + bias)
        weights += errors @ cues / len(cues) - _LIFT_SHRINKAGE * weights
        bias += errors.mean()
    return {"weights": weights.astype(np.float32)}, {"lines": len(cues)}
