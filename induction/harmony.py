"""A chord for every beat, written bar by bar, and the key."""

from dataclasses import dataclass

import numpy as np

from ..program import NO_CHORD, Chord, Key
from .chains import best_path, posteriors
from .frames import HARMONY_FPS, Frames
from .grid import Grid
from .pooling import means

_NONE = 24
_MOST_CHORDS = 12
_SCORES_A_SECOND = 3  # frames overlap, so ten of them are worth about this many
_CHANGE_COSTS = (1.0, 2.0, 3.5)  # on a bar line, in the middle of a bar, on another beat


@dataclass(frozen=True)
class Harmony:
    key: Key
    bars: list[str]
    confidences: list[float]


def find_harmony(frames: Frames, grid: Grid) -> Harmony:
    scores = _beat_scores(frames, grid) * np.diff(grid.edges_s)[:, None] * _SCORES_A_SECOND
    moves = _moves(grid)
    triads = best_path(scores, moves)
    # Neighbouring beats err together, so the chain as it is would be too sure.
    sureness = posteriors(scores / 2, moves / 2)[np.arange(len(triads)), triads]
    best = int(frames.keys.mean(axis=0).argmax())
    key = Key(best % 12, best >= 12)
    names = np.array([_name(int(triad), key) for triad in triads])
    return Harmony(
        key,
        [_written(bar.tolist()) for bar in grid.by_bar(names)],
        [float(bar.mean()) for bar in grid.by_bar(sureness)],
    )


def _beat_scores(frames: Frames, grid: Grid) -> np.ndarray:
    """The chord network's scores, and as a second opinion the chroma network's chord tones."""
    chroma = means(frames.chroma, HARMONY_FPS, grid.edges_s)
    tones = chroma[:, [_chord(triad).pitch_classes for triad in range(_NONE)]].sum(axis=2)
    opinion = np.column_stack([tones, tones.max(axis=1)])  # it has none on "no chord"
    return means(frames.triads, HARMONY_FPS, grid.edges_s) + opinion


def _chord(triad: int) -> Chord:
    return Chord(triad % 12, "m" if triad >= 12 else "")


def _moves(grid: Grid) -> np.ndarray:
    places = np.concatenate([np.arange(count) / count for count in grid.beats])[1:]
    costs = np.select([places == 0, places == 0.5], _CHANGE_COSTS[:2], _CHANGE_COSTS[2])
    return costs.astype(np.float32)[:, None, None] * (np.eye(_NONE + 1, dtype=np.float32) - 1)


def _name(triad: int, key: Key) -> str:
    return NO_CHORD if triad == _NONE else _chord(triad).name(key)


def _written(beats: list[str]) -> str:
    """The fewest chords that share the bar evenly: C C G G is "C G", and C C C G stays."""
    for step in range(len(beats), 0, -1):
        if len(beats) % step == 0 and all(b == beats[n - n % step] for n, b in enumerate(beats)):
            beats = beats[::step]
            break
    count = min(len(beats), _MOST_CHORDS)
    return " ".join(beats[n * len(beats) // count] for n in range(count))
