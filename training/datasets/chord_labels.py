"""A song's labelled chords as targets, beat by beat."""

from collections.abc import Callable

import mir_eval
import numpy as np

from ...induction.attributes.chord_correction_net import NONE
from .labelled_songs import LabelledSong

_OTHER_CHORD_WEIGHT = 0.15  # a suspended or diminished chord tells only its root


def triad_shares(song: LabelledSong, edges_s: np.ndarray) -> np.ndarray:
    """(beats, 25): each triad's share of the beat, and that of no chord."""
    return _shares(song, edges_s, _triad_weights)


def tone_shares(song: LabelledSong, edges_s: np.ndarray) -> np.ndarray:
    """(beats, 12, 2): for how much of the beat a pitch class is a chord tone, and the bass."""
    return _shares(song, edges_s, _tones).clip(max=1)


def _shares(
    song: LabelledSong, edges_s: np.ndarray, target: Callable[[str], np.ndarray]
) -> np.ndarray:
    chords = song.chords()
    overlaps_s = np.array([np.diff(edges_s.clip(start_s, end_s)) for start_s, end_s, _ in chords])
    targets = np.array([target(chord.label) for chord in chords])
    return np.tensordot((overlaps_s / np.diff(edges_s)).T, targets, 1).astype(np.float32)


def _triad_weights(label: str) -> np.ndarray:
    root, tones, _ = mir_eval.chord.encode(label)
    weights = np.zeros(NONE + 1)
    if root < 0:
        weights[NONE] = label == "N"
    elif tones[7] and tones[3] != tones[4]:
        weights[root + 12 * tones[3]] = 1
    else:
        weights[[root, root + 12]] = _OTHER_CHORD_WEIGHT * (1 - tones[[3, 4]])
    return weights


def _tones(label: str) -> np.ndarray:
    root, tones, bass = mir_eval.chord.encode(label)
    if root < 0:
        return np.zeros((12, 2))
    return np.roll(np.column_stack([tones, np.arange(12) == bass]), root, axis=0)
