"""Log mels to waveforms: the spectrum network gives magnitudes, and Griffin-Lim a phase."""

from typing import Protocol

import torch
from torch import Tensor

from .mel import FREQUENCIES, HOP_SAMPLES, WINDOW_SAMPLES, istft, power, stft
from .nn.spectrum import SpectrumNetwork

_ITERATIONS = 16
_MOMENTUM = 0.9


class Vocoder(Protocol):
    def __call__(self, log_mels: Tensor, waveform: Tensor, known: Tensor) -> Tensor:
        """The sound of (mels, bins), which should meet `waveform` smoothly where that is `known`.

        `waveform`, `known` and the result have one hop of samples for each mel.
        """
        ...


def vocoder_of(network: SpectrumNetwork) -> Vocoder:
    def vocoder(log_mels: Tensor, waveform: Tensor, known: Tensor) -> Tensor:
        return griffin_lim(network(log_mels[None])[0], waveform, known)

    return vocoder


def griffin_lim(magnitudes: Tensor, waveform: Tensor, known: Tensor) -> Tensor:
    """Fast Griffin-Lim. Known samples are put back each round, so new phases grow out of theirs."""
    magnitudes = torch.cat([magnitudes, magnitudes[-1:]])
    spectrum = torch.polar(magnitudes, _steady_phases(magnitudes))
    previous = torch.zeros_like(spectrum)
    for _ in range(_ITERATIONS):
        consistent = stft(torch.where(known, waveform, istft(spectrum)))
        ahead = consistent.add(previous, alpha=-_MOMENTUM / (1 + _MOMENTUM))
        gain = power(ahead).add_(1e-20).rsqrt_().mul_(magnitudes)
        spectrum, previous = torch.complex(ahead.real * gain, ahead.imag * gain), consistent
    return torch.where(known, waveform, istft(spectrum))


def _steady_phases(magnitudes: Tensor) -> Tensor:
    """The phases that the spectrum would have if each of its peaks were a steady partial.

    This is single-pass spectrogram inversion (Beauregard, Harish and Wyse, 2015): a bin takes the
    phase of its peak, which has advanced from where it was a mel earlier, at its own frequency.
    """
    levels = (magnitudes + 1e-9).log()
    below = torch.cat([levels[:, :1], levels[:, :-1]], 1)
    above = torch.cat([levels[:, 1:], levels[:, -1:]], 1)
    bins = torch.arange(FREQUENCIES, device=levels.device)
    peaks = bins + (torch.maximum(below, above) > levels) * torch.where(above > below, 1, -1)
    for _ in range(2):  # uphill, by up to four bins
        peaks = peaks.gather(1, peaks)
    offsets = (above - below) / (2 * (2 * levels - below - above)).clamp(min=1e-6)  # by parabola
    turns = ((bins + offsets.clamp(-0.5, 0.5)) * (HOP_SAMPLES / WINDOW_SAMPLES) % 1).gather(
        1, peaks
    )

    reach = 1  # Each round doubles how many mels back `turns` is summed, and `peaks` points.
    while reach < len(levels):
        turns[reach:] += turns[:-reach].gather(1, peaks[reach:])
        peaks[reach:] = peaks[:-reach].gather(1, peaks[reach:])
        reach *= 2
    return 2 * torch.pi * (turns + bins % 2 / 2)  # a frame's time starts at its window's edge
