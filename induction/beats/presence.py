"""Whether the audio has a steady beat at all. Speech, rain and knocks have onsets too."""

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from ..features.frames import Features
from ..features.pitch import HARMONY_FPS
from ..features.pooling import centred, means, peaks, softmax
from ..features.spectrogram import FPS

FAINT_BEAT = 0.05

_FAINT_PULSE = 0.1  # the mean activation on the beats
_CLEAR_PULSE = 0.25  # synthesized speech reaches 0.2, and bare drums 0.3 or more
_PULSE_BEATS = 7
_FEWEST_BEATS = 3
_CHORDLESS = 0.25
_LAGS = slice(FPS // 4, 9 * FPS // 2)  # from a quick beat to a slow bar
_LOOSE_FRAMES = 1.5  # a drummer is no clock
_CLEAR_PERIODICITY = 0.25  # random knocks reach 0.22 in ten seconds, and drummers 0.3 or more
_CHANCE_PERIODICITY = 0.9  # over the root of the seconds, for chance evens out


def beat_strengths(edges_s: np.ndarray, features: Features) -> np.ndarray:
    return peaks(features.beat, FPS, centred(edges_s))


def is_steady(edges_s: np.ndarray, features: Features) -> bool:
    """With chords, faint beats will do. Without, they must be clear and come regularly."""
    strengths = beat_strengths(edges_s, features)
    # A beatless intro or ending says nothing either way, however long it is.
    pulsing = uniform_filter1d(strengths, _PULSE_BEATS) > _FAINT_PULSE
    if (strengths[pulsing] > FAINT_BEAT).sum() < _FEWEST_BEATS:
        return False
    if means(softmax(features.triads), HARMONY_FPS, edges_s)[pulsing, -1].mean() < _CHORDLESS:
        return True
    chance = _CHANCE_PERIODICITY / np.sqrt(np.diff(edges_s)[pulsing].sum())
    regular = _periodicity(features.onsets.sum(axis=1)) > min(chance, _CLEAR_PERIODICITY)
    return bool(regular and strengths[pulsing].mean() > _CLEAR_PULSE)


def _periodicity(onsets: np.ndarray) -> float:
    """The highest autocorrelation at the lag of a beat or a bar."""
    envelope = gaussian_filter1d(onsets, _LOOSE_FRAMES)
    envelope -= uniform_filter1d(envelope, FPS)
    size = scipy.fft.next_fast_len(len(envelope) + _LAGS.stop)
    correlation = np.fft.irfft(np.abs(np.fft.rfft(envelope, size)) ** 2, size)
    return float(correlation[_LAGS].max() / correlation[0])
