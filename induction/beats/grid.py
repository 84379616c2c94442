"""The beat grid: beat times, downbeats and meter, over the span in which the music plays."""

from dataclasses import dataclass

import numpy as np

from ...errors import Refusal
from ...program import MAX_TEMPO, MIN_TEMPO
from ..features.frames import SPECTRUM_FPS, Features
from ..features.pooling import sigmoid, subdivided
from ..features.spectrogram import FPS
from .downbeats import are_two_bars_each, downbeats, usual_length
from .hints import Hints
from .presence import FAINT_BEAT, beat_strengths, is_steady
from .refine import attack_offset_s, steadied
from .scoring import BeatCandidate
from .select import best_candidate, divide_in_three, meter_of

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
class BeatGrid:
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


def find_grid(features: Features, hints: Hints) -> BeatGrid:
    candidate = best_candidate(features, music_span_s(features), hints)
    if not candidate and hints.tempo:
        raise Refusal(_TOO_SHORT)
    if not candidate or not (hints.tempo or is_steady(candidate.edges_s, features)):
        raise Refusal(_NO_BEAT)
    return _grid_on(candidate, features, hints)


def _grid_on(candidate: BeatCandidate, features: Features, hints: Hints) -> BeatGrid:
    odds, lengths = candidate.downbeat_odds, candidate.length_probabilities
    starts = downbeats(odds, hints.beats_per_bar, length_probabilities=lengths)
    is_paired = not hints.meter and are_two_bars_each(starts, odds)
    if is_paired and divide_in_three(candidate.edges_s, features):  # 6/8, and not 12/8
        starts = downbeats(odds, 2)
    strengths = beat_strengths(candidate.edges_s, features)
    confidence = _confidence(candidate, starts, strengths, hints)
    usual = hints.beats_per_bar or usual_length(starts)
    beats_s = steadied(candidate.edges_s[:-1], strengths)
    beats_s += attack_offset_s(beats_s, strengths, features.attack)

    # The last bar is filled out as far as the audio goes. A pickup stays outside the bars.
    missing = max(0, starts[-1] + usual - len(beats_s)) + 1
    period_s = np.median(np.diff(beats_s[-5:]))
    edges_s = np.r_[beats_s, beats_s[-1] + period_s * np.arange(1, missing + 1)][starts[0] :]
    edges_s = _within_audio(_within_tempo_limits(edges_s.clip(0)), features.duration_s)
    if len(edges_s) < 2:
        raise Refusal(_TOO_SHORT)
    starts = starts - starts[0]
    bar_starts = np.r_[starts[starts < len(edges_s) - 1], len(edges_s) - 1]
    meter = hints.meter or meter_of(usual, edges_s, features)
    return BeatGrid(edges_s, bar_starts, meter, confidence)


def music_span_s(features: Features) -> tuple[float, float]:
    """From the first sound to the last beat, or to the end of a long beatless ending."""
    level_db = 10 * np.log10(features.power + 1e-14)
    loud_db = np.percentile(level_db[level_db > level_db.max() - 60], 90)
    audible_s = np.flatnonzero(level_db > loud_db + _AUDIBLE_DB) / SPECTRUM_FPS
    sustained_s = np.flatnonzero(level_db > loud_db + _SUSTAINED_DB)[-1] / SPECTRUM_FPS
    active_s = np.flatnonzero(features.beat > FAINT_BEAT) / FPS
    active_s = active_s[active_s < audible_s[-1] - _EARLY_S]  # a sudden stop is no beat
    end_s = active_s[-1] if len(active_s) else audible_s[-1]
    if sustained_s > end_s + _RING_OUT_S:
        end_s = sustained_s - _RING_OUT_S / 2
    return max(0.0, audible_s[0] - _EARLY_S), min(end_s + _EARLY_S, features.duration_s)


def _confidence(
    candidate: BeatCandidate, starts: np.ndarray, strengths: np.ndarray, hints: Hints
) -> float:
    """Low where the candidate scores badly, madmom detects no beats, or downbeats are unclear."""
    detected = min(1, 1.5 * (strengths > FAINT_BEAT).mean())
    # With a hint, the user has chosen the metrical level.
    score = candidate.in_step if hints.tempo else candidate.score
    return float(detected * score * sigmoid(candidate.downbeat_odds[starts]).mean())


def _within_tempo_limits(edges_s: np.ndarray) -> np.ndarray:
    periods_s = np.diff(edges_s).clip(60 / MAX_TEMPO, 60 / MIN_TEMPO)
    return edges_s[0] + np.r_[0, np.cumsum(periods_s)]


def _within_audio(edges_s: np.ndarray, duration_s: float) -> np.ndarray:
    """The beats that end in the audio or can be cut to it, and then are not too fast."""
    earliest_s = np.r_[0, edges_s[:-1] + 60 / MAX_TEMPO + _ROUNDING_S]
    return edges_s[np.maximum(earliest_s, edges_s - _OVERHANG_S) < duration_s].clip(0, duration_s)
