"""Section types, from position, repetition and sound, decoded with the usual order of types."""

import numpy as np

from ...program import SECTION_TYPES
from ..nn.hmm import forward_backward, viterbi
from ..nn.layers import Layers, Tensor

_TYPES = len(SECTION_TYPES)
CHORUS = SECTION_TYPES.index("chorus")
_BREAK = SECTION_TYPES.index("break")
UNKNOWN_VOICE = 0.5
_CHORUS_WEIGHT = 1.5  # the odds were fitted to single lines, and a section has several
_FORM_WEIGHT = 0.7  # neighbours' features overlap, so the decoder would count them twice


def section_types(
    layers: Layers, seconds: np.ndarray, motifs: np.ndarray, voices: np.ndarray, chorus: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """An index of SECTION_TYPES for each section, and its probability.

    `voices` is how clearly each is sung, and `chorus` its log odds of a chorus by sound.
    """
    same_motif = motif_weights(motifs)
    scores = _FORM_WEIGHT * type_scores(layers, form_features(seconds, motifs, voices), same_motif)
    scores[:, CHORUS] += _CHORUS_WEIGHT * (2 * chorus + same_motif @ chorus) / 3
    scores[[0, -1], _BREAK] = -np.inf  # a break lies between two sections
    order = layers.parameter("order", (2, _TYPES, _TYPES))
    transitions = order[(motifs[1:] == motifs[:-1]).astype(int)]
    types = viterbi(scores, transitions)
    return types, forward_backward(scores, transitions)[np.arange(len(types)), types]


def type_scores(layers: Layers, inputs: Tensor, same_motif: Tensor) -> Tensor:
    """(..., sections, types) logits. A section sees its neighbours, and the others of its motif."""
    values = layers.hidden("cues", inputs, 48)
    for depth in range(2):
        values = layers.convs(f"near{depth}", values, (1,))
        values = values + layers.hidden(f"kin{depth}", same_motif @ values, 48)
    return layers.linear("types", values, _TYPES)


def motif_weights(motifs: np.ndarray) -> np.ndarray:
    """Weights that average over the sections of each section's motif."""
    same = motifs[:, None] == motifs
    return (same / same.sum(axis=1, keepdims=True)).astype(np.float32)


def form_features(seconds: np.ndarray, motifs: np.ndarray, voices: np.ndarray) -> np.ndarray:
    """(sections, features): position, length, repetition and voice."""
    total_s, numbers = seconds.sum(), np.arange(len(seconds))
    starts_s = np.cumsum(seconds) - seconds
    same = motifs[:, None] == motifs
    continues = np.r_[False, motifs[1:] == motifs[:-1]]
    firsts, lasts = same.argmax(axis=1), numbers[-1] - same[:, ::-1].argmax(axis=1)
    sung_s = voices * seconds
    columns = [
        numbers == 0,
        numbers == numbers[-1],
        2 * starts_s / total_s - 1,
        np.exp(-starts_s / 30),
        np.exp((starts_s + seconds - total_s) / 30),
        np.log(seconds / 14),
        np.full(len(seconds), np.log(total_s / 200)),
        np.log(same.sum(axis=1)),
        np.log(same[:, ~continues].sum(axis=1)),
        3 * same @ seconds / total_s,
        continues,
        numbers == firsts,
        2 * starts_s[firsts] / total_s,
        2 * starts_s[lasts] / total_s - 1,
        2 * voices - 1,
        np.exp(-(np.cumsum(sung_s) - sung_s) / 20),
    ]
    return np.column_stack(columns).astype(np.float32)
