"""Motif labels: sections are aligned bar against bar, and clustered by their similarity."""

from itertools import combinations

import numpy as np

from ..features.pooling import sigmoid, span_means
from ..nn.layers import Layers, Tensor, load_weights
from .similarity import SelfSimilarity

_SAME_MOTIF = 0.4  # the least mean probability at which two groups of sections join


def motif_numbers(ssm: SelfSimilarity, spans: list[range], affinity: np.ndarray) -> list[int]:
    """For each span, from 0 in order of first appearance. `affinity` is further log odds."""
    same = sigmoid(pair_scores(load_weights("motifs"), pair_features(ssm, spans)) + affinity)
    lengths = np.array([len(span) for span in spans])
    # Average linkage, with every pair of sections weighted by their bars.
    sizes, totals = lengths.astype(float), same * np.outer(lengths, lengths)
    firsts = np.arange(len(spans))  # of each section's group
    while True:
        leading = firsts == np.arange(len(spans))
        closeness = np.triu(totals / np.outer(sizes, sizes) * np.outer(leading, leading), 1)
        earlier, later = np.unravel_index(closeness.argmax(), closeness.shape)
        if closeness[earlier, later] < _SAME_MOTIF:
            return np.unique(firsts, return_inverse=True)[1].tolist()
        firsts[firsts == later] = earlier
        sizes[earlier] += sizes[later]
        totals[earlier] += totals[later]
        totals[:, earlier] += totals[:, later]


def pair_scores(layers: Layers, inputs: Tensor) -> Tensor:
    """Log odds that two sections share a motif."""
    return layers.linear("same", layers.hidden("pairs", inputs, 24), 1)[..., 0]


def pair_features(ssm: SelfSimilarity, spans: list[range]) -> np.ndarray:
    """(spans, spans, features), the same for a pair either way round."""
    overall = ssm.overall
    count = len(spans)
    aligned = np.zeros((count, count, len(ssm.views) + 6), np.float32)
    for (a, first), (b, second) in combinations(enumerate(spans), 2):
        block = overall[first.start : first.stop, second.start : second.stop]
        lag = best_lag(block)
        diagonal = block.diagonal(lag)
        views = ssm.views[:, first.start : first.stop, second.start : second.stop]
        aligned[a, b] = aligned[b, a] = [
            diagonal.mean(),
            block.diagonal().mean(),
            block.diagonal(len(second) - len(first)).mean(),
            diagonal.min(),
            block.mean(),
            len(diagonal) / max(block.shape) / 2,
            *views.diagonal(lag, 1, 2).mean(axis=1),
        ]
    profiles = aligned[:, :, 0] + 0.8 * np.eye(count)
    nearest = aligned[:, :, 0].max(axis=1)
    descriptors = span_means(ssm.descriptors, spans)
    seconds = np.log([ssm.durations_s[span.start : span.stop].sum() / 14 for span in spans])
    outer = np.isin(np.arange(count), [0, count - 1]).astype(float)
    relations = [
        np.linalg.norm(profiles[:, None] - profiles, axis=2),
        np.abs(descriptors[:, None] - descriptors).mean(axis=2),
        np.eye(count, k=1) + np.eye(count, k=-1),
        *(
            join.outer(v, v)
            for v in (2 * nearest, seconds, outer)
            for join in (np.minimum, np.maximum)
        ),
    ]
    return np.dstack([3 * aligned, *relations]).astype(np.float32)


def best_lag(block: np.ndarray) -> int:
    """The diagonal on which two passages match best. A bar or two may hang over at either end."""
    rows, columns = block.shape
    slack = min(2, min(rows, columns) // 3)
    lags = range(min(0, columns - rows) - slack, max(0, columns - rows) + slack + 1)
    return max(lags, key=lambda lag: block.diagonal(lag).sum() - 0.02 * abs(lag))
