"""A render's kept audio, on the model's timeline of frames."""

import math

import numpy as np
import torch
from torch import Tensor

from ...audio import Audio, Samples, mono
from ..interface import RenderTask
from ..mask import Window
from .mel import RATE, resampled
from .nn.config import FRAME_SAMPLES, FRAMES_PER_S


class KeptAudio:
    """In a first render it is all silence."""

    def __init__(self, task: RenderTask) -> None:
        self._track, self._layout = task.kept, task.layout

    def samples(self, window: Window) -> Samples:
        if self._track is None:
            return np.zeros((window.stop - window.start, self._layout.channels), np.float32)
        return self._track.read(*window)

    def waveform(self, frames: range, gain: float) -> Tensor:
        """The model's input: mono, at the model's rate, and with `gain` taken off."""
        waveform, rate = np.zeros(len(frames) * FRAME_SAMPLES, np.float32), self._layout.rate
        if self._track is not None:
            kept = self._track.read(self.sample_at(frames.start), self.sample_at(frames.stop))
            signal = resampled(mono(Audio(kept, rate)), rate, RATE)[: len(waveform)]
            waveform[: len(signal)] = signal / gain
        return torch.from_numpy(waveform)

    def frames(self, window: tuple[int, int]) -> range:
        """The frames that hold any of the samples in `window`."""
        start, stop = (sample * (FRAMES_PER_S / self._layout.rate) for sample in window)
        return range(int(start), math.ceil(stop))

    def sample_at(self, frame: int) -> int:
        return int(frame / FRAMES_PER_S * self._layout.rate)
