"""Beat-synchronous pooling of frame-level features, and small array helpers."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

# Windows around 0, 1/4, 1/3, 1/2, 2/3 and 3/4 of a beat.
_SLOT_EDGES = np.array([-0.125, 0.125, 0.29, 0.42, 0.58, 0.71])
BEAT_SLOTS = len(_SLOT_EDGES)


def beat_slots(edges_s: np.ndarray) -> np.ndarray:
    """The edges of a window around each place in a beat where notes tend to start."""
    count = len(edges_s) - 1
    positions = np.r_[(np.arange(count)[:, None] + _SLOT_EDGES).ravel(), count + _SLOT_EDGES[0]]
    padded_s = np.r_[2 * edges_s[0] - edges_s[1], edges_s]
    return np.interp(positions, np.arange(-1, count + 1), padded_s)


def subdivided(edges_s: np.ndarray, parts: int) -> np.ndarray:
    """`edges_s` with every span cut into equal parts."""
    count = len(edges_s) - 1
    return np.interp(np.arange(count * parts + 1) / parts, np.arange(count + 1), edges_s)


def means(series: np.ndarray, fps: float, edges_s: np.ndarray) -> np.ndarray:
    """The mean of the frames in each span; the nearest frame where a span holds none."""
    frames, starts = _cut(series, fps, edges_s)
    counts = np.diff(starts, append=len(frames)).clip(1)
    # As a sparse product it is several times as fast as numpy's reduceat.
    ends = np.r_[0, counts.cumsum()]
    rows = np.arange(ends[-1]) + np.repeat(starts - ends[:-1], counts)
    shares = np.repeat(1 / counts, counts).astype(np.float32)
    return csr_array((shares, rows, ends), (len(starts), len(frames))) @ frames


def sums(values: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """The sum of the rows from each start to its stop. Either may lie beyond the ends."""
    running = np.vstack([np.zeros_like(values[:1]), values.cumsum(axis=0, dtype=float)])
    return running.take(stops, axis=0, mode="clip") - running.take(starts, axis=0, mode="clip")


def around(values: np.ndarray, radius: int) -> np.ndarray:
    """For each row, the sum of the rows within `radius` of it."""
    rows = np.arange(len(values))
    return sums(values, rows - radius, rows + radius + 1).astype(values.dtype)


def span_means(values: np.ndarray, spans: list[range]) -> np.ndarray:
    """The mean of the rows in each span."""
    return np.array([values[span.start : span.stop].mean(axis=0) for span in spans])


def peaks(series: np.ndarray, fps: float, edges_s: np.ndarray) -> np.ndarray:
    """The highest frame in each span."""
    return np.maximum.reduceat(*_cut(series, fps, edges_s))


def centred(edges_s: np.ndarray) -> np.ndarray:
    """The spans moved back by half their length, so that each has its onset in the middle."""
    lengths_s = np.diff(edges_s)
    return edges_s - np.r_[lengths_s[0], lengths_s] / 2


def in_chunks(
    compute: Callable[..., np.ndarray], series: Sequence[np.ndarray], size: int, radius: int
) -> np.ndarray:
    """`compute(*series)`, about `size` rows at a time. A row may depend on those in `radius`."""
    count = len(series[0])
    chunks = []
    for start, stop in pairwise(np.linspace(0, count, 2 + count // size).astype(int)):
        first = max(0, start - radius)
        chunk = compute(*(each[first : stop + radius] for each in series))
        chunks.append(chunk[start - first : stop - first])
    return np.concatenate(chunks)


def unit(vectors: np.ndarray) -> np.ndarray:
    """Scaled to length 1 along the last axis."""
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-6)


def sigmoid(log_odds: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(log_odds / 2)) / 2


def softmax(scores: np.ndarray) -> np.ndarray:
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def _cut(series: np.ndarray, fps: float, edges_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    edges = np.ceil(edges_s * fps).astype(int).clip(0, len(series) - 1)
    return series[edges[0] : max(edges[-1], edges[-2] + 1)], edges[:-1] - edges[0]
