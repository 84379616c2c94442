"""What the measures take from a signal: mel power, chroma and onsets, every 10.7 ms."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.signal import find_peaks

from ...audio import Audio, mono

RATE = 24_000
MEL_BANDS = 64
_HOP_SAMPLES = 256
_WINDOW_SAMPLES = 2048  # 85 ms
FRAMES_PER_S = RATE / _HOP_SAMPLES

_BLOCK_FRAMES = 2048
_MEL_HZ = (30, RATE / 2)
_CHROMA_HZ = (190, 2500)  # lower down, a bin is wider than a semitone
_FLOOR_POWER = 1e-7  # 70 dB under a full-scale sine
_RISE_FRAMES = 2
_ONSET_GAP_FRAMES = 5  # 53 ms
_LEAST_ONSET_DB = 0.5


class Onsets(NamedTuple):
    times_s: np.ndarray
    strengths_db: np.ndarray


class Features:
    def __init__(self, signal: np.ndarray) -> None:
        """`signal` is mono at `RATE`. Frame n is centred on time n / FRAMES_PER_S."""
        padded = np.pad(signal.astype(np.float32), _WINDOW_SAMPLES // 2)
        frames = sliding_window_view(padded, _WINDOW_SAMPLES)[::_HOP_SAMPLES]
        window = np.hanning(_WINDOW_SAMPLES).astype(np.float32)
        mels, chromas = [], []
        for block in np.split(frames, range(_BLOCK_FRAMES, len(frames), _BLOCK_FRAMES)):
            magnitudes = np.abs(np.asarray(fft.rfft(block * (2 * window / window.sum()))))
            mels.append(magnitudes**2 @ _mel_filters())
            chromas.append(magnitudes @ _pitch_class_filters())
        self.mel_power, self.chroma = np.concatenate(mels), np.concatenate(chromas)
        self.mel_db = 10 * np.log10(self.mel_power + _FLOOR_POWER)

    @cached_property
    def rises_db(self) -> np.ndarray:
        """(frames, MEL_BANDS): how much each band has grown in 21 ms."""
        earlier = self.mel_db[np.maximum(0, np.arange(len(self.mel_db)) - _RISE_FRAMES)]
        return np.maximum(0, self.mel_db - earlier)

    @cached_property
    def onsets(self) -> Onsets:
        """The peaks of the mean rise. A peak's strength is its prominence."""
        frames, peaks = find_peaks(
            self.rises_db.mean(1),
            distance=_ONSET_GAP_FRAMES,
            prominence=_LEAST_ONSET_DB,
            wlen=4 * _ONSET_GAP_FRAMES,
        )
        return Onsets(frames / FRAMES_PER_S, peaks["prominences"])


def signal_of(audio: Audio) -> np.ndarray:
    """Mono at `RATE`."""
    return mono(audio) if audio.rate == RATE else soxr.resample(mono(audio), audio.rate, RATE)


def means_between(frames: np.ndarray, edges_s: np.ndarray) -> np.ndarray:
    """The mean frame between each edge and the next. Outside the audio, the nearest frame."""
    edges = np.round(edges_s * FRAMES_PER_S).astype(int).clip(0, len(frames) - 1)
    stops = np.maximum(edges[1:], edges[:-1] + 1)
    return np.array([frames[a:b].mean(0) for a, b in zip(edges[:-1], stops, strict=True)])


def _bins_hz() -> np.ndarray:
    return np.fft.rfftfreq(_WINDOW_SAMPLES, 1 / RATE)


@cache
def _mel_filters() -> np.ndarray:
    """(bins, MEL_BANDS): triangles that are evenly spaced on the mel scale."""
    bins, (lowest, highest) = np.log1p(_bins_hz() / 700), np.log1p(np.array(_MEL_HZ) / 700)
    places = (bins - lowest) / (highest - lowest) * (MEL_BANDS + 1)
    return np.maximum(0, 1 - np.abs(places[:, None] - np.arange(1, MEL_BANDS + 1)), dtype="float32")


@cache
def _pitch_class_filters() -> np.ndarray:
    """(bins, 12), from C. Each takes the mean of its bins, so that noise favours none."""
    hertz, (lowest, highest) = _bins_hz(), _CHROMA_HZ
    classes = np.round(12 * np.log2(hertz.clip(lowest) / 440) + 9).astype(int) % 12
    members = np.eye(12)[classes] * ((lowest < hertz) & (hertz < highest))[:, None]
    return (members / members.sum(0)).astype(np.float32)
