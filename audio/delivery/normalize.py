"""Bringing a stream to a loudness, with its true peaks under a ceiling."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import Refusal
from ..dsp.limiter import BLOCK_SAMPLES, limiter_gain, limiter_reach
from ..types import Samples
from .loudness import measure, true_peaks
from .stream import Stream

_MARGIN_DB = 0.1  # meters differ by about this much
_CLOSE_LU = 0.05
_MOST_PASSES = 6
_MOST_MAKE_UP_DB = 9  # past this the limiter takes back nearly all, and only does harm
_LEAST_SLOPE = 0.15


class Normalized(NamedTuple):
    stream: Stream
    gain_db: float
    limited_db: float
    """How far the highest peak is held down."""


def normalized(stream: Stream, lufs: float, ceiling_db: float) -> Normalized:
    """As near to `lufs` as the limiter allows. Where a plain gain will do, nothing is limited."""
    before = measure(stream)
    if before.lufs is None:
        raise Refusal("It is silent or under 0.4 s long, so it has no loudness. Leave `lufs` out.")
    ceiling_db -= _MARGIN_DB
    plain_db = gain_db = lufs - before.lufs
    last: tuple[float, float] | None = None
    for _ in range(_MOST_PASSES if before.true_peak_db + plain_db > ceiling_db else 0):
        reached = measure(peak_limited(stream, gain_db, ceiling_db)).lufs or lufs
        if abs(lufs - reached) < _CLOSE_LU or gain_db == plain_db + _MOST_MAKE_UP_DB:
            break
        slope = max(_LEAST_SLOPE, (reached - last[1]) / (gain_db - last[0])) if last else 1
        last = gain_db, reached
        gain_db = min(gain_db + (lufs - reached) / slope, plain_db + _MOST_MAKE_UP_DB)
    limited_db = max(0, before.true_peak_db + gain_db - ceiling_db)
    return Normalized(peak_limited(stream, gain_db, ceiling_db), gain_db, limited_db)


def peak_limited(stream: Stream, gain_db: float, ceiling_db: float) -> Stream:
    """`stream` with a gain, turned down around each true peak that would pass the ceiling."""
    gain, ceiling = (np.float32(10 ** (value_db / 20)) for value_db in (gain_db, ceiling_db))
    reach = limiter_reach(stream.rate)

    def blocks() -> Iterator[Samples]:
        for block in stream.overlapping_blocks(reach):
            block *= gain
            numbers, heights = true_peaks(block, float(ceiling))
            if heights.max(initial=0) > ceiling:
                peaks = np.zeros(-(-len(block) // BLOCK_SAMPLES), np.float32)
                np.maximum.at(peaks, numbers // BLOCK_SAMPLES, heights)
                block *= limiter_gain(peaks, stream.rate, float(ceiling))[: len(block)]
            yield block[reach:-reach]

    return replace(stream, blocks=blocks)
