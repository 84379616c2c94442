"""Log mels to waveforms."""

from functools import cache
from typing import Protocol

import torch
from torch import Tensor

from .mel import filters, istft, linear_mel, stft

_ITERATIONS = 16
_MOMENTUM = 0.9
_SHARPENING = 1.5


class Vocoder(Protocol):
    def __call__(self, log_mels: Tensor, waveform: Tensor, known: Tensor) -> Tensor:
        """The sound of (mels, bins), which should meet `waveform` smoothly where that is `known`.

        `waveform`, `known` and the result have one hop of samples for each mel.
        """
        ...


def griffin_lim(log_mels: Tensor, waveform: Tensor, known: Tensor) -> Tensor:
    """Fast Griffin-Lim. Known samples are put back each round, so new phases grow out of theirs."""
    magnitudes = _magnitudes(linear_mel(torch.cat([log_mels, log_mels[-1:]])))
    phases = torch.rand(magnitudes.shape, generator=torch.Generator().manual_seed(0))
    spectrum = torch.polar(magnitudes, 2 * torch.pi * phases.to(magnitudes.device))
    previous = torch.zeros_like(spectrum)
    for _ in range(_ITERATIONS):
        consistent = stft(torch.where(known, waveform, istft(spectrum)))
        ahead = torch.view_as_real(consistent.add(previous, alpha=-_MOMENTUM / (1 + _MOMENTUM)))
        real, imaginary = ahead.unbind(-1)
        gain = magnitudes * torch.rsqrt(real * real + imaginary * imaginary + 1e-20)
        spectrum, previous = torch.complex(real * gain, imaginary * gain), consistent
    return torch.where(known, waveform, istft(spectrum))


def _magnitudes(mel: Tensor) -> Tensor:
    """(mels, bins) -> (mels, frequencies), with peaks narrowed so that partials stay in tune."""
    bank, inverse = filters().to(mel.device), _inverse_filters().to(mel.device)
    peaks = (mel @ inverse).clamp(min=0) ** _SHARPENING
    shortfall = mel / (peaks @ bank + 1e-9)
    return peaks * (shortfall @ bank.T) / (bank.sum(1) + 1e-12)


@cache
def _inverse_filters() -> Tensor:
    return torch.linalg.pinv(filters(), rtol=1e-2)
