"""Hidden Markov decoding, for chords and for section types."""

import numpy as np

from ..features.pooling import softmax


def best_path(scores: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The best state at each step. `scores` is (steps, states), `moves` (steps - 1, from, to)."""
    total, pointers = scores[0], []
    for score, move in zip(scores[1:], moves, strict=True):
        options = total[:, None] + move
        pointers.append(options.argmax(axis=0))
        total = options.max(axis=0) + score
    path = [int(total.argmax())]
    for pointer in reversed(pointers):
        path.append(int(pointer[path[-1]]))
    return np.array(path[::-1])


def posteriors(scores: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The probability of each state at each step, over all paths."""
    likelihoods = softmax(scores.astype(float)) + 1e-30
    forward, backward = likelihoods.copy(), np.ones_like(likelihoods)
    for step, move in enumerate(moves):
        forward[step + 1] *= forward[step] @ np.exp(move)
        forward[step + 1] /= forward[step + 1].sum()
    for step in reversed(range(len(moves))):
        backward[step] = np.exp(moves[step]) @ (backward[step + 1] * likelihoods[step + 1])
        backward[step] /= backward[step].sum()
    both = forward * backward
    return both / both.sum(axis=1, keepdims=True)
