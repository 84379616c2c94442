"""Which of the music's pulses is the beat: an off-beat strum at 78 is not 156."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .accents import Accents, judge_accents
from .bars import downbeats, usual_length
from .candidates import USUAL_TEMPOS, candidates, in_six_eight, stiffened
from .evidence import evidence
from .feel import Feel, judge_feel
from .frames import SPECTRUM_FPS, Frames
from .hints import Hints
from .layers import Layers, shipped_ensemble
from .pooling import BEAT_SLOTS, beat_slots, centred, means, peaks, sigmoid
from .repeats import pooled_with_repeats
from .spectra import FPS
from .tapping import Taps, tapped

_SAME_TEMPO = 0.1
_TRACKER_VOTE = 0.1  # the tracker learned from recordings, and the judges from synthesized songs
_HINT_VOTE = 0.5  # settles 3/4 against 6/8, yet lifts no poor pulse over a clear one
# Of a downbeat's log odds.
_ACCENTS_SHARE, _FEEL_SHARE, _TRACKER_SHARE, _TAPS_SHARE = 0.15, 0.3, 0.15, 0.3
_DOWNBEAT_SHARE = 0.29  # between one beat in three and one in four
_STIFF_ALLOWANCE = 0.02  # of merit; a stiff pulse that loses more has missed a rubato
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
        return float(60 / np.median(np.diff(self.edges_s)))


def ranked_pulses(frames: Frames, span_s: tuple[float, float], hints: Hints) -> list[Pulse]:
    """The best first. Empty if the span is too short for two beats."""
    with ThreadPoolExecutor(2) as pool:
        tapping = pool.submit(tapped, frames)
        pulses_s = candidates(frames.beat, span_s, hints.tempo)
        accents, feel = Accents(frames), Feel(frames.timbre, frames.notes)
        taps = tapping.result()
        judged = partial(_judged, accents=accents, feel=feel, frames=frames, taps=taps)
        pulses = list(pool.map(judged, pulses_s))
    if not pulses:
        return []
    # The tracker has two opinions on the tempo: by its beats alone, and by its bars too.
    slowest, fastest = USUAL_TEMPOS
    usual = [p for p in pulses if slowest <= p.tempo <= fastest and len(p.edges_s) > 2]
    by_bars = max(usual, key=lambda pulse: _evidence_for(pulse, frames), default=pulses[0])

    def votes_for(tempo: float) -> int:
        return sum(abs(tempo / pulse.tempo - 1) < _SAME_TEMPO for pulse in (pulses[0], by_bars))

    def standing(pulse: Pulse) -> float:
        # The judges too readily take the bars of a quick waltz for the beats of a slow 6/8.
        votes = votes_for(pulse.tempo) - votes_for(3 * pulse.tempo)
        return pulse.merit + _TRACKER_VOTE * votes + _HINT_VOTE * _has_hinted_bars(pulse, hints)

    leader = max(pulses, key=standing)
    bar_starts = downbeats(leader.downbeat_odds)
    if not hints.tempo and usual_length(bar_starts) == 3:
        pulses += map(judged, in_six_eight(leader.edges_s, bar_starts))
    best, *rivals = sorted(pulses, key=standing, reverse=True)
    if not hints.tempo:
        stiff = judged(stiffened(best.edges_s, frames.beat, span_s))
        best = stiff if stiff.merit > best.merit - _STIFF_ALLOWANCE else best
        # The taps lead astray as often as they help, so they count only where the judges agree.
        helped = judged(stiffened(best.edges_s, (frames.beat + taps.beat) / 2, span_s))
        best = helped if helped.merit > best.merit else best
    return [_agreeing_with_repeats(best, frames), *rivals]


def _has_hinted_bars(pulse: Pulse, hints: Hints) -> bool:
    """Unaided, bars of two are first heard in pairs."""
    wanted = 4 if hints.beats_per_bar == 2 else hints.beats_per_bar
    return bool(wanted) and usual_length(downbeats(pulse.downbeat_odds)) == wanted


def _agreeing_with_repeats(pulse: Pulse, frames: Frames) -> Pulse:
    """A passage has its bar lines in the same places each time that it comes."""
    sounds = means(frames.notes, SPECTRUM_FPS, pulse.edges_s)
    odds = pooled_with_repeats(pulse.downbeat_odds[:, None], sounds)[:, 0]
    return replace(pulse, downbeat_odds=_recentred(odds))


def _evidence_for(pulse: Pulse, frames: Frames) -> float:
    bar_starts = downbeats(_recentred(_tracker_odds(pulse.edges_s, frames)), None)
    return evidence(pulse.edges_s[:-1], bar_starts, frames)


def _tracker_odds(edges_s: np.ndarray, frames: Frames) -> np.ndarray:
    """For each beat, the log odds that it is a downbeat."""
    beats_s = centred(edges_s)
    first = peaks(frames.downbeat, FPS, beats_s) + _FAINT
    other = peaks(frames.recurrent_beat - frames.downbeat, FPS, beats_s).clip(0) + _FAINT
    return np.log(first / other)


def _tapped_odds(edges_s: np.ndarray, taps: Taps) -> np.ndarray:
    first = peaks(taps.downbeat, FPS, centred(edges_s))
    return np.log((first + _FAINT) / (1 - first + _FAINT))


def _judged(edges_s: np.ndarray, accents: Accents, feel: Feel, frames: Frames, taps: Taps) -> Pulse:
    accents_odds, accents_merit = _verdict("pulse", judge_accents, accents.of(edges_s))
    feel_odds, feel_merit = _verdict("feel", judge_feel, feel.of(edges_s))
    odds = (
        _ACCENTS_SHARE * accents_odds
        + _FEEL_SHARE * feel_odds
        + _TRACKER_SHARE * _tracker_odds(edges_s, frames)
        + _TAPS_SHARE * _tapped_odds(edges_s, taps)
    )
    chances = (sigmoid(accents_odds) + sigmoid(feel_odds)) / 2
    pulse = Pulse(edges_s, _recentred(odds), chances, (accents_merit + feel_merit) / 2)
    return replace(pulse, merit=pulse.merit * _plausibility(pulse, frames))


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
