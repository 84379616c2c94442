"""Scoring of a candidate beat sequence, and its downbeat odds, from all networks' activations."""

from dataclasses import dataclass, replace

import numpy as np

from ..features.frames import SPECTRUM_FPS, Features
from ..features.pooling import centred, means, peaks, sigmoid, sums
from ..features.repeats import pooled_with_repeats
from ..features.spectrogram import FPS
from .activations import STEP_FPS, BeatActivations
from .downbeats import BAR_LENGTH_PRIOR, downbeats
from .madmom_downbeats import downbeat_probabilities
from .network import BAR_LENGTHS, TARGET_WIDTH_S, TEMPOS
from .refine import median_tempo

# Of a downbeat's log odds, beside our own network's 1.
_MADMOM_SHARE = 0.6
_BAR_NETWORK_SHARES = (0.25, 0.12, 0.12)
# Where the network is unsure of the phase, its beats alone would favour double the tempo.
_SCORE_WEIGHTS = (1, 1, 0.5)  # of the beats, the bar lines and the tempo
_FLOOR = 0.003
_NEAR_FRAMES = 6
_ONE_BEAT = np.sqrt(2 * np.pi) * TARGET_WIDTH_S * FPS  # the summed activation around a certain beat
_SAME_TEMPO = 0.12


@dataclass(frozen=True)
class BeatCandidate:
    edges_s: np.ndarray
    """Every beat, and then the end of the last."""
    downbeat_odds: np.ndarray
    """Log odds, for each beat."""
    length_probabilities: np.ndarray
    """(beats, BAR_LENGTHS): how likely each beat lies in a bar of each length."""
    bar_starts: np.ndarray
    """The beats that start bars in a first pass, when no meter is given."""
    score: float
    """From 0 to 1: how well its beats, downbeats and tempo agree with our network's."""
    in_step: float
    """How well it keeps time with the music, be it at half or double the tempo."""

    @property
    def tempo(self) -> float:
        return median_tempo(self.edges_s)


def score_candidate(
    edges_s: np.ndarray, activations: BeatActivations, features: Features
) -> BeatCandidate:
    odds = _log_odds(peaks(activations.downbeat, FPS, centred(edges_s)))
    odds += _MADMOM_SHARE * _madmom_odds(edges_s, features)
    tempo_probability = _tempo_probability(edges_s, activations)
    # The network's bars count as far as it counts the same beats.
    trust = min(1, 2 * tempo_probability)
    lengths = means(activations.bar_length, STEP_FPS, edges_s)
    lengths = trust * lengths + (1 - trust) * BAR_LENGTH_PRIOR
    odds = _recentred(odds, lengths)
    bar_starts = downbeats(odds, length_probabilities=lengths)
    # The activation pulses on faintly through a silence, which must not count against it.
    inside = np.zeros(len(activations.beat))
    inside[max(0, int(edges_s[0] * FPS) - _NEAR_FRAMES) : int(edges_s[-1] * FPS)] = 1
    beats_s, beat_activation = edges_s[:-1], inside * activations.beat
    terms = (
        expected_f_measure(beats_s, beat_activation),
        expected_f_measure(edges_s[bar_starts], inside * activations.downbeat),
        tempo_probability,
    )
    score = float(np.average(terms, weights=_SCORE_WEIGHTS))
    in_step = nesting(beats_s, beat_activation)
    return BeatCandidate(edges_s, odds, lengths, bar_starts, score, in_step)


def with_refined_downbeats(candidate: BeatCandidate, features: Features) -> BeatCandidate:
    """Adds madmom's bar networks and the repeats, which would not help to choose a candidate."""
    edges_s, odds = candidate.edges_s, candidate.downbeat_odds
    odds = odds + _log_odds(downbeat_probabilities(edges_s, features)) @ _BAR_NETWORK_SHARES
    # A passage has its bar lines in the same places each time that it comes.
    odds = pooled_with_repeats(odds[:, None], means(features.notes, SPECTRUM_FPS, edges_s))
    return replace(candidate, downbeat_odds=_recentred(odds[:, 0], candidate.length_probabilities))


def expected_f_measure(times_s: np.ndarray, activation: np.ndarray) -> float:
    """The F-measure that these times can expect, if `activation` at FPS is right."""
    total = float(_ONE_BEAT * len(times_s) + activation.sum())
    return min(1, 2 * _near(activation, times_s) / total)


def nesting(times_s: np.ndarray, activation: np.ndarray) -> float:
    """As `expected_f_measure`, but also 1 if the times are a subset or a superset of the beats."""
    smaller = float(min(_ONE_BEAT * len(times_s), activation.sum()))
    return min(1, _near(activation, times_s) / smaller)


def _near(activation: np.ndarray, times_s: np.ndarray) -> float:
    places = np.round(times_s * FPS).astype(int)
    return float(sums(activation[:, None], places - _NEAR_FRAMES, places + _NEAR_FRAMES + 1).sum())


def _tempo_probability(edges_s: np.ndarray, activations: BeatActivations) -> float:
    off_tempo = np.log(TEMPOS * np.diff(edges_s).clip(0.1)[:, None] / 60)
    same = means(activations.tempo, STEP_FPS, edges_s) * (np.abs(off_tempo) < _SAME_TEMPO)
    return float(same.sum(axis=1).mean())


def _madmom_odds(edges_s: np.ndarray, features: Features) -> np.ndarray:
    """For each beat, the log odds that it is a downbeat."""
    beats_s = centred(edges_s)
    first = peaks(features.downbeat, FPS, beats_s) + _FLOOR
    other = peaks(features.recurrent_beat - features.downbeat, FPS, beats_s).clip(0) + _FLOOR
    return np.log(first / other)


def _log_odds(activation: np.ndarray) -> np.ndarray:
    return np.log((activation + _FLOOR) / (1 - activation + _FLOOR))


def _recentred(log_odds: np.ndarray, length_probabilities: np.ndarray) -> np.ndarray:
    """Shifted to promise as many downbeats as such bars have. Low odds would favour long bars."""
    shifts = np.linspace(-16, 16, 65)
    shares = sigmoid(log_odds + shifts[:, None]).mean(axis=1)
    wanted = (length_probabilities / BAR_LENGTHS).sum(axis=1).mean()
    return log_odds + shifts[np.abs(shares - wanted).argmin()]
