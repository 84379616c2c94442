"""Each bar's groove, from a classifier of the onsets on and between its beats."""

import numpy as np

from ...program import GROOVES, Groove
from ..beats.grid import BeatGrid
from ..features.pooling import BEAT_SLOTS, beat_slots, peaks
from ..features.spectrogram import FPS
from ..nn.hmm import viterbi
from ..nn.layers import Layers, Tensor, load_weights

BANDS = [0, 1, 2, 3, 4, 6, 8, 11, 14, 17, 19]  # where each group of onset bands starts
_CHANGE_COST = 2.5  # so that a fill does not count as a new groove


def grooves(onsets: np.ndarray, grid: BeatGrid) -> list[Groove]:
    by_beat = groove_scores(load_weights("groove"), drum_features(onsets, grid))
    return decode_grooves(by_beat, grid)


def drum_features(onsets: np.ndarray, grid: BeatGrid) -> np.ndarray:
    """(beats, features): the onsets in each slot, the beat's place in its bar, and the tempo."""
    strongest = peaks(onsets, FPS, beat_slots(grid.edges_s))
    bands = np.add.reduceat(strongest, BANDS, axis=1) / np.diff([*BANDS, onsets.shape[1]])
    sounds = 3 * np.sqrt(bands).reshape(-1, BEAT_SLOTS * len(BANDS)) - 1
    places = np.concatenate([np.arange(count) % 4 for count in grid.beats])
    tempos = np.log2(60 / np.diff(grid.edges_s) / 110)
    return np.column_stack([sounds, np.eye(4)[places], tempos]).astype(np.float32)


def groove_scores(layers: Layers, inputs: Tensor) -> Tensor:
    """(..., beats, GROOVES) logits."""
    values = layers.convs("context", layers.hidden("cues", inputs, 48), (1, 2, 1))
    return layers.linear("grooves", values, len(GROOVES))


def decode_grooves(by_beat: np.ndarray, grid: BeatGrid) -> list[Groove]:
    scores = np.array([bar.mean(axis=0) for bar in grid.by_bar(by_beat)])
    transitions = np.tile(_CHANGE_COST * (np.eye(len(GROOVES)) - 1), (len(scores) - 1, 1, 1))
    return [GROOVES[index] for index in viterbi(scores, transitions)]
