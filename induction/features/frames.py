"""Feature extraction: one pass over the audio, in chunks, for all that the later stages read."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from itertools import pairwise
from math import ceil

import numpy as np
import soxr

from ...progress import Progress
from . import madmom_models
from .pitch import HARMONY_FPS, pitch_spectrogram
from .spectrogram import FPS, RATE, filtered_spectra, log_bank, note_bank, spectral_flux

SPECTRUM_FPS = 50
ATTACK_FPS = 900  # 1.1 ms, and a whole number of samples

_CHUNK_S = 64
_CONTEXT_S = 3  # analysed on both sides of a chunk, then dropped
_MAX_WORKERS = 4
_NETWORK_RMS = 0.12  # that of the commercial recordings that madmom's networks learned from
_MAX_GAIN = 300.0


@dataclass(frozen=True)
class Features:
    """Time series that start at 0 s. Only `power` depends on the song's overall level."""

    recurrent_beat: np.ndarray  # (FPS,) activation of madmom's recurrent network
    convolutional_beat: np.ndarray  # (FPS,) activation of madmom's TCN
    downbeat: np.ndarray  # (FPS,) activation of madmom's recurrent network
    onsets: np.ndarray  # (FPS, 21) spectral flux in thirds of an octave
    attack: np.ndarray  # (ATTACK_FPS,) amplitude of the treble
    notes: np.ndarray  # (SPECTRUM_FPS, NOTES) log magnitude of each semitone
    timbre: np.ndarray  # (SPECTRUM_FPS, 45) log magnitude in sixths of an octave
    power: np.ndarray  # (SPECTRUM_FPS,) mean square, weighted for loudness
    pitches: np.ndarray  # (HARMONY_FPS, 216) magnitude in thirds of a semitone
    chroma: np.ndarray  # (HARMONY_FPS, 12) probability of being a chord tone
    triads: np.ndarray  # (HARMONY_FPS, 25) scores
    keys: np.ndarray  # (chunks, 24) logits

    @property
    def beat(self) -> np.ndarray:
        return (self.recurrent_beat + self.convolutional_beat) / 2

    @property
    def duration_s(self) -> float:
        return len(self.attack) / ATTACK_FPS


def extract_features(signal: np.ndarray, rate: int, progress: Progress) -> Features:
    """Of a mono signal. `progress` is called after every chunk, and may raise to cancel."""
    duration_s = len(signal) / rate
    workers = min(os.cpu_count() or 1, _MAX_WORKERS)
    count = ceil(duration_s / _CHUNK_S)
    count += count % 2 if duration_s > _CHUNK_S / 2 else 0  # an even count keeps two cores busy
    edges_s = np.linspace(0, ceil(duration_s), count + 1).round().astype(int).tolist()
    gain = _gain(signal, rate)
    chunks: list[Features] = []
    pool = ThreadPoolExecutor(workers)
    try:
        for chunk in pool.map(lambda span: _chunk(signal, rate, gain, *span), pairwise(edges_s)):
            chunks.append(chunk)
            progress(len(chunks) / count, "Finding beats and chords")
    finally:
        pool.shutdown(cancel_futures=True)
    names = [field.name for field in fields(Features)]
    return Features(*(np.concatenate([getattr(c, name) for c in chunks]) for name in names))


def onsets_of(signal: np.ndarray) -> np.ndarray:
    """`Features.onsets` alone, of a short signal at RATE. It runs no network."""
    loud = (signal * _gain(signal, RATE)).astype(np.float32)
    return spectral_flux(np.log10(1 + filtered_spectra(loud, 1024, FPS, _whole_range(1024, 3))[0]))


def pitches_of(signal: np.ndarray) -> np.ndarray:
    """`Features.pitches` alone, of a signal at RATE. It runs no network."""
    return pitch_spectrogram((signal * _gain(signal, RATE)).astype(np.float32))


