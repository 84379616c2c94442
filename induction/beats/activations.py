"""Beat, downbeat and tempo activations of a whole song, from our network's overlapping windows.

It learned from synthesized music and madmom's networks from recordings, so they err differently.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from ..features.frames import SPECTRUM_FPS, Features
from ..features.pooling import in_chunks, sigmoid, softmax
from ..features.spectrogram import FPS
from ..nn.layers import Layers, load_ensemble
from .network import (
    FEATURE_CONTEXT_FRAMES,
    POSITIVE_WEIGHTS,
    STRIDE,
    WINDOW_FRAMES,
    Outputs,
    beat_features,
    forward,
)

STEP_FPS = SPECTRUM_FPS / STRIDE
_HOP_FRAMES = WINDOW_FRAMES // 2
_CHUNK_FRAMES = 5000


class BeatActivations(NamedTuple):
    beat: np.ndarray  # (FPS,) probability
    downbeat: np.ndarray  # (FPS,) probability
    tempo: np.ndarray  # (STEP_FPS, TEMPOS) probability
    bar_length: np.ndarray  # (STEP_FPS, BAR_LENGTHS) probability
    tempo_variability: np.ndarray  # (STEP_FPS,) mean change of the log period from beat to beat


def beat_activations(features: Features) -> BeatActivations:
    spectra = features.timbre, features.notes
    inputs = in_chunks(beat_features, spectra, _CHUNK_FRAMES, FEATURE_CONTEXT_FRAMES)
    inputs = np.pad(inputs, ((0, max(WINDOW_FRAMES - len(inputs), -len(inputs) % STRIDE)), (0, 0)))
    ensemble = load_ensemble("tapping")
    with ThreadPoolExecutor(len(ensemble)) as pool:
        members = list(pool.map(partial(_member_activations, inputs), ensemble))
    beat, downbeat, *slow = (np.mean(each, axis=0) for each in zip(*members, strict=True))
    places = np.arange(len(features.beat)) * SPECTRUM_FPS / FPS
    fast = (np.interp(places, np.arange(len(inputs)), each) for each in (beat, downbeat))
    return BeatActivations(*fast, *slow)


def _member_activations(inputs: np.ndarray, layers: Layers) -> BeatActivations:
    """By one member, with its beats and downbeats still at SPECTRUM_FPS."""
    latest = len(inputs) - WINDOW_FRAMES
    starts = [*range(0, latest, _HOP_FRAMES), latest]
    windows = [forward(layers, inputs[start : start + WINDOW_FRAMES]) for start in starts]
    outputs = Outputs(*(_blended(each, starts) for each in zip(*windows, strict=True)))
    beat, downbeat = sigmoid(outputs.activations - np.log(POSITIVE_WEIGHTS)).T
    tempo, bar_length = softmax(outputs.tempo), softmax(outputs.bar_length)
    return BeatActivations(beat, downbeat, tempo, bar_length, np.exp(outputs.tempo_variability))


def _blended(windows: tuple[np.ndarray, ...], starts: list[int]) -> np.ndarray:
    """Each window counts most in its middle, where it has most context on both sides."""
    size, *shape = windows[0].shape
    firsts = np.array(starts) * size // WINDOW_FRAMES
    weights = np.hanning(size + 2)[1:-1].reshape(size, *[1] * len(shape))
    total = np.zeros((firsts[-1] + size, *shape), np.float32)
    weight = np.zeros_like(total)
    for first, window in zip(firsts, windows, strict=True):
        total[first : first + size] += weights * window
        weight[first : first + size] += weights
    return total / weight
