"""Hidden Markov decoding (Viterbi and forward-backward), for chords, grooves and section types."""

import numpy as np

from ..features.pooling import softmax


def viterbi(scores: np.ndarray, transitions: np.ndarray) -> np.ndarray:
    """The likeliest path. `scores` is (steps, states), and `transitions` (steps - 1, from, to)."""
    total, pointers = scores[0], []
    for score, transition in zip(scores[1:], transitions, strict=True):
        options = total[:, None] + transition
        pointers.append(options.argmax(axis=0))
        total = options.max(axis=0) + score
    path = [int(total.argmax())]
    for pointer in reversed(pointers):
        path.append(int(pointer[path[-1]]))
    return np.array(path[::-1])


def forward_backward(scores: np.ndarray, transitions: np.ndarray) -> np.ndarray:
    """The probability of each state at each step, over all paths."""
    likelihoods = softmax(scores.astype(float)) + 1e-30
    forward, backward = likelihoods.copy(), np.ones_like(likelihoods)
    for step, transition in enumerate(transitions):
        forward[step + 1] *= forward[step] @ np.exp(transition)
        forward[step + 1] /= forward[step + 1].sum()
    for step in reversed(range(len(transitions))):
        backward[step] = np.exp(transitions[step]) @ (backward[step + 1] * likelihoods[step + 1])
        backward[step] /= backward[step].sum()
    both = forward * backward
    return both / both.sum(axis=1, keepdims=True)
