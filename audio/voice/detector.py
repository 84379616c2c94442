"""The trained voice network, run in numpy so that a cut does not wait for torch to load."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soxr
from scipy.special import expit

from ..types import Samples
from .features import HOP_SAMPLES, RATE, Floats, band_edges_hz, band_power, network_input

FRAME_S = HOP_SAMPLES / RATE
WEIGHTS = Path(__file__).parent / "weights" / "voice.npz"
BAND_STRIDES = (1, 2, 2, 2)
DILATIONS = (1, 2, 4, 8)
_CHUNK_FRAMES, _CONTEXT_FRAMES = 1024, 32


@dataclass(frozen=True)
class Voice:
    """Frame n is centred on n × `FRAME_S`."""

    activity: Floats
    """For each frame, the probability that a word is being sung."""
    share: Floats
    """For each frame and band, how much of the power is the voice's."""
    power: Floats
    """For each frame and band, the power of the whole mix."""

    def share_at(self, times_s: Floats, hz: Floats) -> Floats:
        """`share` on another spectrogram's grid."""
        frames = np.minimum(np.rint(times_s / FRAME_S).astype(int), len(self.share) - 1)
        centres = band_edges_hz()[1:-1]
        weights = np.stack([np.interp(hz, centres, band) for band in np.eye(len(centres))])
        return self.share[frames] @ weights.astype(np.float32)


def find_voice(samples: Samples, rate: int) -> Voice:
    resampled = soxr.resample(np.ascontiguousarray(samples, np.float32), rate, RATE, "MQ")
    power = band_power(resampled)
    features = network_input(power)
    outputs = []
    for start in range(0, features.shape[1], _CHUNK_FRAMES):
        context = min(start, _CONTEXT_FRAMES)
        chunk = features[:, start - context : start + _CHUNK_FRAMES + _CONTEXT_FRAMES]
        outputs.append(forward(chunk, _weights())[context : context + _CHUNK_FRAMES])
    probabilities = expit(np.concatenate(outputs))
    return Voice(probabilities[:, 0], probabilities[:, 1:], power.sum(0))


def forward(features: Floats, weights: dict[str, Floats]) -> Floats:
    """Logits of shape (frames, 1 + bands). It mirrors the torch `VoiceNetwork` of training."""

    def layer(name: str, x: Floats, stride: int = 1, dilation: int = 1) -> Floats:
        return _convolved(x, weights[f"{name}.weight"], stride, dilation) + weights[f"{name}.bias"]

    x = features.transpose(1, 2, 0)  # frames, bands, channels
    maps = []
    for index, stride in enumerate(BAND_STRIDES):
        x = np.maximum(layer(f"spectral.{index}", x, stride), 0)
        maps.append(x)
    x = layer("gather", x.reshape(len(x), 1, -1))  # frames, 1, width
    for index, dilation in enumerate(DILATIONS):
        x = x + layer(f"temporal.{index}", np.maximum(x, 0), dilation=dilation)
    logits = layer("head", np.maximum(x, 0))[:, 0]
    logits[:, 1:] += layer("detail", maps[0])[:, :, 0]
    return logits


def _convolved(x: Floats, kernel: Floats, band_stride: int, time_dilation: int) -> Floats:
    """`x` is (frames, bands, in) and `kernel` is (out, in, frames, bands), as torch keeps it."""
    outputs, _, height, width = kernel.shape
    padding = time_dilation * (height // 2)
    padded = np.pad(x, ((padding, padding), (width // 2, width // 2), (0, 0)))
    patches = np.concatenate(
        [
            padded[t : t + len(x), b : b + x.shape[1] : band_stride]
            for t in range(0, 2 * padding + 1, time_dilation)
            for b in range(width)
        ],
        axis=-1,
    )
    flat = patches.reshape(-1, patches.shape[-1]) @ kernel.transpose(2, 3, 1, 0).reshape(
        -1, outputs
    )
    return flat.reshape(*patches.shape[:2], outputs)


@cache
def _weights() -> dict[str, Floats]:
    with np.load(WEIGHTS) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}
