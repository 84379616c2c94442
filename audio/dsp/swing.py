"""Where the notes between beats fall, and moving them from straight to swung time or back."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..types import Samples
from .fades import crossfade
from .stft import stft, window_samples
from .stretch import stretched

STRAIGHT, SWUNG = 1 / 2, 2 / 3
"""Places of the off-beat, as shares of a beat."""

_DOTTED = 3 / 4  # a straight rhythm, whose attacks spill onto the swung place
_WINDOW_S, _HOP_S = 0.023, 0.005
_NEAR = 0.05  # of a beat
_PLAIN_LEAD = 1.2  # by which one place's attacks must pass the other's
_FADE_S = 0.03
_ATTACK_LEAD_S = 0.01


def off_beat(samples: Samples, rate: int, beats: Sequence[int]) -> float | None:
    """STRAIGHT or SWUNG, or None if the attacks favour neither. `beats` includes their end."""
    hop = round(_HOP_S * rate)
    magnitudes = np.abs(stft(samples.mean(1, keepdims=True), window_samples(rate, _WINDOW_S), hop))
    levels = np.sqrt(magnitudes[0])
    attacks = np.r_[0, 0, (levels[2:] - levels[:-2]).clip(0).sum(axis=1)]
    starts, lengths = np.array(beats[:-1])[:, None], np.diff(beats)[:, None]

    def strength(place: float) -> float:
        frames = (starts + lengths * (place + np.linspace(-_NEAR, _NEAR, 21))) / hop
        return float(attacks.take(frames.round().astype(int), mode="clip").max(axis=1).mean())

    straight, swung = strength(STRAIGHT), strength(SWUNG)
    if straight > _PLAIN_LEAD * swung:
        return STRAIGHT
    return SWUNG if swung > max(_PLAIN_LEAD * straight, strength(_DOTTED)) else None


def with_off_beats_moved(
    samples: Samples, rate: int, beats: Sequence[int], played: float, wanted: float
) -> Samples:
    """Each beat keeps its place and its pitch: one part of it is slowed, and the other hurried."""
    speeds = (played / wanted, (1 - played) / (1 - wanted))
    early, late = (stretched(samples, rate, round(len(samples) / speed)) for speed in speeds)
    pieces = []
    for start, stop in pairwise(beats):
        old, new = (start + place * (stop - start) for place in (played, wanted))
        pieces += [(start, early, start / speeds[0]), (round(new), late, old / speeds[1])]
    pieces.append((beats[-1], samples, beats[-1]))

    moved = samples.copy()
    fade, lead = round(_FADE_S * rate), round((_FADE_S + _ATTACK_LEAD_S) * rate)
    stops = [at for at, _, _ in pieces[1:]] + [len(samples)]
    for (at, source, origin), stop in zip(pieces, stops, strict=True):
        piece = source.take(range(round(origin) - lead, round(origin) + stop - at), 0, mode="clip")
        piece[:fade] = crossfade(moved[at - lead :][:fade], piece[:fade])
        moved[at - lead : stop] = piece
    return moved
