"""Dither, so that rounding to fewer bits leaves noise and not distortion."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..types import Samples
from .stream import Stream


def dithered(stream: Stream, bits: int) -> Stream:
    """With triangular noise of one step. A sample that the depth holds exactly gets none, so
    silence stays silent and a recording of that depth stays as it is."""
    scale = 2.0 ** (bits - 1)

    def blocks() -> Iterator[Samples]:
        rng = np.random.default_rng(0)
        for block in stream.blocks():
            steps = block.astype(np.float64) * scale
            noise = rng.random(block.shape, np.float32) - rng.random(block.shape, np.float32)
            yield np.rint(steps + noise * (steps != np.rint(steps))) / scale

    return replace(stream, blocks=blocks)
