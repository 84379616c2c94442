"""Stock madmom's hearing of a render, scored against the program by mir_eval, in percent.

Beat F allows 70 ms, and no doubling or halving of the tempo. Chords are the share of time in which
the right major or minor triad is heard; time under other chords, such as sus4, is left out.
"""

from typing import NamedTuple

import numpy as np
from mir_eval import beat, chord

from ...audio import Audio
from ...program import Chord, Program, bar_times, parse_harmony
from ..hearing import beats_heard, chords_heard

_TRIADS: dict[tuple[int, ...], str] = {(0, 4, 7): "maj", (0, 3, 7): "min"}


class Heard(NamedTuple):
    beat_f: float
    chords: float


def heard_in(program: Program, audio: Audio) -> Heard:
    beats_s = _divided(program, [bar.beats for bar in program.bars])[:-1]
    return Heard(100 * beat.f_measure(beats_s, beats_heard(audio)), _chords_right(program, audio))


def _chords_right(program: Program, audio: Audio) -> float:
    harmonies = [parse_harmony(bar.harmony) for bar in program.bars]
    changes_s = _divided(program, [len(harmony) for harmony in harmonies])
    found = chords_heard(audio)
    scores = chord.evaluate(
        np.column_stack([changes_s[:-1], changes_s[1:]]),
        [_name(written) for harmony in harmonies for written in harmony],
        np.array([(start_s, stop_s) for start_s, stop_s, _ in found]),
        [_name(heard) for *_, heard in found],
    )
    return 100 * scores["majmin"]


def _divided(program: Program, parts: list[int]) -> np.ndarray:
    """The times that cut each bar into so many equal parts, and then the end."""
    firsts = np.cumsum([0, *parts])
    return np.interp(np.arange(firsts[-1] + 1), firsts, bar_times(program))


def _name(sounding: Chord | None) -> str:
    if sounding is None:
        return chord.NO_CHORD
    triad = _TRIADS.get(sounding.intervals[:3])
    return f"{Chord(sounding.root).name()}:{triad}" if triad else chord.X_CHORD
