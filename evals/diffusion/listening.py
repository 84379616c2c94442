"""Stock madmom's hearing of a render, scored against the program by mir_eval, in percent.

Beat F allows 70 ms, and no doubling or halving of the tempo. Chords are the share of time in which
the right major or minor triad is heard; time under other chords, such as sus4, is left out.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import onnxruntime
from madmom.audio.signal import Signal
from madmom.features.chords import CNNChordFeatureProcessor, CRFChordRecognitionProcessor
from madmom.features.downbeats import DBNDownBeatTrackingProcessor, RNNDownBeatProcessor
from madmom.processors import SequentialProcessor
from mir_eval import beat, chord

from ...audio import Audio, mono
from ...program import Chord, Program, bar_times, parse_harmony
from ...renderer.diffusion.mel import resampled

_MADMOM_RATE = 44_100
_TRIADS = {(0, 4, 7): "maj", (0, 3, 7): "min"}


class Heard(NamedTuple):
    beat_f: float
    chords: float


def heard_in(program: Program, audio: Audio) -> Heard:
    track_beats, recognize_chords = _madmom()
    signal = Signal(resampled(mono(audio), audio.rate, _MADMOM_RATE), sample_rate=_MADMOM_RATE)
    found = recognize_chords(signal)
    found_spans_s = np.column_stack([found["start"], found["end"]])

    names = [_name(each) for bar in program.bars for each in parse_harmony(bar.harmony)]
    changes_s = _divided(program, [len(parse_harmony(bar.harmony)) for bar in program.bars])
    spans_s = np.column_stack([changes_s[:-1], changes_s[1:]])
    beats_s = _divided(program, [bar.beats for bar in program.bars])[:-1]
    return Heard(
        beat_f=100 * beat.f_measure(beats_s, track_beats(signal)[:, 0]),
        chords=100 * chord.evaluate(spans_s, names, found_spans_s, list(found["label"]))["majmin"],
    )


@cache
def _madmom() -> tuple[Callable[[Signal], Any], Callable[[Signal], Any]]:
    onnxruntime.set_default_logger_severity(3)
    beats = [RNNDownBeatProcessor(), DBNDownBeatTrackingProcessor([3, 4], fps=100)]
    chords = [CNNChordFeatureProcessor(), CRFChordRecognitionProcessor()]
    return SequentialProcessor(beats), SequentialProcessor(chords)


def _divided(program: Program, parts: list[int]) -> np.ndarray:
    """The times that cut each bar into so many equal parts, and then the end."""
    firsts = np.cumsum([0, *parts])
    return np.interp(np.arange(firsts[-1] + 1), firsts, bar_times(program))


def _name(sounding: Chord | None) -> str:
    if sounding is None:
        return chord.NO_CHORD
    triad = _TRIADS.get(sounding.intervals[:3])
    return f"{Chord(sounding.root).name()}:{triad}" if triad else chord.X_CHORD
