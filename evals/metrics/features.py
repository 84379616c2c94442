"""What the metrics take from a signal: mel power, chroma and onsets, every 10.7 ms."""

from functools import cache, cached_property
from typing import NamedTuple

import librosa
import numpy as np
import soxr
from scipy.signal import find_peaks

from ...audio import Audio, mono

RATE = 24_000
MEL_BANDS = 64
_HOP_SAMPLES = 256
_WINDOW_SAMPLES = 2048  # 85 ms
FRAMES_PER_S = RATE / _HOP_SAMPLES

_BLOCK_SAMPLES = 2048 * _HOP_SAMPLES  # 22 s; the STFT of a whole hour would take 2.8 GB
_LOWEST_MEL_HZ = 30
_CHROMA_HZ = (190, 2500)  # lower down, a bin is wider than a semitone
_FLOOR_POWER = 1e-7  # 70 dB under a full-scale sine
_FLUX_LAG_FRAMES = 2
_ONSET_GAP_FRAMES = 5  # 53 ms
_MIN_ONSET_DB = 0.5


class Onsets(NamedTuple):
    times_s: np.ndarray
    strengths_db: np.ndarray


class SpectralFeatures:
    def __init__(self, signal: np.ndarray) -> None:
        """`signal` is mono at `RATE`. Frame n is centred on time n / FRAMES_PER_S."""
        padded = np.pad(signal.astype(np.float32), _WINDOW_SAMPLES // 2)
        window = np.hanning(_WINDOW_SAMPLES)
        window *= 2 / window.sum()  # a full-scale sine has magnitude 1
        mel_filters, chroma_filters = _filter_banks()
        mels, chromas = [], []
        for start in range(0, len(signal) + 1, _BLOCK_SAMPLES):
            block = padded[start : start + _BLOCK_SAMPLES + _WINDOW_SAMPLES - _HOP_SAMPLES]
            spectra = librosa.stft(
                block, n_fft=_WINDOW_SAMPLES, hop_length=_HOP_SAMPLES, window=window, center=False
            )
            magnitudes = np.abs(spectra.T)
            mels.append(magnitudes**2 @ mel_filters.T)
            chromas.append(magnitudes @ chroma_filters.T)
        self.mel_power, self.chroma = np.concatenate(mels), np.concatenate(chromas)
        self.mel_db = 10 * np.log10(self.mel_power + _FLOOR_POWER)

    @cached_property
    def flux_db(self) -> np.ndarray:
        """(frames, MEL_BANDS): the spectral flux, or how much each band has grown in 21 ms."""
        earlier = self.mel_db[np.maximum(0, np.arange(len(self.mel_db)) - _FLUX_LAG_FRAMES)]
        return np.maximum(0, self.mel_db - earlier)

    @cached_property
    def onsets(self) -> Onsets:
        """The peaks of the mean flux. A peak's strength is its prominence."""
        frames, peaks = find_peaks(
            self.flux_db.mean(1),
            distance=_ONSET_GAP_FRAMES,
            prominence=_MIN_ONSET_DB,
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


@cache
def _filter_banks() -> tuple[np.ndarray, np.ndarray]:
    """Mel filters of (MEL_BANDS, bins) and chroma filters of (12, bins), from C."""
    mel = librosa.filters.mel(
        sr=RATE, n_fft=_WINDOW_SAMPLES, n_mels=MEL_BANDS, fmin=_LOWEST_MEL_HZ, htk=True, norm=None
    )
    chroma = librosa.filters.chroma(sr=RATE, n_fft=_WINDOW_SAMPLES)
    hertz = librosa.fft_frequencies(sr=RATE, n_fft=_WINDOW_SAMPLES)
    # A pitch class takes the mean of the bins that are nearest to it, so that noise favours none.
    nearest = (chroma == chroma.max(0)) & (_CHROMA_HZ[0] < hertz) & (hertz < _CHROMA_HZ[1])
    return mel, (nearest / nearest.sum(1, keepdims=True)).astype(np.float32)
