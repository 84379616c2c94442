"""A pitch spectrogram fine enough for the bass, and its semitones in the song's own tuning."""

from functools import cache

import numpy as np
import scipy.fft
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from .spectrogram import RATE

HARMONY_FPS = 10
LOWEST_PITCH = 24  # C1, as a MIDI number
OCTAVES = 6
_STEPS = 3  # to a semitone
_LOW_RATE = 4900  # just enough for B6
_WINDOW_SAMPLES = (2048, 1024)  # 418 ms below _CROSSOVER and 209 ms above
_CROSSOVER = 54  # F#3


def pitch_spectrogram(signal: np.ndarray) -> np.ndarray:
    """(HARMONY_FPS, thirds of a semitone): magnitudes of a signal at RATE."""
    low = soxr.resample(signal, RATE, _LOW_RATE)
    bands = []
    for size, bank in zip(_WINDOW_SAMPLES, _banks(), strict=True):
        hop = _LOW_RATE // HARMONY_FPS
        frames = sliding_window_view(np.pad(low, size // 2), size)[: len(low) : hop]
        window = np.hanning(size).astype(np.float32) / (size / 4)
        bands.append(np.abs(np.asarray(scipy.fft.rfft(frames * window, 4096))) @ bank)
    return np.hstack(bands)


def semitones(pitches: np.ndarray) -> np.ndarray:
    """(frames, 12 * OCTAVES): the magnitude of each note, with the song's tuning taken out."""
    thirds = pitches.reshape(len(pitches), -1, _STEPS)
    offsets = np.arange(_STEPS) - _STEPS // 2
    strengths = np.square(thirds[:, 24:]).sum(axis=(0, 1))  # the bass is too blurred to tell
    tuning = np.angle(strengths @ np.exp(2j * np.pi * offsets / _STEPS)) / (2 * np.pi) * _STEPS
    steps = np.arange(pitches.shape[1])[:, None]
    centres = np.arange(thirds.shape[1]) * _STEPS + _STEPS // 2 + tuning
    return pitches @ (1 - np.abs(steps - centres)).clip(0).astype(np.float32)


@cache
def _banks() -> list[np.ndarray]:
    notes = LOWEST_PITCH + (np.arange(12 * OCTAVES * _STEPS) - _STEPS // 2) / _STEPS
    centres = 440 * 2 ** ((notes - 69) / 12) * 4096 / _LOW_RATE
    widths = np.maximum(centres * (2 ** (1 / 12 / _STEPS) - 1), 1)
    bank = (1 - np.abs(np.arange(4096 // 2 + 1)[:, None] - centres) / widths).clip(0)
    bank = (bank / np.sqrt(bank.sum(axis=0))).astype(np.float32)
    return np.split(bank, [np.searchsorted(notes, _CROSSOVER - 0.5)], axis=1)
