"""Chord recognition by Viterbi decoding over beats, written bar by bar, and key estimation."""

from dataclasses import dataclass

import numpy as np

from ...program import NO_CHORD, Chord, Key
from ..beats.grid import BeatGrid
from ..features.frames import SPECTRUM_FPS, Features
from ..features.pooling import means
from ..features.repeats import pooled_with_repeats
from ..nn.hmm import forward_backward, viterbi
from ..nn.layers import load_ensemble
from .chord_correction_net import HELD_FEATURES, NONE, chord_features, chord_scores
from .chord_note_net import triad_logits

_MOST_CHORDS = 12
_NOTE_NET_SHARE = 0.4  # under half, since that network was trained on no recording
_CONFIDENCE_SCALE = 0.7
_SILENT_DB = -45  # against the loud beats
_SILENCE_ODDS = 10.0
_CHANGE_COSTS = (0.3, 0.6, 1.2)  # on a bar line, in the middle of a bar, on another beat


@dataclass(frozen=True)
class Harmony:
    key: Key
    bars: list[str]
    confidences: list[float]


def find_harmony(features: Features, grid: BeatGrid) -> Harmony:
    inputs = chord_features(features, grid.edges_s)
    corrected = np.mean([chord_scores(net, inputs) for net in load_ensemble("chords")], axis=0)
    is_downbeat = np.isin(np.arange(len(inputs)), grid.bar_starts)
    from_notes = triad_logits(features.pitches, grid.edges_s, is_downbeat)
    scores = (1 - _NOTE_NET_SHARE) * corrected + _NOTE_NET_SHARE * from_notes
    scores = pooled_with_repeats(scores, inputs[..., :HELD_FEATURES].reshape(len(inputs), -1))
    scores[_silent(features, grid), NONE] += _SILENCE_ODDS
    transitions = _transitions(grid)
    triads = viterbi(scores, transitions)
    # Neighbouring beats err together, so the unscaled posteriors would be overconfident.
    posteriors = forward_backward(_CONFIDENCE_SCALE * scores, _CONFIDENCE_SCALE * transitions)
    confidence = posteriors[np.arange(len(triads)), triads]
    best = int(features.keys.mean(axis=0).argmax())
    key = Key(best % 12, best >= 12)
    names = np.array([_name(int(triad), key) for triad in triads])
    return Harmony(
        key,
        [_written(bar.tolist()) for bar in grid.by_bar(names)],
        [float(bar.mean()) for bar in grid.by_bar(confidence)],
    )


def _silent(features: Features, grid: BeatGrid) -> np.ndarray:
    """The beats with no sound, through which the network would carry a chord on."""
    power = means(features.power, SPECTRUM_FPS, grid.edges_s)
    return power < np.percentile(power, 90) * 10 ** (_SILENT_DB / 10)


def _transitions(grid: BeatGrid) -> np.ndarray:
    places = np.concatenate([np.arange(count) / count for count in grid.beats])[1:]
    costs = np.select([places == 0, places == 0.5], _CHANGE_COSTS[:2], _CHANGE_COSTS[2])
    return costs.astype(np.float32)[:, None, None] * (np.eye(NONE + 1, dtype=np.float32) - 1)


def _name(triad: int, key: Key) -> str:
    return NO_CHORD if triad == NONE else Chord(triad % 12, "m" * (triad >= 12)).name(key)


def _written(beats: list[str]) -> str:
    """The fewest chords that share the bar evenly: C C G G is "C G", and C C C G stays."""
    for step in range(len(beats), 0, -1):
        if len(beats) % step == 0 and all(b == beats[n - n % step] for n, b in enumerate(beats)):
            beats = beats[::step]
            break
    count = min(len(beats), _MOST_CHORDS)
    return " ".join(beats[n * len(beats) // count] for n in range(count))
