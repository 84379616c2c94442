"""Waveforms to log-mel spectrograms: 24 kHz, 128 bins. Frame i is centred on sample i * HOP.

Every function takes a batch or a single example, and works on the device of its input.
"""

from functools import cache

import torch
from torch import Tensor
from torchaudio.functional import melscale_fbanks

RATE = 24_000
MEL_BINS = 128
HOP_SAMPLES = 256  # 10.7 ms
WINDOW_SAMPLES = 1536  # 64 ms: long enough to part the notes of a chord, short enough for drums
FREQUENCIES = WINDOW_SAMPLES // 2 + 1
BIN_HZ = RATE / WINDOW_SAMPLES

_HOPS_A_WINDOW = WINDOW_SAMPLES // HOP_SAMPLES
_LOWEST_HZ = 30
_FLOOR = 1e-4  # -80 dB. Silence is 0 in a log mel, and loud music about 2
_NATS_PER_UNIT = 3.0


def log_mel(waveform: Tensor) -> Tensor:
    """(..., samples) -> (..., samples // HOP_SAMPLES, MEL_BINS)"""
    return log_mel_of(magnitudes(waveform))


def log_mel_of(spectra: Tensor) -> Tensor:
    """(..., FREQUENCIES) -> (..., MEL_BINS)"""
    return compressed(spectra @ filters(spectra.device))


def compressed(linear_mels: Tensor) -> Tensor:
    return torch.log1p(linear_mels / _FLOOR) / _NATS_PER_UNIT


def linear_mel(log_mels: Tensor) -> Tensor:
    return torch.expm1(log_mels.clamp(0, 4) * _NATS_PER_UNIT) * _FLOOR


def magnitudes(waveform: Tensor) -> Tensor:
    """(..., samples) -> (..., samples // HOP_SAMPLES, FREQUENCIES)"""
    return power(stft(waveform)[..., :-1, :]).sqrt()


def power(spectrum: Tensor) -> Tensor:
    """The squared magnitudes. A CPU takes several times as long over `abs`."""
    return torch.addcmul(spectrum.real.square(), spectrum.imag, spectrum.imag)


def stft(waveform: Tensor) -> Tensor:
    """(..., samples) -> (..., samples // HOP_SAMPLES + 1, FREQUENCIES), complex"""
    window = _window(waveform.device)
    return torch.stft(
        waveform, len(window), HOP_SAMPLES, window=window, pad_mode="constant", return_complex=True
    ).mT


def istft(spectrum: Tensor) -> Tensor:
    """As `torch.istft`, which is slower on a CPU and makes the host wait for a GPU."""
    frames, window = torch.fft.irfft(spectrum), _window(spectrum.device)
    return _overlap_added(frames) / _overlap_added(window.expand(frames.shape[-2], -1))


def _overlap_added(frames: Tensor) -> Tensor:
    """(..., count, WINDOW_SAMPLES) -> (..., (count - 1) * HOP_SAMPLES), windowed on the way"""
    *batch, count, _ = frames.shape
    total = frames.new_zeros(*batch, count + _HOPS_A_WINDOW - 1, HOP_SAMPLES)
    pieces = frames.split(HOP_SAMPLES, -1), _window(frames.device).split(HOP_SAMPLES)
    for hop, (piece, weights) in enumerate(zip(*pieces, strict=True)):
        total.narrow(-2, hop, count).addcmul_(piece, weights)
    return total.narrow(-2, _HOPS_A_WINDOW // 2, count - 1).flatten(-2)


@cache
def filters(device: torch.device) -> Tensor:
    """(FREQUENCIES, MEL_BINS). Wide filters weigh more, which lifts cymbals off the floor."""
    bank = melscale_fbanks(FREQUENCIES, _LOWEST_HZ, RATE / 2, MEL_BINS, RATE)
    return (bank / bank.sum(0).sqrt() / (WINDOW_SAMPLES / 2)).to(device)


@cache
def _window(device: torch.device) -> Tensor:
    return torch.hann_window(WINDOW_SAMPLES, device=device)
