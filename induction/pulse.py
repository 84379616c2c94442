"""Which of the music's pulses is the beat: an off-beat strum at 78 is not 156."""

from dataclasses import dataclass, replace

import numpy as np

from .accents import Accents, judge
from .bars import downbeats
from .beats import track_beats
from .evidence import evidence
from .frames import Frames
from .layers import shipped_ensemble
from .pooling import BEAT_SLOTS, beat_slots, centred, peaks, sigmoid
from .spectra import FPS
from .timing import without_slips

_USUAL_TEMPOS = (55.0, 215.0)
_PLAUSIBLE_TEMPOS = (38.0, 250.0)
_RELATIVES = (1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2)
_DRIFT = 1.25
_HINTED_DRIFT = 1.12
_HINT_TOLERANCE = 0.04
_SAME_TEMPO = 0.1
_TRACKER_VOTE = 0.1  # the tracker learned from recordings, and the judge from synthesized songs
_JUDGE_SHARE, _TRACKER_SHARE = 0.5, 0.25  # of a downbeat's log odds
_DOWNBEAT_SHARE = 0.29  # between one beat in three and one in four
_FAINT = 0.003
_SLOW_TEMPO = 76
_BARE_SHARE = 0.3
_BARE_SLOW_MERIT = 0.2


@dataclass(frozen=True)
class Pulse:
    edges_s: np.ndarray
    """Every beat, and then the end of the last."""
    downbeat_odds: np.ndarray
    """Log odds, for each beat."""
    merit: float
    """How likely this pulse is the one that a listener would tap."""

    @property
    def tempo(self) -> float:
        return float(60 / np.median(np.diff(self.edges_s)))


def ranked_pulses(frames: Frames, span_s: tuple[float, float], tempo: float | None) -> list[Pulse]:
    """The best first. Empty if the span is too short for two beats."""
    accents = Accents(frames)
    pulses = [_judged(edges_s, accents, frames) for edges_s in candidates(frames, span_s, tempo)]
    if not pulses:
        return []
    # The tracker has two opinions on the tempo: by its beats alone, and by its bars too.
    slowest, fastest = _USUAL_TEMPOS
    usual = [p for p in pulses if slowest <= p.tempo <= fastest and len(p.edges_s) > 2]
    by_bars = max(usual, key=lambda pulse: _evidence_for(pulse, frames), default=pulses[0])

    def standing(pulse: Pulse) -> float:
        votes = sum(abs(pulse.tempo / p.tempo - 1) < _SAME_TEMPO for p in (pulses[0], by_bars))
        return pulse.merit + _TRACKER_VOTE * votes

    return sorted(pulses, key=standing, reverse=True)


def _evidence_for(pulse: Pulse, frames: Frames) -> float:
    bar_starts = downbeats(_recentred(_tracker_odds(pulse.edges_s, frames)), None)
    return evidence(pulse.edges_s[:-1], bar_starts, frames)


def _tracker_odds(edges_s: np.ndarray, frames: Frames) -> np.ndarray:
    """For each beat, the log odds that it is a downbeat."""
    beats_s = centred(edges_s)
    first = peaks(frames.downbeat, FPS, beats_s) + _FAINT
    other = peaks(frames.recurrent_beat - frames.downbeat, FPS, beats_s).clip(0) + _FAINT
    return np.log(first / other)


def _judged(edges_s: np.ndarray, accents: Accents, frames: Frames) -> Pulse:
    cues = accents.of(edges_s)
    odds, merits = np.mean([judge(member, cues) for member in shipped_ensemble("pulse")], axis=0).T
    odds = _JUDGE_SHARE * odds.clip(-6, 6) + _TRACKER_SHARE * _tracker_odds(edges_s, frames)
    pulse = Pulse(edges_s, _recentred(odds), float(sigmoid(merits).mean()))
    if pulse.tempo < _SLOW_TEMPO and not _has_sixteenths(edges_s, frames):
        return replace(pulse, merit=pulse.merit * _BARE_SLOW_MERIT)
    return pulse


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


def candidates(
    frames: Frames, span_s: tuple[float, float], tempo: float | None
) -> list[np.ndarray]:
    """The tracker's own choice first, then related pulses. Each is its beats and their end."""
    first, last = (round(time_s * FPS) for time_s in span_s)
    if last - first < 2 * FPS:
        first, last = 0, len(frames.beat)
    activation = frames.beat[first:last]

    def near(centre: float, drift: float) -> np.ndarray:
        return without_slips(track_beats(activation, centre / drift, centre * drift))

    if tempo:
        followed = near(tempo, _HINTED_DRIFT)
        beats_s = followed if _bears_out(followed, tempo, activation) else _even(activation, tempo)
        pulses = [beats_s, _between(beats_s)]
    else:
        pulses = [without_slips(track_beats(activation, *_USUAL_TEMPOS))]
        heard = 60 / np.median(np.diff(pulses[0])) if len(pulses[0]) > 1 else 0
        for ratio in _RELATIVES:
            if _PLAUSIBLE_TEMPOS[0] <= heard * ratio <= _PLAUSIBLE_TEMPOS[1]:
                pulses.append(near(heard * ratio, _DRIFT))
                if ratio == 1:
                    steady = pulses[-1]
                    pulses.append(_between(steady))
                    if heard / 2 >= _PLAUSIBLE_TEMPOS[0]:
                        pulses += [steady[::2], steady[1::2]]
    return [first / FPS + np.r_[p, 2 * p[-1] - p[-2]] for p in pulses if len(p) > 1]


def _between(beats_s: np.ndarray) -> np.ndarray:
    """The off-beats, with the one before the first beat if there is room for it."""
    halves_s = np.diff(beats_s) / 2
    between_s = np.r_[beats_s[:1] - halves_s[:1], beats_s[:-1] + halves_s]
    return between_s[between_s > -0.04].clip(0)


def _bears_out(beats_s: np.ndarray, tempo: float, activation: np.ndarray) -> bool:
    """Whether the music has a beat of its own at the hinted tempo."""
    if len(beats_s) < 2:
        return False
    strength = activation.take(np.round(beats_s * FPS).astype(int), mode="clip").mean()
    return strength > 0.1 and abs(60 / np.diff(beats_s).mean() / tempo - 1) < _HINT_TOLERANCE


def _even(activation: np.ndarray, tempo: float) -> np.ndarray:
    """Beats at exactly this tempo, in the phase that fits best."""
    period = 60 * FPS / tempo
    frames = np.arange(len(activation))
    phase = np.bincount((frames % period).astype(int), activation.round(1)).argmax()
    return np.arange(phase, len(activation), period) / FPS
