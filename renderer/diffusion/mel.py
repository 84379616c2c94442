"""Waveforms to log-mel spectrograms: 24 kHz, 128 bins. Frame i is centred on sample i * HOP."""

from functools import cache

import numpy as np
import soxr
import torch
from torch import Tensor
from torchaudio.functional import melscale_fbanks

RATE = 24_000
MEL_BINS = 128
HOP_SAMPLES = 256  # 10.7 ms
WINDOW_SAMPLES = 1536  # 64 ms: long enough to part the notes of a chord, short enough for drums

_LOWEST_HZ = 30
_FLOOR = 1e-4  # -80 dB. Silence is 0 in a log mel, and loud music about 2
_NATS_PER_UNIT = 3.0


def resampled(signal: np.ndarray, from_rate: int, to_rate: int) -> np.ndarray:
    return signal if from_rate == to_rate else soxr.resample(signal, from_rate, to_rate)


def log_mel(waveform: Tensor) -> Tensor:
    """(samples,) -> (samples // HOP_SAMPLES, MEL_BINS)"""
    mel = stft(waveform)[:-1].abs() @ filters().to(waveform.device)
    return torch.log1p(mel / _FLOOR) / _NATS_PER_UNIT


def linear_mel(log_mels: Tensor) -> Tensor:
    return torch.expm1(log_mels.clamp(0, 4) * _NATS_PER_UNIT) * _FLOOR


def stft(waveform: Tensor) -> Tensor:
    """(samples,) -> (samples // HOP_SAMPLES + 1, frequencies), complex"""
    window = _window().to(waveform.device)
    return torch.stft(
        waveform, len(window), HOP_SAMPLES, window=window, pad_mode="constant", return_complex=True
    ).T


def istft(spectrum: Tensor) -> Tensor:
    window = _window().to(spectrum.device)
    return torch.istft(spectrum.T, len(window), HOP_SAMPLES, window=window)


@cache
def filters() -> Tensor:
    """(frequencies, MEL_BINS). Wide filters weigh more, which lifts cymbals off the floor."""
    bank = melscale_fbanks(WINDOW_SAMPLES // 2 + 1, _LOWEST_HZ, RATE / 2, MEL_BINS, RATE)
    return bank / bank.sum(0).sqrt() / _window().sum()


@cache
def _window() -> Tensor:
    return torch.hann_window(WINDOW_SAMPLES)
