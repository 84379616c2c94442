"""How good a pulse is, and which of its beats start bars, by every network that has an opinion."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .accents import Accents, judge_accents
from .bar_chances import bar_chances
from .bars import downbeats, usual_length
from .evidence import evidence
from .feel import Feel, judge_feel
from .frames import SPECTRUM_FPS, Frames
from .layers import Layers, shipped_ensemble
from .pooling import BEAT_SLOTS, beat_slots, centred, means, peaks, sigmoid
from .repeats import pooled_with_repeats
from .spectra import FPS
from .tapping import Taps
from .timing import median_tempo

# Of a downbeat's log odds.
_ACCENTS_SHARE, _FEEL_SHARE, _TRACKER_SHARE, _TAPS_SHARE = 0.15, 0.3, 0.15, 0.3
_BAR_NETWORK_SHARES = (0.2, 0.1, 0.1)
_DOWNBEAT_SHARE = 0.29  # between one beat in three and one in four
_FAINT = 0.003
_BRISK_TEMPO = 140  # one Harmonix song in twelve is faster, yet the judges favour such pulses
_SLOW_TEMPO = 76
_BARE_SHARE = 0.3
_BARE_SLOW_MERIT = 0.2


@dataclass(frozen=True)
class Pulse:
    edges_s: np.ndarray
    """Every beat, and then the end of the last."""
    downbeat_odds: np.ndarray
    """Log odds, for each beat. They rank the beats, and always promise a usual share of bars."""
    downbeat_chances: np.ndarray
    """The judges' own probabilities, which also tell bars of two from bars of four."""
    merit: float
    """How likely this pulse is the one that a listener would tap."""

    @property
    def tempo(self) -> float:
        return median_tempo(self.edges_s)

    @cached_property
    def bar_starts(self) -> np.ndarray:
        """The beats that start bars when no meter is given."""
        return downbeats(self.downbeat_odds)


def judged(edges_s: np.ndarray, accents: Accents, feel: Feel, frames: Frames, taps: Taps) -> Pulse:
    accents_odds, accents_merit = _verdict("pulse", judge_accents, accents.of(edges_s))
    feel_odds, feel_merit = _verdict("feel", judge_feel, feel.of(edges_s))
    odds = (
        _ACCENTS_SHARE * accents_odds
        + _FEEL_SHARE * feel_odds
        + _TRACKER_SHARE * _tracker_odds(edges_s, frames)
        + _TAPS_SHARE * _log_odds(peaks(taps.downbeat, FPS, centred(edges_s)))
    )
    chances = (sigmoid(accents_odds) + sigmoid(feel_odds)) / 2
    pulse = Pulse(edges_s, _recentred(odds), chances, (accents_merit + feel_merit) / 2)
    return replace(pulse, merit=pulse.merit * _plausibility(pulse, frames))


def with_surer_downbeats(pulse: Pulse, frames: Frames) -> Pulse:
    """A closer hearing for the chosen pulse. It would not help to choose one."""
    odds = pulse.downbeat_odds
    if usual_length(pulse.bar_starts) % 2 == 0:  # the bar networks lead a waltz astray
        further = _log_odds(bar_chances(pulse.edges_s, frames)) @ _BAR_NETWORK_SHARES
        odds = _recentred(odds + further)
    # A passage has its bar lines in the same places each time that it comes.
    odds = pooled_with_repeats(odds[:, None], means(frames.notes, SPECTRUM_FPS, pulse.edges_s))
    return replace(pulse, downbeat_odds=_recentred(odds[:, 0]))


def tracker_evidence(pulse: Pulse, frames: Frames) -> float:
    """How well the pulse suits the tracker, in the bars that the tracker alone would give it."""
    bar_starts = downbeats(_recentred(_tracker_odds(pulse.edges_s, frames)))
    return evidence(pulse.edges_s[:-1], bar_starts, frames)


def _tracker_odds(edges_s: np.ndarray, frames: Frames) -> np.ndarray:
    """For each beat, the log odds that it is a downbeat."""
    beats_s = centred(edges_s)
    first = peaks(frames.downbeat, FPS, beats_s) + _FAINT
    other = peaks(frames.recurrent_beat - frames.downbeat, FPS, beats_s).clip(0) + _FAINT
    return np.log(first / other)


def _log_odds(chances: np.ndarray) -> np.ndarray:
    return np.log((chances + _FAINT) / (1 - chances + _FAINT))


def _verdict(
    model: str, judge: Callable[[Layers, np.ndarray], np.ndarray], cues: np.ndarray
) -> tuple[np.ndarray, float]:
    """Each beat's log odds of being a downbeat, and the merit of the pulse."""
    odds, merits = np.mean([judge(member, cues) for member in shipped_ensemble(model)], axis=0).T
    return odds.clip(-6, 6), float(sigmoid(merits).mean())


def _plausibility(pulse: Pulse, frames: Frames) -> float:
    """From 0 to 1: less for a very fast pulse, and for a slow one with little between its beats."""
    if pulse.tempo < _SLOW_TEMPO and not _has_sixteenths(pulse.edges_s, frames):
        return _BARE_SLOW_MERIT
    return min(1, _BRISK_TEMPO / pulse.tempo) ** 0.5


def _recentred(log_odds: np.ndarray) -> np.ndarray:
    """Shifted to promise a usual share of downbeats. Low odds throughout would favour long bars."""
    shifts = np.linspace(-6, 6, 25)
    shares = sigmoid(log_odds + shifts[:, None]).mean(axis=1)
    return log_odds + shifts[np.abs(shares - _DOWNBEAT_SHARE).argmin()]


def _has_sixteenths(edges_s: np.ndarray, frames: Frames) -> bool:
    """A slow beat is filled with short notes. One with only its halves is two quick beats."""
    onsets = peaks(frames.onsets.sum(axis=1), FPS, beat_slots(edges_s)).reshape(-1, BEAT_SLOTS)
    on_beat, *early, half, two_thirds, three_quarters = onsets.mean(axis=0)
    return bool(max(*early, two_thirds, three_quarters) > _BARE_SHARE * (on_beat + half) / 2)
