"""Audio in memory."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.floating]
"""Shape (samples, channels), full scale at 1. float32, or float64 where that would lose bits."""

Depth = Literal["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"]
"""How a lossless file holds each sample, in libsndfile's words. Lossy files decode to FLOAT."""


@dataclass(frozen=True)
class Audio:
    samples: Samples
    rate: int
    depth: Depth = "FLOAT"
    remarks: tuple[str, ...] = ()
    """What its user should know of how it was decoded."""

    @property
    def channels(self) -> int:
        return self.samples.shape[1]

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate


def mono(audio: Audio) -> NDArray[np.float32]:
    """The mean of the channels. One that is wired backwards is turned round, or it would cancel."""
    probe = np.asarray(audio.samples[:: max(1, len(audio.samples) // 100_000)], np.float64)
    products = probe.T @ probe
    loudest = products.diagonal().argmax()
    opposed = products[loudest] < -0.2 * np.sqrt(products[loudest, loudest] * products.diagonal())
    weights = np.where(opposed, -1, 1) / audio.channels
    return np.asarray(audio.samples @ weights.astype(audio.samples.dtype), np.float32)
