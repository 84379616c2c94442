"""A chord for every beat, written bar by bar, and the key."""

from dataclasses import dataclass

import numpy as np

from ...program import NO_CHORD, Chord, Key
from ..beats.grid import Grid
from ..features.frames import SPECTRUM_FPS, Frames
from ..features.pooling import means
from ..features.repeats import pooled_with_repeats
from ..nn.hmm import best_path, posteriors
from ..nn.layers import shipped_ensemble
from .chord_correction_net import HELD_CUES, NONE, chord_cues, chord_scores
from .chord_note_net import voiced_chords

_MOST_CHORDS = 12
_VOICED_SHARE = 0.4  # under half, since that network never heard a recording
_SURENESS = 0.7
_SILENT_DB = -45  # against the loud beats
_SILENCE_ODDS = 10.0
_CHANGE_COSTS = (0.3, 0.6, 1.2)  # on a bar line, in the middle of a bar, on another beat


@dataclass(frozen=True)
class Harmony:
    key: Key
    bars: list[str]
    confidences: list[float]


def find_harmony(frames: Frames, grid: Grid) -> Harmony:
    cues = chord_cues(frames, grid.edges_s)
    corrected = np.mean([chord_scores(net, cues) for net in shipped_ensemble("chords")], axis=0)
    firsts = np.isin(np.arange(len(cues)), grid.bar_starts)
    voiced = voiced_chords(frames.pitches, grid.edges_s, firsts)
    scores = (1 - _VOICED_SHARE) * corrected + _VOICED_SHARE * voiced
    scores = pooled_with_repeats(scores, cues[..., :HELD_CUES].reshape(len(cues), -1))
    scores[_silent(frames, grid), NONE] += _SILENCE_ODDS
    moves = _moves(grid)
    triads = best_path(scores, moves)
    # Neighbouring beats err together, so the chain as it is would be too sure.
    sureness = posteriors(_SURENESS * scores, _SURENESS * moves)[np.arange(len(triads)), triads]
    best = int(frames.keys.mean(axis=0).argmax())
    key = Key(best % 12, best >= 12)
    names = np.array([_name(int(triad), key) for triad in triads])
    return Harmony(
        key,
        [_written(bar.tolist()) for bar in grid.by_bar(names)],
        [float(bar.mean()) for bar in grid.by_bar(sureness)],
    )


def _silent(frames: Frames, grid: Grid) -> np.ndarray:
    """The beats with no sound, through which the network would carry a chord on."""
    power = means(frames.power, SPECTRUM_FPS, grid.edges_s)
    return power < np.percentile(power, 90) * 10 ** (_SILENT_DB / 10)


def _moves(grid: Grid) -> np.ndarray:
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
