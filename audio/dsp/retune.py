"""Putting the low partials of a stretched sound back on the pitch that they had in its source.

A phase vocoder lets partials that lie a few bins apart pull each other by a hertz or two, which
in the bass is up to half a semitone. A longer window would cure that and smear the kick drum.
Here each held partial is turned instead, frame by frame, by the phase that it has gained or lost.
"""

import numpy as np
import soxr
from numpy.typing import NDArray

from ..types import Samples
from .stft import OVERLAP, Spectrogram, istft, spectra_at, stft

_RATE = 2000
_WINDOW_S = 0.192  # parts the harmonics of the lowest notes
_HIGHEST_HZ = 700  # above this the pull is a few cents
_STEADY_RADIANS = 0.9  # how nearly the bins of one partial agree on its phase advance
_STEADY_GAIN = 2  # a partial changes level by less than this in a hop, and a drum by more
_RELEASE = 0.5  # what is left of a turn, each frame after its partial has ended

Floats = NDArray[np.floating]


def retune(stretched: Samples, source: Samples, rate: int, pitch_ratio: float) -> None:
    """In place. `stretched` is all of `source`, at any speed, and `pitch_ratio` higher."""
    # Partials that were moved down lie closer, and take a longer window to part.
    hop = round(_WINDOW_S * _RATE / OVERLAP / min(1, pitch_ratio))
    size = OVERLAP * hop
    low = soxr.resample(stretched, rate, _RATE)
    if len(low) < size:
        return
    spectrogram = stft(low, size)
    # Played faster or slower, like a tape, the source is exactly in tune. Each hop of the output
    # is held against one as long, at the same place in that.
    tape = soxr.resample(source, rate * pitch_ratio, _RATE)
    middles = (np.arange(spectrogram.shape[1] - 1) + 0.5) * hop * len(tape) / len(low)
    starts = np.rint(middles - hop / 2).astype(int)
    before, after = spectra_at(tape, size, starts), spectra_at(tape, size, starts + hop)
    wanted, found = _advance(before, after), _advance(spectrogram[:, :-1], spectrogram[:, 1:])
    is_held = _is_held(before, after) & (np.fft.rfftfreq(size, 1 / _RATE) < _HIGHEST_HZ)
    turns = _turns(np.abs(found), np.angle(wanted * found.conj()), is_held)
    change = istft(spectrogram * (np.exp(1j * turns) - 1), len(low))
    _add_resampled(stretched, np.pad(change, ((0, 2), (0, 0))), rate)


def _add_resampled(samples: Samples, low: Samples, rate: int) -> None:
    """A second at a time, which spares a second copy of the whole at full rate."""
    stream, at = soxr.ResampleStream(_RATE, rate, low.shape[1]), 0
    for start in range(0, len(low), _RATE):
        part = stream.resample_chunk(low[start : start + _RATE], start + _RATE >= len(low))
        samples[at : at + len(part)] += part[: max(0, len(samples) - at)]
        at += len(part)


def _advance(before: Spectrogram, after: Spectrogram) -> NDArray[np.complexfloating]:
    """Its angle is the phase that each bin gains. Channels share it, which keeps the image."""
    return (after * before.conj()).sum(axis=0)


def _is_held(before: Spectrogram, after: Spectrogram) -> NDArray[np.bool_]:
    """The bins around a steady partial all turn at its rate. Those of a drum each at their own."""
    advance = _advance(before, after)
    apart = np.abs(np.angle(advance[:, 1:] * advance[:, :-1].conj()))
    agree = np.pad(apart < _STEADY_RADIANS, ((0, 0), (1, 1)))
    levels = np.linalg.norm([before, after], axis=1)
    return agree[:, 1:] & agree[:, :-1] & (levels.max(0) < _STEADY_GAIN * levels.min(0))


def _turns(power: Floats, errors: Floats, is_held: NDArray[np.bool_]) -> Floats:
    """The angle to add to each frame and bin. A peak takes the bins down to its valleys with it."""
    turns = np.zeros((len(power) + 1, power.shape[1]), np.float32)
    for frame, levels in enumerate(power):
        rises = np.r_[True, levels[1:] > levels[:-1], False]
        peaks = np.flatnonzero(rises[:-1] & ~rises[1:])
        owners = np.cumsum(np.r_[False, ~rises[:-2] & rises[1:-1]])
        so_far = turns[frame, peaks]
        turn = np.where(is_held[frame, peaks], so_far + errors[frame, peaks], _RELEASE * so_far)
        turns[frame + 1] = ((turn + np.pi) % (2 * np.pi) - np.pi)[owners]
    return turns
