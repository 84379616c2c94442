"""Changing tempo and pitch apart from each other, with Signalsmith Stretch."""

import numpy as np
import python_stretch

from ..types import Samples
from .formants import restore_formants
from .retune import retune

MARGIN_S = 0.3
"""The output settles this far in from each end, so give that much more input and trim it."""
_TONALITY_LIMIT_HZ = 8000  # noise above this is shifted less, which keeps cymbals natural


def stretched(samples: Samples, rate: int, length: int, semitones: float = 0) -> Samples:
    """`samples` made exactly `length` long and moved by `semitones`, with formants in place."""
    source, pitch_ratio = np.ascontiguousarray(samples, np.float32), 2 ** (semitones / 12)
    result = _vocoded(source, rate, length, semitones)
    retune(result, source, rate, pitch_ratio)
    if semitones:
        restore_formants(result, source, rate, pitch_ratio)
    return result


def _vocoded(samples: Samples, rate: int, length: int, semitones: float) -> Samples:
    stretch = python_stretch.Signalsmith.Stretch(0)
    stretch.preset(samples.shape[1], rate)
    stretch.setTransposeSemitones(semitones, _TONALITY_LIMIT_HZ / rate)
    stretch.timeFactor = len(samples) / length
    # The library reads memory in order whatever the strides, so the copy must be contiguous.
    made = np.asarray(stretch.process(np.ascontiguousarray(samples.T))).T[:length]
    result = np.zeros((length, samples.shape[1]), np.float32)
    result[: len(made)] = made
    return result
