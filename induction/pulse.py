"""Which of the music's pulses is the beat."""

from dataclasses import dataclass

import numpy as np

from .beats import track_beats
from .frames import Frames
from .hints import Hints
from .pooling import centred, peaks
from .spectra import FPS


@dataclass(frozen=True)
class Pulse:
    beats_s: np.ndarray
    downbeat_odds: np.ndarray
    confidence: float

    @property
    def edges_s(self) -> np.ndarray:
        return np.r_[self.beats_s, 2 * self.beats_s[-1] - self.beats_s[-2]]


def find_pulse(frames: Frames, span_s: tuple[float, float], hints: Hints) -> Pulse | None:
    first, last = (round(time_s * FPS) for time_s in span_s)
    tempos = (hints.tempo / 1.06, hints.tempo * 1.06) if hints.tempo else (55, 215)
    if last - first < 2 * FPS:
        first, last = 0, len(frames.beat)
    beats_s = first / FPS + track_beats(frames.beat[first:last], *tempos)
    if len(beats_s) < 2:
        return None
    spans_s = centred(np.r_[beats_s, 2 * beats_s[-1] - beats_s[-2]])
    strength = peaks(frames.beat, FPS, spans_s)
    if strength.mean() < 0.12 and not hints.tempo:
        return None
    down = peaks(frames.downbeat, FPS, spans_s) + 0.005
    other = peaks(frames.recurrent_beat - frames.downbeat, FPS, spans_s) + 0.01
    return Pulse(beats_s, np.log(down / other), float(min(1, 2 * strength.mean())))
