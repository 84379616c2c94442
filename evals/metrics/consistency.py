"""CRA, PCH and IOI: whether music has the chords, the pitches and the rhythm that it should.

Each is from 0 to 100, and silence scores 0.

CRA  Chord recognition accuracy: the share of a program's beats at which induction finds the right
     root and third.
PCH  The overlap of two pitch-class histograms. Each is the summed chroma above its weakest class,
     since drums and noise fill all twelve alike.
IOI  The overlap of two histograms of the intervals between onsets, from 50 ms to 2 s in 16 steps
     of a third of an octave. An interval is shared between the two nearest steps.

An overlap is the sum of the smaller share in each bin. Source: Wang, Wang and Cai, "MusicWeaver",
which takes the three from InstructME (Han et al., 2024) and gives no formulas. These are ours.
"""

import numpy as np

from ...program import Program
from .comparison import Comparison
from .prepared_audio import PreparedAudio

_SHORTEST_INTERVAL_S = 0.05
_INTERVAL_STEPS, _STEPS_PER_OCTAVE = 16, 3


def chord_accuracy(prepared: PreparedAudio, program: Program) -> float:
    return 100 * Comparison(program, prepared.induced and prepared.induced.program).harmony


def pitch_class_overlap(first: PreparedAudio, second: PreparedAudio) -> float:
    return _overlap(_pitch_classes(first), _pitch_classes(second))


def onset_interval_overlap(first: PreparedAudio, second: PreparedAudio) -> float:
    return _overlap(_intervals(first), _intervals(second))


def _pitch_classes(prepared: PreparedAudio) -> np.ndarray:
    totals = prepared.features.chroma.sum(0, dtype=float)
    return totals - totals.min()


def _intervals(prepared: PreparedAudio) -> np.ndarray:
    intervals_s = np.diff(prepared.features.onsets.times_s)
    positions = _STEPS_PER_OCTAVE * np.log2(intervals_s / _SHORTEST_INTERVAL_S)
    distances = positions.clip(0, _INTERVAL_STEPS)[:, None] - np.arange(_INTERVAL_STEPS + 1)
    return np.maximum(0, 1 - np.abs(distances)).sum(0)


def _overlap(first: np.ndarray, second: np.ndarray) -> float:
    if not (first.any() and second.any()):
        return 0
    return 100 * float(np.minimum(first / first.sum(), second / second.sum()).sum())
