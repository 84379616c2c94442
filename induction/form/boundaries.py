"""Section boundaries, decided together for the whole song by a semi-Markov random field."""

import numpy as np

from ..nn.layers import Layers, Tensor, load_ensemble
from .boundary_features import bar_line_features, repeat_weights, span_features
from .similarity import SelfSimilarity

_WIDTH = 24
_LEAST_WORTH = 0.3
_RARE_SPAN = 0.1


def find_phrases(
    ssm: SelfSimilarity, costs: np.ndarray | float = 0.0
) -> tuple[list[int], np.ndarray]:
    """The bar lines between phrases, both ends included, and the probability of each line.

    `costs` is (bars, lengths): further evidence against each span.
    """
    inputs = bar_line_features(ssm), repeat_weights(ssm), span_features(ssm)
    members = [span_scores(layers, *inputs) for layers in load_ensemble("boundaries")]
    spans, _ = span_posteriors(np.mean(members, axis=0) - costs)
    starts = spans.sum(axis=1).clip(0, 1)
    # The single likeliest form has too few boundaries when many forms are about as likely.
    gains = starts[:, None] + spans - _LEAST_WORTH + _RARE_SPAN * np.log(spans + 1e-9)
    return best_edges(gains), starts


def span_scores(layers: Layers, lines: Tensor, repeats: Tensor, spans: Tensor) -> Tensor:
    """(..., bars, lengths): the score of every span as a section. Inputs: `boundary_features`."""
    join = layers.arrays.concatenate
    values = layers.hidden("lines", layers.dropout(lines), _WIDTH)
    values = layers.convs("near", values, (1,))
    at_repeats = [repeats[..., side, :, :] @ values for side in (0, 1)]
    values = values + layers.hidden("echoes", join([values, *at_repeats], axis=-1), _WIDTH)
    count, lengths = spans.shape[-3:-1]
    stops = (np.arange(count)[:, None] + np.arange(1, lengths + 1)).clip(max=count)
    inside = (
        layers.linear("spans", spans, _WIDTH)
        + layers.linear("starts", values, _WIDTH)[..., :-1, None, :]
        + layers.linear("stops", values, _WIDTH)[..., stops, :]
    )
    as_line = layers.linear("line_score", values, 1)[..., :-1, :]
    return layers.linear("span_score", inside.clip(min=0), 1)[..., 0] + as_line


def span_posteriors(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """Each span's probability of being a section, and the log of the sum over all forms."""
    count, lengths = scores.shape
    forward = np.r_[0.0, np.full(count + lengths, -np.inf)]
    backward = np.r_[np.full(count, -np.inf), 0.0, np.full(lengths, -np.inf)]
    for start in range(count):
        stops = forward[start + 1 : start + 1 + lengths]
        np.logaddexp(stops, forward[start] + scores[start], out=stops)
    for start in reversed(range(count)):
        backward[start] = np.logaddexp.reduce(scores[start] + backward[start + 1 :][:lengths])
    rest = np.lib.stride_tricks.sliding_window_view(backward[1:], lengths)[:count]
    return np.exp(forward[:count, None] + scores + rest - backward[0]), float(backward[0])


def best_edges(gains: np.ndarray) -> list[int]:
    """The lines, from 0 to the last, of the tiling whose spans gain most."""
    count, lengths = gains.shape
    totals = np.r_[np.zeros(count + 1), np.full(lengths, -np.inf)]
    choices = np.zeros(count, int)
    for start in reversed(range(count)):
        options = gains[start] + totals[start + 1 :][:lengths]
        totals[start], choices[start] = options.max(), options.argmax() + 1
    edges = [0]
    while edges[-1] < count:
        edges.append(edges[-1] + int(choices[edges[-1]]))
    return edges