def half_rate_spectra(signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`Features.timbre` and `notes` of a signal at half RATE, which leaves the top bands empty."""
    loud = (2 * signal * _gain(signal, RATE // 2)).astype(np.float32)
    # Half the window and half the hop, in samples, give the same bins and frames.
    (timbre,) = filtered_spectra(loud, 1024, 2 * SPECTRUM_FPS, _whole_range(2048, 6)[:512])
    (notes,) = filtered_spectra(loud, 2048, 2 * SPECTRUM_FPS, note_bank(4096)[:1024])
    return np.log10(1 + timbre), np.log10(1 + notes)


def _whole_range(size: int, per_octave: int) -> np.ndarray:
    return log_bank(size, per_octave, 30, 17000)


def _gain(signal: np.ndarray, rate: int) -> float:
    seconds = [signal[start : start + rate] for start in range(0, len(signal), rate)]
    loud_rms = np.sqrt(np.percentile([second @ second / len(second) for second in seconds], 70))
    return _NETWORK_RMS / max(float(loud_rms), _NETWORK_RMS / _MAX_GAIN)


def _chunk(whole: np.ndarray, rate: int, gain: float, start_s: int, end_s: int) -> Features:
    before_s = min(_CONTEXT_S, start_s)
    signal = (
        whole[(start_s - before_s) * rate : (end_s + _CONTEXT_S) * rate].astype(np.float32) * gain
    )
    if rate != RATE:
        signal = soxr.resample(signal, rate, RATE)

    def trimmed(series: np.ndarray, fps: int) -> np.ndarray:
        return series[before_s * fps : (before_s + end_s - start_s) * fps].copy()

    def thinned(series: np.ndarray) -> np.ndarray:
        return trimmed(series[:: FPS // SPECTRUM_FPS], SPECTRUM_FPS)

    (short,) = filtered_spectra(signal, 1024, FPS, _whole_range(1024, 3))
    medium, fine = filtered_spectra(
        signal, 2048, FPS, _whole_range(2048, 6), _whole_range(2048, 12)
    )
    long, notes = filtered_spectra(signal, 4096, FPS, _whole_range(4096, 12), note_bank(4096))
    wide, narrow = filtered_spectra(
        signal, 8192, HARMONY_FPS, log_bank(8192, 24, 60, 2600), log_bank(8192, 24, 65, 2100)
    )
    short, medium, long, notes, wide, narrow = (
        np.log10(1 + spectrogram) for spectrogram in (short, medium, long, notes, wide, narrow)
    )
    onsets = spectral_flux(short)
    recurrent = madmom_models.beats_and_downbeats(
        np.hstack([short, onsets, medium, spectral_flux(medium), long, spectral_flux(long, 2)])
    )
    return Features(
        recurrent_beat=trimmed(recurrent[:, 0], FPS),
        convolutional_beat=trimmed(madmom_models.beats(fine), FPS),
        downbeat=trimmed(recurrent[:, 1], FPS),
        onsets=trimmed(onsets, FPS),
        attack=trimmed(
            np.sqrt(_mean_squares(np.diff(signal, prepend=signal[:1]), ATTACK_FPS)), ATTACK_FPS
        ),
        notes=thinned(notes),
        timbre=thinned(medium),
        power=thinned(_weighted_power(fine / gain)),
        pitches=trimmed(pitch_spectrogram(signal), HARMONY_FPS),
        chroma=trimmed(madmom_models.chroma(narrow), HARMONY_FPS),
        triads=trimmed(madmom_models.triad_scores(wide), HARMONY_FPS),
        keys=madmom_models.key_scores(narrow[::2])[None],
    )


def _mean_squares(signal: np.ndarray, fps: int) -> np.ndarray:
    hop = RATE // fps
    blocks = signal[: len(signal) // hop * hop].reshape(-1, hop)
    return np.einsum("ij,ij->i", blocks, blocks) / hop


def _weighted_power(magnitudes: np.ndarray) -> np.ndarray:
    """Mean square from semitone bands of a 2048-point transform, with about BS.1770's weighting."""
    size = 2048
    bank = _whole_range(size, 12)
    centres_hz = bank.argmax(axis=0) * RATE / size
    widths_bins = 1 / bank.max(axis=0)
    low_cut = centres_hz**2 / (centres_hz**2 + 60**2)
    treble_shelf = 1 + 1.5 * centres_hz**2 / (centres_hz**2 + 1700**2)
    parseval = 2 / (size * np.square(np.hanning(size)).sum())
    return np.square(magnitudes) @ (widths_bins * low_cut * treble_shelf * parseval).astype(
        np.float32
    )
