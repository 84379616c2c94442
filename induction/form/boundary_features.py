"""Novelty and repetition features of bar lines and of spans of bars, for boundary detection."""

import numpy as np

from ..features.pooling import softmax, unit
from .similarity import VIEWS, DiagonalMeans, SelfSimilarity

MAX_SECTION_BARS = 24
_USUAL_BARS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16])
_USUAL_SECONDS = np.log([3, 6, 9, 13, 18, 25, 35, 50])
_TUNE_VIEWS = [VIEWS.index(name) for name in ("melody", "harmony")]
_TEXTURE_VIEWS = [VIEWS.index(name) for name in ("notes", "harmony", "rhythm", "sound")]
_PROPER_LAG = 2  # bars nearer than this are alike without being a repeat


def bar_line_features(ssm: SelfSimilarity) -> np.ndarray:
    """(bars + 1, features), for the line before each bar and the one after the last."""
    count = len(ssm)
    views = np.concatenate([ssm.overall[None], ssm.views[_TUNE_VIEWS]])
    descriptors = np.pad(ssm.descriptors, ((1, 1), (0, 0)), "edge")
    own = np.column_stack(
        [
            *(_repetition_features(views, radius) for radius in (2, 4, 8)),
            *(_novelty(ssm.views[_TEXTURE_VIEWS], radius) for radius in (1, 2, 4)),
            descriptors[1:] / 2,
            np.diff(descriptors, axis=0) / 2,
        ]
    )
    lines = np.arange(count + 1)
    place = [lines == 0, lines == count, np.exp(-lines / 8), np.exp((lines - count) / 8)]
    return np.column_stack([own, *place]).astype(np.float32)


def repeat_weights(ssm: SelfSimilarity) -> np.ndarray:
    """(2, lines, lines): weights of the other lines that the same music precedes, or follows."""
    weights = []
    for side in _both_sides(ssm.overall, 4):
        rivals = np.column_stack([side, np.full(len(side), 0.3)])  # the choice of no repeat at all
        weights.append(softmax(12 * rivals)[:, :-1])
    return np.stack(weights).astype(np.float32)


def span_features(ssm: SelfSimilarity) -> np.ndarray:
    """(bars, lengths, features), for the span of each length that starts at each bar."""
    count = len(ssm)
    diagonals = DiagonalMeans(np.concatenate([ssm.overall[None], ssm.views]))
    before, after = _both_sides(ssm.overall, 2)
    edges_s = np.r_[0, np.cumsum(ssm.durations_s)]
    repeats: dict[int, np.ndarray] = {}
    layers = []
    for length in range(1, min(count, MAX_SECTION_BARS) + 1):
        alike = diagonals.of_length(length)
        starts = np.arange(count - length + 1)
        elsewhere = np.where(np.abs(starts[:, None] - starts) >= length, alike[0], 0)
        best = elsewhere.argmax(axis=1)
        found = elsewhere[starts, best]
        repeats[length] = np.log1p(((elsewhere - 0.25) * 4).clip(0, 1).sum(axis=1))
        half = max(1, length // 2)
        halves = diagonals.of_length(half)[0]
        adjacent = np.pad(elsewhere, ((0, 0), (length, length)))
        stops, best_stops = starts + length, best + length
        seconds = np.log(edges_s[stops] - edges_s[starts])
        columns = [
            found,
            (alike[1:, starts, best] * (found > 0)).T,
            before[starts, best] - found,
            after[starts, best] - found,
            before[stops, best_stops] - found,
            after[stops, best_stops] - found,
            repeats[length],
            repeats[half][starts] - repeats[length],
            repeats[half][stops - half] - repeats[length],
            adjacent[starts, starts],
            adjacent[starts, starts + 2 * length],
            halves[starts, stops - half],
        ]
        repetition = 2 * np.column_stack(columns)
        shape = np.r_[length == _USUAL_BARS, length % 2, length % 4 == 0, length / 16]
        inputs = np.column_stack(
            [
                repetition,
                repetition[:, :2] * length / 8,
                np.exp(-(((seconds[:, None] - _USUAL_SECONDS) / 0.35) ** 2)),
                np.tile(shape, (len(starts), 1)),
            ]
        )
        layers.append(np.pad(inputs, ((0, length - 1), (0, 0))))
    return np.stack(layers, axis=1).astype(np.float32)


def _both_sides(views: np.ndarray, radius: int) -> tuple[np.ndarray, np.ndarray]:
    """[..., i, j]: how alike the bars before lines i and j are, and the bars after them."""
    bars = np.arange(views.shape[-1])
    proper = views * (np.abs(bars[:, None] - bars) >= _PROPER_LAG)
    margin = [(0, 0)] * (views.ndim - 2) + [(radius, radius)] * 2
    alike = DiagonalMeans(np.pad(proper, margin)).of_length(radius)
    return alike[..., :-radius, :-radius], alike[..., radius:, radius:]


def _repetition_features(views: np.ndarray, radius: int) -> np.ndarray:
    """Whether the self-similarity's diagonal stripes begin, end or run on at each line."""
    before, after = _both_sides(views, radius)
    strong_before, strong_after = before.clip(0) ** 2, after.clip(0) ** 2
    inputs = [
        before.max(axis=2),
        after.max(axis=2),
        (after - before.clip(0)).max(axis=2),
        (before - after.clip(0)).max(axis=2),
        np.minimum(before, after).max(axis=2),
        (unit(strong_before) * unit(strong_after)).sum(axis=2),
    ]
    return 3 * (np.concatenate(inputs).T - 0.4)


def _novelty(views: np.ndarray, radius: int) -> np.ndarray:
    """Foote's novelty: alike within each side of a line, and unlike across it."""
    count = views.shape[-1]
    offsets = np.arange(count) - np.arange(count + 1)[:, None] + 0.5
    kernels = (np.sign(offsets) * (np.abs(offsets) < radius) / radius).astype(np.float32)
    return ((kernels @ views) * kernels).sum(axis=2).T - 1.5 / radius
