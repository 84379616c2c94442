"""Trains the chorus score on the real recordings."""

import numpy as np

from ...induction.beats.grid import find_grid
from ...induction.beats.hints import Hints
from ...induction.features.pooling import sigmoid
from ...induction.form.vocals import find_vocals
from ...induction.form.vowel_net import estimate_singing
from ...progress import Progress
from .examples.training_data import TrainingData
from .loop import Trained

_SHRINKAGE = 0.05


def train_chorus(data: TrainingData, progress: Progress) -> Trained:
    """Logistic regression, on whether the words of a line are sung more than once."""
    songs = data.songs("real")
    rows = []
    for done, song in enumerate(songs):
        progress(done / len(songs), song.name)
        features = data.features(song)
        grid = find_grid(features, Hints())
        bars = range(len(grid.beats))
        inputs = find_vocals(features, grid, bars, estimate_singing(features)).chorus_features
        lines_s, repeated = song.lines()
        rows.append((inputs[np.searchsorted(grid.bar_edges_s[1:-1], lines_s)], repeated))
    inputs, repeated = (np.concatenate(column) for column in zip(*rows, strict=True))
    weights, bias = np.zeros(inputs.shape[1]), 0.0
    for _ in range(500):
        errors = repeated - sigmoid(inputs @ weights + bias)
        weights += errors @ inputs / len(inputs) - _SHRINKAGE * weights
        bias += errors.mean()
    return {"weights": weights.astype(np.float32)}, {"lines": len(inputs)}
