"""Nucleus sampling of a class from the network's logits."""

from collections.abc import Collection

import numpy as np
from torch import Tensor

_TOP_P = 0.92  # the least likely classes, which together have the rest, are never drawn


def draw(
    logits: Tensor,
    rng: np.random.Generator,
    temperature: float,
    allowed: Collection[int] | None = None,
) -> int:
    """One of `allowed`. At a temperature of 0 it is the likeliest."""
    classes = np.arange(logits.numel()) if allowed is None else np.array(sorted(allowed))
    scores = logits.flatten().double().numpy()[classes]
    if temperature == 0:
        return int(classes[scores.argmax()])
    probabilities = np.exp((scores - scores.max()) / temperature)
    order = np.argsort(-probabilities, kind="stable")
    before = np.cumsum(probabilities[order]) - probabilities[order]
    probabilities[order[before >= _TOP_P * probabilities.sum()]] = 0
    return int(rng.choice(classes, p=probabilities / probabilities.sum()))
