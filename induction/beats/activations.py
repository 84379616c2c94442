"""Our own network's hearing of a whole song, put together from overlapping windows.

It learned from synthesized music and madmom's trackers from recordings, so they err differently.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from ..features.frames import SPECTRUM_FPS, Frames
from ..features.pooling import in_pieces, sigmoid, softmax
from ..features.spectrogram import FPS
from ..nn.layers import Layers, shipped_ensemble
from .network import (
    CUE_REACH_FRAMES,
    HIT_WEIGHTS,
    STRIDE,
    WINDOW_FRAMES,
    Outputs,
    tap,
    tapping_cues,
)

STEP_FPS = SPECTRUM_FPS / STRIDE
_HOP_FRAMES = WINDOW_FRAMES // 2
_PIECE_FRAMES = 5000


class Taps(NamedTuple):
    beat: np.ndarray  # (FPS,) probability
    downbeat: np.ndarray  # (FPS,) probability
    tempo: np.ndarray  # (STEP_FPS, TEMPOS) probability
    bar_length: np.ndarray  # (STEP_FPS, BAR_LENGTHS) probability
    freedom: np.ndarray  # (STEP_FPS,) mean change of the log period from beat to beat


def tapped(frames: Frames) -> Taps:
    cues = in_pieces(tapping_cues, (frames.timbre, frames.notes), _PIECE_FRAMES, CUE_REACH_FRAMES)
    cues = np.pad(cues, ((0, max(WINDOW_FRAMES - len(cues), -len(cues) % STRIDE)), (0, 0)))
    ensemble = shipped_ensemble("tapping")
    with ThreadPoolExecutor(len(ensemble)) as pool:
        members = list(pool.map(partial(_heard, cues), ensemble))
    beat, downbeat, *slow = (np.mean(each, axis=0) for each in zip(*members, strict=True))
    places = np.arange(len(frames.beat)) * SPECTRUM_FPS / FPS
    fast = (np.interp(places, np.arange(len(cues)), each) for each in (beat, downbeat))
    return Taps(*fast, *slow)


def _heard(cues: np.ndarray, layers: Layers) -> Taps:
    """By one member, with its beats and downbeats still at SPECTRUM_FPS."""
    latest = len(cues) - WINDOW_FRAMES
    starts = [*range(0, latest, _HOP_FRAMES), latest]
    windows = [tap(layers, cues[start : start + WINDOW_FRAMES]) for start in starts]
    found = Outputs(*(_blended(each, starts) for each in zip(*windows, strict=True)))
    beat, downbeat = sigmoid(found.hits - np.log(HIT_WEIGHTS)).T
    tempo, bar_length = softmax(found.tempo), softmax(found.bar_length)
    return Taps(beat, downbeat, tempo, bar_length, np.exp(found.freedom))


def _blended(windows: tuple[np.ndarray, ...], starts: list[int]) -> np.ndarray:
    """Each window counts most in its middle, where it has heard most on both sides."""
    size, *shape = windows[0].shape
    firsts = np.array(starts) * size // WINDOW_FRAMES
    weights = np.hanning(size + 2)[1:-1].reshape(size, *[1] * len(shape))
    total = np.zeros((firsts[-1] + size, *shape), np.float32)
    weight = np.zeros_like(total)
    for first, window in zip(firsts, windows, strict=True):
        total[first : first + size] += weights * window
        weight[first : first + size] += weights
    return total / weight
