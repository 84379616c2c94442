"""Trains how a chorus sounds, on the real recordings."""

import numpy as np

from ...induction.beats.grid import find_grid
from ...induction.beats.hints import Hints
from ...induction.features.pooling import sigmoid
from ...induction.form.vocals import find_vocals
from ...induction.form.vowel_net import singing
from ...progress import Progress
from .examples.training_data import Material
from .loop import Trained

_SHRINKAGE = 0.05


def train_lift(material: Material, progress: Progress) -> Trained:
    """Logistic regression, on whether the words of a line are sung more than once."""
    songs = material.songs("real")
    rows = []
    for done, song in enumerate(songs):
        progress(done / len(songs), song.name)
        frames = material.frames(song)
        grid = find_grid(frames, Hints())
        cues = find_vocals(frames, grid, range(len(grid.beats)), singing(frames)).lift_cues
        lines_s, repeated = song.lines()
        rows.append((cues[np.searchsorted(grid.bar_edges_s[1:-1], lines_s)], repeated))
    cues, repeated = (np.concatenate(column) for column in zip(*rows, strict=True))
    weights, bias = np.zeros(cues.shape[1]), 0.0
    for _ in range(500):
        errors = repeated - sigmoid(cues @ weights + bias)
        weights += errors @ cues / len(cues) - _SHRINKAGE * weights
        bias += errors.mean()
    return {"weights": weights.astype(np.float32)}, {"lines": len(cues)}
