"""Changing tempo and pitch apart from each other, with Signalsmith Stretch."""

import numpy as np
import python_stretch

from ..types import Samples
from .formants import with_formants_of
from .retune import retuned

MARGIN_S = 0.3
"""The output settles this far in from each end, so give that much more input and trim it."""
_TONALITY_LIMIT_HZ = 8000  # noise above this is shifted less, which keeps cymbals natural


def stretched(samples: Samples, rate: int, length: int, semitones: float = 0) -> Samples:
    """`samples` made exactly `length` long and moved by `semitones`, with formants in place."""
    source, pitch_ratio = np.ascontiguousarray(samples, np.float32), 2 ** (semitones / 12)
    result = retuned(_vocoded(source, rate, length, semitones), source, rate, pitch_ratio)
    return with_formants_of(source, result, rate, pitch_ratio) if semitones else result


def _vocoded(samples: Samples, rate: int, length: int, semitones: float) -> Samples:
    stretch = python_stretch.Signalsmith.Stretch(0)
    stretch.preset(samples.shape[1], rate)
    stretch.setTransposeSemitones(semitones, _TONALITY_LIMIT_HZ / rate)
    stretch.timeFactor = len(samples) / length
    # The library reads memory in order whatever the strides, so the copy must be contiguous.
    result = np.asarray(stretch.process(np.ascontiguousarray(samples.T))).T[:length]
    return np.ascontiguousarray(np.pad(result, ((0, length - len(result)), (0, 0))))
