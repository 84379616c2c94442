"""The network that taps along: beats and downbeats, frame by frame, without madmom's help.

It learned from synthesized bands and madmom's trackers from recordings, so they err differently.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from .frames import SPECTRUM_FPS, Frames
from .layers import Layers, Tensor, shipped_ensemble
from .pooling import in_pieces, sigmoid, unit
from .spectra import FPS, chroma_of, fresh_notes, partials_of, rise

_WIDTH = 48
_REACHES = (1, 2, 4, 8, 16, 32, 64, 3, 9, 27, 81, 1)
_NOVELTY_FRAMES = (10, 25, 50, 100)
_PIECE_FRAMES = 5000


class Taps(NamedTuple):
    """Probabilities, at FPS."""

    beat: np.ndarray
    downbeat: np.ndarray


def tapped(frames: Frames) -> Taps:
    def odds_of(timbre: np.ndarray, notes: np.ndarray) -> np.ndarray:
        cues = tapping_cues(timbre, notes)
        return np.mean([tap(member, cues) for member in shipped_ensemble("tapping")], axis=0)

    reach = sum(_REACHES) + max(_NOVELTY_FRAMES)
    odds = in_pieces(odds_of, (frames.timbre, frames.notes), _PIECE_FRAMES, reach)
    places = np.arange(len(frames.beat)) * SPECTRUM_FPS / FPS
    return Taps(*(sigmoid(np.interp(places, np.arange(len(odds)), each)) for each in odds.T))


def tapping_cues(timbre: np.ndarray, notes: np.ndarray) -> np.ndarray:
    """(frames, cues), of the two series of `Frames`. Harmony enters only by how it changes."""
    fresh, partials = fresh_notes(notes), partials_of(notes)
    views = (chroma_of(partials), notes[:, :18] ** 2, partials[:, 12:48], fresh[:, :48])
    cues = [
        2 * _pooled(timbre, 3) - 1,
        3 * np.sqrt(_pooled(rise(timbre), 2)) - 0.5,
        4 * _pooled(rise(timbre, 3), 3),
        6 * _pooled(rise(-timbre, 2), 9),
        8 * _pooled(partials, 12) - 0.5,
        3 * np.sqrt(_pooled(fresh, 4)) - 0.3,
        *(_novelty(view, reach) for view in views for reach in _NOVELTY_FRAMES),
    ]
    return np.column_stack(cues).astype(np.float32)


def tap(layers: Layers, cues: Tensor) -> Tensor:
    """(..., frames, 2): log odds of a beat, and of a downbeat."""
    values = layers.linear("cues", cues, _WIDTH)
    values = layers.context("context", values, _REACHES, normed=True)
    return layers.linear("taps", layers.normed(values), 2) - 2


def _pooled(series: np.ndarray, size: int) -> np.ndarray:
    """The mean of each `size` bands."""
    groups = np.arange(series.shape[1]) // size
    members = groups[:, None] == np.unique(groups)
    return series @ (members / members.sum(axis=0)).astype(np.float32)


def _novelty(series: np.ndarray, reach: int) -> np.ndarray:
    """How unlike the frames before each frame are to those from it on."""
    padded = np.pad(series, ((reach, reach), (0, 0)))
    spans = unit(uniform_filter1d(padded, reach, axis=0, mode="constant") + 1e-3)
    before, after = spans[reach // 2 :][: len(series)], spans[reach // 2 + reach :][: len(series)]
    return 3 * np.sqrt((1 - np.einsum("ij,ij->i", before, after)).clip(0)) - 1
