"""Stock madmom's beats and chords for a render, scored against the program, in percent.

Beat F is mir_eval's: within 70 ms, with no doubling or halving of the tempo. A chord is right when
its major or minor triad is recognized for most of its length. The share of time that is right is
given too; the recognizer's 100 ms frames cost it a little at each change. Chords with no such
triad, such as sus4, are left out.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import onnxruntime
import soxr
from mir_eval.beat import f_measure
from mir_eval.chord import encode

from ..audio import Audio, mono
from ..program import Chord, Program, bar_times, parse_harmony

_RATE = 44_100

onnxruntime.set_default_logger_severity(3)  # madmom's models warn at every load


class Accuracy(NamedTuple):
    beat_f: float
    chords: float
    chord_time: float


def accuracy_of(program: Program, audio: Audio) -> Accuracy:
    beats_s = [
        start_s + beat * 60 / bar.tempo
        for bar, start_s in zip(program.bars, bar_times(program), strict=False)
        for beat in range(bar.beats)
    ]
    beat_f = f_measure(np.array(beats_s), track_beats(audio))
    shares, lengths_s = np.transpose(_chord_shares(program, recognize_chords(audio)))
    chords, chord_time = np.mean(shares > 0.5), np.average(shares, weights=lengths_s)
    return Accuracy(100 * beat_f, 100 * float(chords), 100 * float(chord_time))


def track_beats(audio: Audio) -> np.ndarray:
    network, decoder = _beat_tracker()
    return decoder(network(_signal(audio)))[:, 0]


def recognize_chords(audio: Audio) -> list[tuple[float, float, Chord | None]]:
    """Start, end and major or minor triad."""
    network, decoder = _chord_recognizer()
    return [
        (start, end, None if name == "N" else Chord(encode(name)[0], "m" * name.endswith("min")))
        for start, end, name in decoder(network(_signal(audio)))
    ]


def _chord_shares(
    program: Program, recognized: Sequence[tuple[float, float, Chord | None]]
) -> list[tuple[float, float]]:
    """For each chord that has a major or minor triad: the share that is right, and its length."""
    shares = []
    for bar, bar_start_s in zip(program.bars, bar_times(program), strict=False):
        chords = parse_harmony(bar.harmony)
        length_s = bar.duration_s / len(chords)
        for index, chord in enumerate(chords):
            if chord and chord.intervals[:3] in ((0, 4, 7), (0, 3, 7)):
                start_s = bar_start_s + index * length_s
                right_s = sum(
                    max(0, min(stop, start_s + length_s) - max(start, start_s))
                    for start, stop, triad in recognized
                    if triad == Chord(chord.root, "m" * chord.minor)
                )
                shares.append((right_s / length_s, length_s))
    return shares


def _signal(audio: Audio) -> Any:
    from madmom.audio.signal import Signal

    samples = mono(audio) if audio.rate == _RATE else soxr.resample(mono(audio), audio.rate, _RATE)
    return Signal(samples, sample_rate=_RATE)


@cache
def _beat_tracker() -> tuple[Any, Any]:
    from madmom.features.downbeats import DBNDownBeatTrackingProcessor, RNNDownBeatProcessor

    return RNNDownBeatProcessor(), DBNDownBeatTrackingProcessor([3, 4], fps=100)


@cache
def _chord_recognizer() -> tuple[Any, Any]:
    from madmom.features.chords import CNNChordFeatureProcessor, CRFChordRecognitionProcessor

    return CNNChordFeatureProcessor(), CRFChordRecognitionProcessor()
