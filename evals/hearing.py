"""Stock madmom as an outside listener. None of it is the product's own hearing."""

from functools import cache
from typing import Any

import numpy as np
import onnxruntime
import soxr

from ..audio import Audio, mono
from ..program import Chord

_RATE = 44_100

onnxruntime.set_default_logger_severity(3)  # madmom's models warn at every load


def beats_heard(audio: Audio) -> np.ndarray:
    network, decoder = _beat_tracker()
    return decoder(network(_signal(audio)))[:, 0]


def chords_heard(audio: Audio) -> list[tuple[float, float, Chord | None]]:
    """Start, end and major or minor triad."""
    from mir_eval.chord import encode

    network, decoder = _chord_recognizer()
    return [
        (start, end, None if name == "N" else Chord(encode(name)[0], "m" * name.endswith("min")))
        for start, end, name in decoder(network(_signal(audio)))
    ]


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
