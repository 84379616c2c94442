"""The beat grid: which pulse is the beat, where bars start, and where the music does."""

from dataclasses import dataclass

import numpy as np

from ...errors import Refusal
from ...program import MAX_TEMPO, MIN_TEMPO
from ..features.frames import SPECTRUM_FPS, Frames
from ..features.pooling import sigmoid, subdivided
from ..features.spectrogram import FPS
from .downbeats import are_two_bars_each, downbeats, usual_length
from .hints import Hints
from .presence import FAINT_BEAT, beat_strengths, is_steady
from .refine import attack_offset_s, steadied
from .scoring import Pulse
from .select import best_pulse, divide_in_three, meter_of

_AUDIBLE_DB = -40  # against the song's loud passages
_SUSTAINED_DB = -20
_RING_OUT_S = 4.0
_EARLY_S = 0.08  # a beat may lie this far before the first sound
_OVERHANG_S = 0.02  # the last beat may be cut this much short
_ROUNDING_S = 0.001  # of the duration to frames, and of bars to samples
_TOO_SHORT = "The audio is too short for one bar at this tempo. Open a longer clip."
_NO_BEAT = (
    "No steady beat was found in the audio. If it is music, open it again with the `tempo` hint "
    "(beats a minute), and `meter` if that is not 4/4."
)


@dataclass(frozen=True)
class Grid:
    edges_s: np.ndarray
    """Every beat, and then the end of the last."""
    bar_starts: np.ndarray
    """Each bar's first beat as an index of `edges_s`, and then the end."""
    meter: str
    confidence: float

    @property
    def bar_edges_s(self) -> np.ndarray:
        return self.edges_s[self.bar_starts]

    @property
    def beats(self) -> np.ndarray:
        """How many each bar has."""
        return np.diff(self.bar_starts)

    def by_bar(self, per_beat: np.ndarray) -> list[np.ndarray]:
        return np.split(per_beat, self.bar_starts[1:-1])

    def slots_s(self, parts: int, bars: range) -> np.ndarray:
        """The edges of `parts` slots in each of these bars. They follow the beats' own timing."""
        positions = subdivided(self.bar_starts[bars.start : bars.stop + 1], parts)
        return np.interp(positions, np.arange(len(self.edges_s)), self.edges_s)


def find_grid(frames: Frames, hints: Hints) -> Grid:
    pulse = best_pulse(frames, music_span_s(frames), hints)
    if not pulse and hints.tempo:
        raise Refusal(_TOO_SHORT)
    if not pulse or not (hints.tempo or is_steady(pulse.edges_s, frames)):
        raise Refusal(_NO_BEAT)
    return _grid_on(pulse, frames, hints)


def _grid_on(pulse: Pulse, frames: Frames, hints: Hints) -> Grid:
    starts = downbeats(
        pulse.downbeat_odds, hints.beats_per_bar, length_chances=pulse.length_chances
    )
    is_paired = not hints.meter and are_two_bars_each(starts, pulse.downbeat_odds)
    if is_paired and divide_in_three(pulse.edges_s, frames):  # 6/8, and not 12/8
        starts = downbeats(pulse.downbeat_odds, 2)
    strengths = beat_strengths(pulse.edges_s, frames)
    confidence = _confidence(pulse, starts, strengths, hints)
    usual = hints.beats_per_bar or usual_length(starts)
    beats_s = steadied(pulse.edges_s[:-1], strengths)
    beats_s += attack_offset_s(beats_s, strengths, frames.attack)

    # The last bar is filled out as far as the audio goes. A pickup stays outside the bars.
    missing = max(0, starts[-1] + usual - len(beats_s)) + 1
    period_s = np.median(np.diff(beats_s[-5:]))
    edges_s = np.r_[beats_s, beats_s[-1] + period_s * np.arange(1, missing + 1)][starts[0] :]
    edges_s = _within_audio(_within_tempo_limits(edges_s.clip(0)), frames.duration_s)
    if len(edges_s) < 2:
        raise Refusal(_TOO_SHORT)
    starts = starts - starts[0]
    bar_starts = np.r_[starts[starts < len(edges_s) - 1], len(edges_s) - 1]
    meter = hints.meter or meter_of(usual, edges_s, frames)
    return Grid(edges_s, bar_starts, meter, confidence)


def music_span_s(frames: Frames) -> tuple[float, float]:
    """From the first sound to the last beat, or to the end of a long beatless ending."""
    level_db = 10 * np.log10(frames.power + 1e-14)
    loud_db = np.percentile(level_db[level_db > level_db.max() - 60], 90)
    audible_s = np.flatnonzero(level_db > loud_db + _AUDIBLE_DB) / SPECTRUM_FPS
    sustained_s = np.flatnonzero(level_db > loud_db + _SUSTAINED_DB)[-1] / SPECTRUM_FPS
    struck_s = np.flatnonzero(frames.beat > FAINT_BEAT) / FPS
    struck_s = struck_s[struck_s < audible_s[-1] - _EARLY_S]  # a sudden stop is no beat
    end_s = struck_s[-1] if len(struck_s) else audible_s[-1]
    if sustained_s > end_s + _RING_OUT_S:
        end_s = sustained_s - _RING_OUT_S / 2
    return max(0.0, audible_s[0] - _EARLY_S), min(end_s + _EARLY_S, frames.duration_s)


def _confidence(pulse: Pulse, starts: np.ndarray, strengths: np.ndarray, hints: Hints) -> float:
    """Low where the pulse is in doubt, madmom hears none, or downbeats are unclear."""
    heard = min(1, 1.5 * (strengths > FAINT_BEAT).mean())
    sure = pulse.in_step if hints.tempo else pulse.merit  # the user has said which pulse it is
    return float(heard * sure * sigmoid(pulse.downbeat_odds[starts]).mean())


def _within_tempo_limits(edges_s: np.ndarray) -> np.ndarray:
    periods_s = np.diff(edges_s).clip(60 / MAX_TEMPO, 60 / MIN_TEMPO)
    return edges_s[0] + np.r_[0, np.cumsum(periods_s)]


def _within_audio(edges_s: np.ndarray, duration_s: float) -> np.ndarray:
    """The beats that end in the audio or can be cut to it, and then are not too fast."""
    earliest_s = np.r_[0, edges_s[:-1] + 60 / MAX_TEMPO + _ROUNDING_S]
    return edges_s[np.maximum(earliest_s, edges_s - _OVERHANG_S) < duration_s].clip(0, duration_s)
