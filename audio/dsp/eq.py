"""Measuring and shaping a sound's spectrum."""

from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import NDArray

from ..types import Samples
from .stft import istft, stft, window_samples

_FINE_WINDOW_S = 0.19  # tells semitones apart down to about 100 Hz
_TONE_WINDOW_S = 0.023
_TUNING_HZ = (150, 2000)
_TONE_EDGES_HZ = (20, 150, 300, 600, 1200, 2400, 4800, 9600, 20_000)
_MOST_TONE_DB = 6
_NOTES_UP_TO_HZ = 3000  # higher partials are colour more than pitch


def tuning_cents(samples: Samples, rate: int) -> float:
    """How far the notes lie from A = 440 Hz, from -50 to 50."""
    size = window_samples(rate, _FINE_WINDOW_S)
    power = (np.abs(stft(samples[:, :1], size, size)) ** 2).sum(axis=(0, 1))
    hz = _frequencies(size, rate)
    used = (hz > _TUNING_HZ[0]) & (hz < _TUNING_HZ[1])
    turns = np.exp(2j * np.pi * _midi_pitch(hz[used]))
    return float(100 * np.angle((power[used] * hz[used]) @ turns) / (2 * np.pi))


def tone_matcher(samples: Samples, model: Samples, rate: int) -> Callable[[Samples], Samples]:
    """The equalizer that takes `samples` half way to the balance of `model`, octave by octave."""
    size = window_samples(rate, _TONE_WINDOW_S)
    hz = _frequencies(size, rate)
    spectrogram = stft(samples, size)

    def octaves_db(spectra: NDArray[np.complexfloating]) -> NDArray[np.floating]:
        power = (np.abs(spectra) ** 2).sum(axis=(0, 1))
        octaves = np.histogram(hz, _TONE_EDGES_HZ, weights=power)[0]
        return 10 * np.log10(octaves / (octaves.sum() + 1e-12) + 1e-9)

    wanted_db = (octaves_db(stft(model, size, size)) - octaves_db(spectrogram)) / 2
    centres = np.sqrt(np.multiply(_TONE_EDGES_HZ[:-1], _TONE_EDGES_HZ[1:]))
    gain_db = np.interp(hz, centres, np.clip(wanted_db, -_MOST_TONE_DB, _MOST_TONE_DB))
    gain = (10 ** (gain_db / 20)).astype(np.float32)
    return lambda sound: istft(stft(sound, size) * gain, len(sound))


def above(samples: Samples, cutoff_hz: float, rate: int) -> Samples:
    """What lies above `cutoff_hz`, in phase with `samples`."""
    size = window_samples(rate, 2 * _TONE_WINDOW_S)
    gain = np.interp(_frequencies(size, rate), [cutoff_hz / 1.4, cutoff_hz * 1.4], [0, 1])
    return istft(stft(samples, size) * gain.astype(np.float32), len(samples))


def keeping_pitch_classes(
    samples: Samples, pitch_classes: Collection[int], rate: int, tuning_cents: float
) -> Samples:
    """`samples` without the partials that lie on other notes."""
    size = window_samples(rate, _FINE_WINDOW_S)
    hz = _frequencies(size, rate)
    pitch = _midi_pitch(np.maximum(hz, 1)) - tuning_cents / 100
    semitones_off = np.min([np.abs((pitch - kept + 6) % 12 - 6) for kept in pitch_classes], axis=0)
    gain = np.interp(semitones_off, [0.4, 0.7], [1, 0])
    gain = np.maximum(gain, np.interp(hz, [_NOTES_UP_TO_HZ, 2 * _NOTES_UP_TO_HZ], [0, 1]))
    return istft(stft(samples, size) * gain.astype(np.float32), len(samples))


def _frequencies(size: int, rate: int) -> NDArray[np.floating]:
    return np.fft.rfftfreq(size, 1 / rate)


def _midi_pitch(hz: NDArray[np.floating]) -> NDArray[np.floating]:
    return 69 + 12 * np.log2(hz / 440)
