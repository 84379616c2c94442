"""A render's kept audio, on the model's timeline of frames."""

import math

import numpy as np
import torch
from torch import Tensor

from ...audio import Samples
from ..interface import RenderTask
from ..mask import Window
from .mel import RATE
from .nn.config import FRAME_SAMPLES, FRAMES_PER_S
from .resample import resampled


class KeptAudio:
    """In a first render it is all silence."""

    def __init__(self, task: RenderTask, device: torch.device) -> None:
        self._track, self._layout, self._device = task.kept, task.layout, device

    def samples(self, window: Window) -> Samples:
        if self._track is None:
            return np.zeros((window.stop - window.start, self._layout.channels), np.float32)
        return self._track.read(*window)

    def waveform(self, frames: range, gain: float) -> Tensor:
        """The model's input, on its device: mono, at its rate, and with `gain` taken off."""
        waveform = torch.zeros(len(frames) * FRAME_SAMPLES, device=self._device)
        if self._track is not None:
            kept = self._track.read(self.sample_at(frames.start), self.sample_at(frames.stop))
            mono = torch.from_numpy(kept).to(self._device).mean(1)
            signal = resampled(mono, self._layout.rate, RATE)[: len(waveform)]
            waveform[: len(signal)] = signal / gain
        return waveform

    def frames(self, window: tuple[int, int]) -> range:
        """The frames that hold any of the samples in `window`."""
        start, stop = (sample * (FRAMES_PER_S / self._layout.rate) for sample in window)
        return range(int(start), math.ceil(stop))

    def sample_at(self, frame: int) -> int:
        return int(frame / FRAMES_PER_S * self._layout.rate)
