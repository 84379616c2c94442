"""Self-similarity matrices of a song's bars, one for each of several views of the audio."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft

from ..beats.grid import BeatGrid
from ..features.frames import SPECTRUM_FPS, Features
from ..features.pitch import HARMONY_FPS
from ..features.pooling import centred, means, unit
from ..features.spectrogram import FPS, spectral_flux

VIEWS = ("notes", "melody", "harmony", "sustain", "pitch classes", "rhythm", "sound")
_SLOTS = 8
_MELODY = slice(22, 58)  # Bb3 to A6
_DRUM_BANDS = (slice(17, None), slice(5, 14))
_DRUM_SHARE = 0.14  # a piano alone has about 0.1
_SHIFTS = (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5)
_SHIFT_COST = 0.12  # of similarity, so that only a real key change is followed
_SHIFT_BARS = 3  # on each side of a pair, which must agree on the shift
_PHRASE_BARS = 4
_FULL_REPEAT = 0.75
_FAINTEST_REPEAT = 0.25


@dataclass(frozen=True)
class SelfSimilarity:
    views: np.ndarray
    """(VIEWS, bars, bars), from -1 to 1. Pitched views ignore a change of key."""
    descriptors: np.ndarray
    """(bars, descriptors): level and activity, against the rest of the song."""
    durations_s: np.ndarray
    has_drums: bool

    @cached_property
    def overall(self) -> np.ndarray:
        return self.views[:5].mean(axis=0)

    @property
    def band_levels(self) -> np.ndarray:
        """The descriptors that tell the level of four wide bands."""
        return self.descriptors[:, -5:-1]

    def view(self, name: str) -> np.ndarray:
        return self.views[VIEWS.index(name)]

    def __len__(self) -> int:
        return len(self.durations_s)


def self_similarity(features: Features, grid: BeatGrid, bars: range) -> SelfSimilarity:
    start_s, end_s = grid.bar_edges_s[[bars.start, bars.stop]]
    origin_s = max(0, int(start_s) - 1)

    def cut(series: np.ndarray, fps: int) -> np.ndarray:
        return series[origin_s * fps : (int(end_s) + 2) * fps]

    def slots(series: np.ndarray, fps: int, parts: int, onsets: bool = False) -> np.ndarray:
        edges_s = grid.slots_s(parts, bars) - origin_s
        pooled = means(series, fps, centred(edges_s) if onsets else edges_s)
        return pooled.reshape(len(bars), parts, -1)

    notes = cut(features.notes, SPECTRUM_FPS)
    struck = slots(spectral_flux(notes, 2), SPECTRUM_FPS, _SLOTS, onsets=True)
    loudest = slots(spectral_flux(10 ** notes[:, _MELODY], 2), SPECTRUM_FPS, _SLOTS, onsets=True)
    held = slots(notes, SPECTRUM_FPS, _SLOTS)
    chroma = slots(cut(features.chroma, HARMONY_FPS), HARMONY_FPS, 4)
    onsets = slots(cut(features.onsets, FPS), FPS, 2 * _SLOTS, onsets=True)
    timbre = slots(cut(features.timbre, SPECTRUM_FPS), SPECTRUM_FPS, 1)[:, 0]
    power = slots(cut(features.power, SPECTRUM_FPS), SPECTRUM_FPS, 2)[:, :, 0]

    folded = _peaks(struck).reshape(len(bars), _SLOTS, -1, 12).sum(axis=2)
    pitched = _across_keys([_peaks(struck), _peaks(loudest) ** 1.5, chroma, _peaks(held), folded])
    envelope = np.asarray(scipy.fft.dct(timbre, norm="ortho"))[:, :12]
    rhythm = _cosines(_centred(onsets), _centred(onsets))
    views = [*map(_full_contrast, [*pitched, rhythm]), _closeness(envelope)]
    descriptors = np.column_stack(
        [
            np.log10(power + 1e-4 * power.max() + 1e-12),
            loudest.max(axis=2).reshape(len(bars), 4, -1).mean(axis=2) ** 0.5,
            np.add.reduceat(struck.mean(axis=1), [0, 14, 26, 40], axis=1),
            np.add.reduceat(timbre, [0, 8, 20, 32], axis=1),
            (loudest**2).sum(axis=1) @ np.arange(36) / ((loudest**2).sum(axis=(1, 2)) + 1e-6),
        ]
    )
    descriptors = (descriptors - np.median(descriptors, axis=0)) / (descriptors.std(axis=0) + 1e-3)
    durations_s = np.diff(grid.bar_edges_s[bars.start : bars.stop + 1])
    return SelfSimilarity(
        np.stack(views).astype(np.float32), descriptors.clip(-3, 3), durations_s, _has_drums(onsets)
    )


class DiagonalMeans:
    """Means along the diagonals of (..., bars, bars) matrices, each in constant time."""

    def __init__(self, matrices: np.ndarray) -> None:
        count = matrices.shape[-1]
        self._sums = np.zeros((*matrices.shape[:-2], count + 1, count + 1), np.float32)
        for bar in range(count):
            self._sums[..., bar + 1, 1:] = self._sums[..., bar, :-1] + matrices[..., bar, :]

    def of_length(self, bars: int) -> np.ndarray:
        """[..., i, j]: how alike the passages of this length are that start at bars i and j."""
        return (self._sums[..., bars:, bars:] - self._sums[..., :-bars, :-bars]) / bars


def _has_drums(onsets: np.ndarray) -> bool:
    """Cymbals and snares strike in the top octaves, where pitched instruments hardly do."""
    top, middle = (np.percentile(onsets[..., bands].mean(axis=(1, 2)), 80) for bands in _DRUM_BANDS)
    return bool(top > _DRUM_SHARE * middle)


def _across_keys(views: list[np.ndarray]) -> np.ndarray:
    """Each pair of bars is compared at the transposition that suits the passages around them."""
    plain = [_centred(view) for view in views]
    shifted = np.array(
        [[_cosines(view, np.roll(view, shift, axis=2)) for view in plain] for shift in _SHIFTS]
    )
    margin = [(0, 0), *[(_SHIFT_BARS, _SHIFT_BARS)] * 2]
    around = DiagonalMeans(np.pad(shifted.mean(axis=1), margin)).of_length(2 * _SHIFT_BARS + 1)
    around[1:] -= _SHIFT_COST
    return np.take_along_axis(shifted, around.argmax(axis=0)[None, None], axis=0)[0]


def _full_contrast(view: np.ndarray) -> np.ndarray:
    """A band's repeats are fainter than a sequencer's. Scaled, both read the same."""
    if len(view) < 4 * _PHRASE_BARS:
        return view
    phrases = np.triu(DiagonalMeans(view).of_length(_PHRASE_BARS), _PHRASE_BARS)
    usual_repeat = np.percentile(np.maximum(phrases, phrases.T).max(axis=1), 60)
    return (view * _FULL_REPEAT / max(usual_repeat, _FAINTEST_REPEAT)).clip(-1, 1)


def _peaks(spectra: np.ndarray) -> np.ndarray:
    """What stands above the neighbouring semitones: notes, and not drums."""
    around = np.mean([np.roll(spectra, shift, axis=2) for shift in (-2, -1, 0, 1, 2)], axis=0)
    return (spectra - around).clip(0)


def _centred(view: np.ndarray) -> np.ndarray:
    """Unit vectors, less what all bars of the song share."""
    vectors = unit(view.reshape(len(view), -1))
    return unit(vectors - vectors.mean(axis=0)).reshape(view.shape)


def _cosines(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first.reshape(len(first), -1) @ second.reshape(len(second), -1).T


def _closeness(vectors: np.ndarray) -> np.ndarray:
    distances = np.linalg.norm(vectors[:, None] - vectors, axis=2)
    return 2 * 0.5 ** (distances / (np.median(distances) + 1e-3)) - 1
