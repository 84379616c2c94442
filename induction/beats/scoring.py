"""How good a pulse is, and which of its beats start bars, by every network that has an opinion."""

from dataclasses import dataclass, replace

import numpy as np

from ..features.frames import SPECTRUM_FPS, Frames
from ..features.pooling import centred, means, peaks, sigmoid, sums
from ..features.repeats import pooled_with_repeats
from ..features.spectrogram import FPS
from .activations import STEP_FPS, Taps
from .downbeats import USUAL_LENGTH_CHANCES, downbeats
from .madmom_downbeats import bar_chances
from .network import BAR_LENGTHS, HIT_WIDTH_S, TEMPOS
from .refine import median_tempo

# Of a downbeat's log odds, beside the tapping network's 1.
_TRACKER_SHARE = 0.6
_BAR_NETWORK_SHARES = (0.25, 0.12, 0.12)
# Where the network is unsure of the phase, its beats alone would favour the doubled pulse.
_MERIT_WEIGHTS = (1, 1, 0.5)  # of the beats, the bar lines and the tempo
_FAINT = 0.003
_NEAR_FRAMES = 6
_ONE_HIT = np.sqrt(2 * np.pi) * HIT_WIDTH_S * FPS  # the sum of the chances around a sure one
_SAME_TEMPO = 0.12


@dataclass(frozen=True)
class Pulse:
    edges_s: np.ndarray
    """Every beat, and then the end of the last."""
    downbeat_odds: np.ndarray
    """Log odds, for each beat."""
    length_chances: np.ndarray
    """(beats, BAR_LENGTHS): how likely each beat lies in a bar of each length."""
    bar_starts: np.ndarray
    """The beats that start bars at a first hearing, when no meter is given."""
    merit: float
    """About how much of it a listener would tap."""
    in_step: float
    """How well it keeps time with the music, be it at half or double the tempo."""

    @property
    def tempo(self) -> float:
        return median_tempo(self.edges_s)


def judged(edges_s: np.ndarray, taps: Taps, frames: Frames) -> Pulse:
    odds = _log_odds(peaks(taps.downbeat, FPS, centred(edges_s)))
    odds += _TRACKER_SHARE * _tracker_odds(edges_s, frames)
    tempo_chance = _tempo_chance(edges_s, taps)
    # The network's bars count as far as it counts the same beats.
    trust = min(1, 2 * tempo_chance)
    lengths = trust * means(taps.bar_length, STEP_FPS, edges_s) + (1 - trust) * USUAL_LENGTH_CHANCES
    odds = _recentred(odds, lengths)
    bar_starts = downbeats(odds, length_chances=lengths)
    # The network taps on faintly through a silence, which must not count against the pulse.
    inside = np.zeros(len(taps.beat))
    inside[max(0, int(edges_s[0] * FPS) - _NEAR_FRAMES) : int(edges_s[-1] * FPS)] = 1
    beats_s, beat_chances = edges_s[:-1], inside * taps.beat
    signs = (
        agreement(beats_s, beat_chances),
        agreement(edges_s[bar_starts], inside * taps.downbeat),
        tempo_chance,
    )
    merit = float(np.average(signs, weights=_MERIT_WEIGHTS))
    return Pulse(edges_s, odds, lengths, bar_starts, merit, nesting(beats_s, beat_chances))


def with_surer_downbeats(pulse: Pulse, frames: Frames) -> Pulse:
    """A closer hearing for the chosen pulse. It would not help to choose one."""
    odds = pulse.downbeat_odds + _log_odds(bar_chances(pulse.edges_s, frames)) @ _BAR_NETWORK_SHARES
    # A passage has its bar lines in the same places each time that it comes.
    odds = pooled_with_repeats(odds[:, None], means(frames.notes, SPECTRUM_FPS, pulse.edges_s))
    return replace(pulse, downbeat_odds=_recentred(odds[:, 0], pulse.length_chances))


def agreement(times_s: np.ndarray, chances: np.ndarray) -> float:
    """The F-measure that these times can expect, if `chances` at FPS are right."""
    return min(1, 2 * _near(chances, times_s) / float(_ONE_HIT * len(times_s) + chances.sum()))


def nesting(times_s: np.ndarray, chances: np.ndarray) -> float:
    """As `agreement`, but full also if these times are only some of the hits, or include them."""
    return min(1, _near(chances, times_s) / float(min(_ONE_HIT * len(times_s), chances.sum())))


def _near(chances: np.ndarray, times_s: np.ndarray) -> float:
    places = np.round(times_s * FPS).astype(int)
    return float(sums(chances[:, None], places - _NEAR_FRAMES, places + _NEAR_FRAMES + 1).sum())


def _tempo_chance(edges_s: np.ndarray, taps: Taps) -> float:
    off_tempo = np.log(TEMPOS * np.diff(edges_s).clip(0.1)[:, None] / 60)
    same = means(taps.tempo, STEP_FPS, edges_s) * (np.abs(off_tempo) < _SAME_TEMPO)
    return float(same.sum(axis=1).mean())


def _tracker_odds(edges_s: np.ndarray, frames: Frames) -> np.ndarray:
    """For each beat, the log odds that it is a downbeat."""
    beats_s = centred(edges_s)
    first = peaks(frames.downbeat, FPS, beats_s) + _FAINT
    other = peaks(frames.recurrent_beat - frames.downbeat, FPS, beats_s).clip(0) + _FAINT
    return np.log(first / other)


def _log_odds(chances: np.ndarray) -> np.ndarray:
    return np.log((chances + _FAINT) / (1 - chances + _FAINT))


def _recentred(log_odds: np.ndarray, length_chances: np.ndarray) -> np.ndarray:
    """Shifted to promise as many downbeats as such bars have. Low odds would favour long bars."""
    shifts = np.linspace(-16, 16, 65)
    shares = sigmoid(log_odds + shifts[:, None]).mean(axis=1)
    wanted = (length_chances / BAR_LENGTHS).sum(axis=1).mean()
    return log_odds + shifts[np.abs(shares - wanted).argmin()]
