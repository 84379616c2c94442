"""Labelled songs made into what the data lacks: other speeds, other meters, odd bars."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..spectra import RATE

_EXCERPT_S = 100
_CUT_EARLY_S = 0.03  # before the beat's attack
_FADE_SAMPLES = 200
_ODD_BAR_CHANCE = 0.12
# The beats of a 4/4 bar that are played, from 0. Each song gets one of these.
_BARS = (
    (0, 1, 2),
    (0, 1, 3),
    (0, 2, 3),
    (0, 1, 3),
    (0, 1, 2, 2, 3),
    (0, 1, 1, 2, 3),
    (0, 1, 2, 3),
    (0, 1, 2, 3),
)


class Performance(NamedTuple):
    signal: np.ndarray
    rate: int
    beats_s: np.ndarray
    downbeats_s: np.ndarray


def retimed(song: Performance, speed: float) -> Performance:
    """The opening, played faster or slower as a tape would be."""
    rate = round(song.rate * speed)
    signal = song.signal[: _EXCERPT_S * rate]
    return Performance(signal, rate, song.beats_s / speed, song.downbeats_s / speed)


def remetered(song: Performance, random: np.random.Generator) -> Performance:
    """The opening in 3/4 or 5/4, by leaving out or repeating a beat, or with some bars of 2/4."""
    usual = _BARS[random.integers(len(_BARS))]
    cuts = ((song.beats_s - _CUT_EARLY_S) * RATE).astype(int).clip(0)
    pieces, firsts = [], []
    for first, stop in pairwise(np.searchsorted(song.beats_s, song.downbeats_s)):
        halved = len(usual) == 4 and random.random() < _ODD_BAR_CHANCE
        played = range(stop - first) if stop - first != 4 else (0, 3) if halved else usual
        firsts.append(len(pieces))
        pieces += [_faded(song.signal[cuts[first + n] : cuts[first + n + 1]]) for n in played]
    beats_s = np.cumsum([0, *map(len, pieces)]) / RATE + _CUT_EARLY_S
    return retimed(Performance(np.concatenate(pieces), RATE, beats_s, beats_s[firsts]), 1)


def _faded(piece: np.ndarray) -> np.ndarray:
    """Every beat is faded alike, so that no click tells where one was left out."""
    ramp = np.arange(len(piece), dtype=np.float32) / _FADE_SAMPLES
    return piece * np.minimum(ramp, ramp[::-1]).clip(max=1)
