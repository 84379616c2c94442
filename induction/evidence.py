"""How well a pulse explains the recurrent network's beats and downbeats, bars included.

This is the likelihood that the bar decoder of Böck, Krebs and Widmer (2016) maximises, taken for
one given pulse. It needs no training of ours, so it holds on music that is new to the judge.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from .frames import Frames
from .spectra import FPS

_BEAT_SHARE = 1 / 16  # of a period, in which the activation should be high
_SLACK_FRAMES = 3


def evidence(beats_s: np.ndarray, bar_starts: np.ndarray, frames: Frames) -> float:
    """The log odds in favour of these beats, of which those at `bar_starts` are downbeats."""
    between = (1 - frames.recurrent_beat).clip(1e-3) / (1 / _BEAT_SHARE - 1)
    activations = np.stack([frames.recurrent_beat - frames.downbeat, frames.downbeat])
    odds = np.log(activations.clip(1e-4) / between)

    # A quicker pulse has more beats but narrower ones, so every pulse is judged on as many frames.
    width = float(np.median(np.diff(beats_s))) * FPS * _BEAT_SHARE
    whole, part = int(width), width % 1
    narrow, wide = (uniform_filter1d(odds, max(1, size), axis=1) for size in (whole, whole + 1))
    gains = maximum_filter1d(width * ((1 - part) * narrow + part * wide), _SLACK_FRAMES, axis=1)
    beat, downbeat = gains.take(np.round(beats_s * FPS).astype(int), axis=1, mode="clip")
    return float(beat.sum() + (downbeat - beat)[bar_starts].sum())
