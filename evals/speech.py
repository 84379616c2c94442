"""Synthetic speech: a source-filter voice that says made-up syllables, with no long break."""

import numpy as np
import soxr
from numpy.typing import NDArray
from scipy.signal import butter, lfilter, sosfilt

_RATE, _FRAME_SAMPLES = 16_000, 32
_VOWELS_HZ = (
    (730, 1090, 2440),
    (270, 2290, 3010),
    (530, 1840, 2480),
    (660, 1720, 2410),
    (570, 840, 2410),
    (440, 1020, 2240),
    (390, 1990, 2550),
    (490, 1350, 1690),
)
_CONSONANTS = (  # formants in Hz, voicing, hiss
    ((250, 900, 2200), 0.3, 0.0),
    ((250, 1700, 2600), 0.3, 0.0),
    ((200, 1700, 2600), 0.03, 0.1),
    ((300, 700, 2200), 0.5, 0.0),
    ((330, 1050, 2800), 0.5, 0.0),
    ((320, 1400, 2600), 0.0, 1.0),
    ((250, 2000, 2700), 0.0, 0.3),
)
_UPPER_FORMANTS_HZ, _BANDWIDTHS_HZ = (3400, 4300), (80, 100, 140, 220, 280)
_PEAK, _EDGE_S = 0.5, 0.02


def speech(seconds: float, rate: int, seed: int = 0) -> NDArray[np.float32]:
    """Mono samples, in one dimension, that peak at -6 dB."""
    rng = np.random.default_rng(seed)
    times_s = np.arange(round(seconds * _RATE) + _FRAME_SAMPLES) / _RATE
    keys = _key_frames(seconds, rng)
    pitch_hz, voicing, hiss, *formants_hz = (np.interp(times_s, keys[0], row) for row in keys[1:])
    cycle = np.cumsum(pitch_hz * (1 + 0.05 * rng.standard_normal(len(times_s)))) / _RATE % 1
    opening = np.minimum(cycle / 0.6, 1)
    glottal_pulses = np.gradient(opening**2 - opening**3)
    breath = rng.standard_normal(len(times_s))
    voice = voicing * (glottal_pulses + 0.03 * glottal_pulses.std() * breath)
    tracks_hz = (*formants_hz, *(np.full_like(times_s, hz) for hz in _UPPER_FORMANTS_HZ))
    for track_hz, width_hz in zip(tracks_hz, _BANDWIDTHS_HZ, strict=True):
        voice = _resonated(voice, track_hz, width_hz)
    friction = np.asarray(sosfilt(butter(2, 3500, "high", fs=_RATE, output="sos"), breath))
    samples = soxr.resample(voice + 0.25 * voice.std() * hiss * friction, _RATE, rate)
    samples = samples[: round(seconds * rate)]
    samples *= np.minimum(1, np.arange(len(samples))[::-1] / (_EDGE_S * rate))
    return (_PEAK / np.abs(samples).max() * samples).astype(np.float32)


def _key_frames(seconds: float, rng: np.random.Generator) -> NDArray[np.float64]:
    """Rows of time, pitch, voicing, hiss and three formants. The pitch falls through a phrase."""
    keys, now_s = [], 0.0
    while now_s < seconds:
        keys.append((now_s, 130, 0, 0, *_VOWELS_HZ[0]))
        for pitch_hz in np.linspace(145, 100, rng.integers(5, 10)):
            locus, voicing, hiss = _CONSONANTS[rng.integers(len(_CONSONANTS))]
            vowel, glide = rng.permutation(_VOWELS_HZ)[:2]
            stress = rng.uniform(0.9, 1.25)
            for step_s, *key in (
                (0.03, pitch_hz, voicing, hiss, *locus),
                (rng.uniform(0.02, 0.05), pitch_hz, voicing, hiss, *locus),
                (0.04, pitch_hz * stress, 1, 0, *vowel),
                (rng.uniform(0.05, 0.16), pitch_hz * stress**2, 0.7, 0, *(2 * vowel + glide) / 3),
            ):
                now_s += step_s
                keys.append((now_s, *key))
        keys.append((now_s + 0.06, 90, 0, 0, *_VOWELS_HZ[0]))
        now_s += rng.uniform(0.12, 0.25)
    return np.array(keys).T


def _resonated(
    samples: NDArray[np.float64], track_hz: NDArray[np.float64], width_hz: float
) -> NDArray[np.float64]:
    """Through a two-pole resonator that is retuned every frame."""
    radius, state, frames = np.exp(-np.pi * width_hz / _RATE), np.zeros(2), []
    for start in range(0, len(samples), _FRAME_SAMPLES):
        poles = [1, -2 * radius * np.cos(2 * np.pi * track_hz[start] / _RATE), radius**2]
        frame, state = lfilter([sum(poles)], poles, samples[start:][:_FRAME_SAMPLES], zi=state)
        frames.append(frame)
    return np.concatenate(frames)
