"""Synthetic notes and vowels, whose true pitch and formants are known, and how far they stray."""

import numpy as np
from numpy.typing import NDArray

from ...audio import Samples

VOWELS_HZ = {
    "a": (730, 1090, 2440),
    "e": (530, 1840, 2480),
    "i": (300, 2290, 3010),
    "o": (570, 840, 2410),
    "u": (320, 870, 2240),
}
_HIGHER_FORMANTS_HZ = range(3500, 10_000, 1000)
_FITTED_HZ = (250, 3200)  # the first three formants
_SCALES = np.geomspace(0.45, 2.2, 320)
_BEAT_S = 0.5

Floats = NDArray[np.floating]


def notes(pitches_hz: list[float], seconds: float, rate: int) -> Samples:
    """Held together, with six harmonics each."""
    t = np.arange(round(seconds * rate)) / rate
    partials = [(k * hz, k**-1.5) for hz in pitches_hz for k in range(1, 7) if k * hz < rate / 2]
    return _faded(sum(0.1 * level * np.sin(2 * np.pi * hz * t + hz) for hz, level in partials), t)


def drums(seconds: float, rate: int) -> Samples:
    """A kick and a snare in turn, half a second apart and from half way through the first beat."""
    t = np.arange(round(seconds * rate)) / rate
    beat, since_s = np.divmod(t - _BEAT_S / 2, _BEAT_S)
    kick = np.sin(2 * np.pi * (55 * since_s + 2.5 * (1 - np.exp(-40 * since_s))))
    snare = np.random.default_rng(0).normal(0, 0.3, len(t))
    return _faded(0.2 * np.where(beat % 2, snare, kick) * np.exp(-30 * since_s), t)


def vowel(name: str, pitch_hz: float, seconds: float, rate: int) -> Samples:
    t = np.arange(round(seconds * rate)) / rate
    harmonics = np.arange(pitch_hz, min(8000, rate / 2), pitch_hz)
    levels = _vocal_tract(name, harmonics)
    waves = np.sin(2 * np.pi * harmonics[:, None] * t + harmonics[:, None] ** 2)
    return _faded(0.2 * levels / np.linalg.norm(levels) @ waves, t)


def cents_off(samples: Samples, rate: int, wanted_hz: float) -> float:
    """How far the strongest partial within a semitone is from `wanted_hz`."""
    middle = _windowed_middle(samples)
    size = 4 << len(middle).bit_length()
    levels = np.abs(np.fft.rfft(middle, size))
    lowest, highest = (round(wanted_hz * 2 ** (step / 12) * size / rate) for step in (-1, 1))
    peak = lowest + int(levels[lowest : highest + 1].argmax())
    before, at, after = np.log(levels[peak - 1 : peak + 2])
    offset = np.clip((before - after) / (2 * (before - 2 * at + after)), -0.5, 0.5)
    return float(1200 * np.log2((peak + offset) * rate / size / wanted_hz))


def formant_shift(samples: Samples, rate: int, name: str, pitch_hz: float) -> float:
    """The share by which the vowel's true formants must be scaled to fit the harmonics' levels."""
    middle = _windowed_middle(samples)
    power, hz = np.abs(np.fft.rfft(middle)) ** 2, np.fft.rfftfreq(len(middle), 1 / rate)
    harmonics = np.arange(pitch_hz, _FITTED_HZ[1], pitch_hz)
    harmonics = harmonics[harmonics > _FITTED_HZ[0]]
    levels_db = 10 * np.log10([power[np.abs(hz - harmonic) < 6].sum() for harmonic in harmonics])
    gaps_db = levels_db - 20 * np.log10(_vocal_tract(name, harmonics / _SCALES[:, None]))
    # Absolute errors, so that a harmonic which meets a note of the band does not decide the fit.
    errors = np.abs(gaps_db - np.median(gaps_db, axis=1, keepdims=True)).mean(axis=1)
    return float(_SCALES[errors.argmin()] - 1)


def _vocal_tract(name: str, hz: Floats) -> Floats:
    """A cascade of resonators, on a source that falls by 6 dB an octave."""
    resonances = [
        formant**2 / np.hypot(formant**2 - hz**2, hz * (60 + 0.03 * formant))
        for formant in (*VOWELS_HZ[name], *_HIGHER_FORMANTS_HZ)
    ]
    return np.prod(resonances, axis=0) / hz


def _faded(wave: Floats | float, t: Floats) -> Samples:
    return (wave * np.minimum(1, 100 * np.minimum(t, t[::-1])))[:, None].astype(np.float32)


def _windowed_middle(samples: Samples) -> Floats:
    middle = samples[len(samples) // 6 : -len(samples) // 6].mean(axis=1)
    return middle * np.hanning(len(middle))
