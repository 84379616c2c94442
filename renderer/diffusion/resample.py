"""Changing the sample rate on the device, for any pair of rates.

It works on spectra. A polyphase filter would need a kernel for each phase, which is gigabytes when
the two rates have no common factor.
"""

import math

import torch
from torch import Tensor
from torch.nn import functional

# In whole seconds, which are a whole number of samples at both rates.
_BLOCK_S, _MARGIN_S = 10, 1
_BLOCKS_AT_ONCE = 8
_ROLL_OFF_SHARE = 0.05  # of the band that both rates hold


def resampled(signal: Tensor, from_rate: int, to_rate: int) -> Tensor:
    """(samples,) -> (samples at `to_rate`,). Both begin at the same instant."""
    if from_rate == to_rate or not len(signal):
        return signal
    hop, margin = (_BLOCK_S - 2 * _MARGIN_S) * from_rate, _MARGIN_S * from_rate
    padded = functional.pad(signal, (margin, margin + -len(signal) % hop))
    bins = _BLOCK_S * min(from_rate, to_rate) // 2
    to_edge = torch.arange(bins, 0, -1, device=signal.device) / (_ROLL_OFF_SHARE * bins)
    low_pass = (to_edge.clamp(max=1) * torch.pi / 2).sin().square()
    made = []
    for blocks in padded.unfold(0, _BLOCK_S * from_rate, hop).split(_BLOCKS_AT_ONCE):
        spectra = torch.fft.rfft(blocks, norm="forward")[:, :bins] * low_pass
        waves = torch.fft.irfft(spectra, _BLOCK_S * to_rate, norm="forward")
        made.append(waves[:, _MARGIN_S * to_rate : -_MARGIN_S * to_rate])
    return torch.cat(made).flatten()[: math.ceil(len(signal) * to_rate / from_rate)]
