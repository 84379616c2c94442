"""What makes a chorus sound like one: it is louder and brighter, and its words come again."""

import numpy as np
import scipy.fft
from scipy.ndimage import median_filter

from .frames import SPECTRUM_FPS, Frames
from .grid import Grid
from .layers import Layers
from .pooling import means, unit
from .similarity import Likeness, Stripes

_SPEECH_BANDS = slice(14, 45)  # from 450 Hz up, so that the hiss of consonants counts too
_BRIGHT_BANDS = slice(20, 38)  # 900 Hz to 6 kHz
_SLOTS = 16
_BACKING_BARS = 5  # what most of so many bars share is the band, and not the singer
_FAR_S = 20.0  # a repeat nearer than this is the same section going on
_ACCOMPANIMENT_SHARE = 0.15
_PLAIN_VOICE = 0.5


def lift_cues(
    frames: Frames, grid: Grid, bars: range, song: Likeness, voices: np.ndarray
) -> np.ndarray:
    """(bars, 3): loudness, brightness and verbatim repetition, against the song's sung bars.

    `voices` is from `relative_voices`.
    """
    slots_s = grid.slots_s(_SLOTS, bars)
    spectra = means(frames.timbre, SPECTRUM_FPS, slots_s).reshape(len(bars), _SLOTS, -1)
    power = means(frames.power, SPECTRUM_FPS, slots_s[::_SLOTS])
    apart = np.abs(slots_s[:-1:_SLOTS, None] - slots_s[:-1:_SLOTS]) > _FAR_S

    def best_repeat(alike: np.ndarray) -> np.ndarray:
        return (Stripes(np.pad(alike, 1)).of_length(3) * apart).max(axis=1)

    cues = np.column_stack(
        [
            np.log10(power + 1e-3 * power.max() + 1e-12),
            spectra[:, :, _BRIGHT_BANDS].mean(axis=(1, 2)),
            best_repeat(_word_likeness(spectra))
            - _ACCOMPANIMENT_SHARE * best_repeat(song.view("sustain")),
        ]
    )
    weights = voices + 0.02
    cues -= np.average(cues, axis=0, weights=weights)
    spread = np.sqrt(np.average(cues**2, axis=0, weights=weights))
    cues = (cues / (spread + 0.02)).clip(-2.5, 2.5)
    # An instrumental passage comes again note for note too, but it has no words.
    cues[:, -1] *= (voices / _PLAIN_VOICE).clip(max=1) ** 2
    return cues


def lift_scores(layers: Layers, cues: np.ndarray) -> np.ndarray:
    """Log odds of a chorus."""
    return cues @ layers.parameter("weights", cues.shape[-1:])


def _word_likeness(spectra: np.ndarray) -> np.ndarray:
    """Bars compared by how the spectral envelope moves within them, which a sung word shapes."""
    levels = np.log(10 ** spectra[:, :, _SPEECH_BANDS] - 0.95)
    levels -= median_filter(levels, (_BACKING_BARS, 1, 1), mode="mirror")
    shapes = np.asarray(scipy.fft.dct(levels, norm="ortho"))[:, :, 1:18]
    shapes -= shapes.mean(axis=1, keepdims=True)
    vectors = unit((shapes / (shapes.std(axis=(0, 1)) + 1e-6)).reshape(len(shapes), -1))
    vectors = unit(vectors - vectors.mean(axis=0))
    return vectors @ vectors.T
