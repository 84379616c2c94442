"""What the two rhythm networks learn from: sounds, with their beats and downbeats."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import soxr

from ...audio import decode, mono
from ...progress import Progress
from ..grid import find_grid
from ..hints import Hints
from ..spectra import RATE
from .material import Material
from .songs import LabelledSong
from .takes import Sound, Take, sound_of, takes_of

T = TypeVar("T")

_SPEEDS = (0.84, 0.92, 1.0, 1.09, 1.19)
_RECORDING_REPEATS = 4  # a whole recording counts as this many takes
_SURE_GRID = 0.5


class Rhythm(NamedTuple):
    sound: Sound
    beats_s: np.ndarray
    downbeats_s: np.ndarray


def song_examples(
    material: Material, examples_of: Callable[[Rhythm], list[T]], progress: Progress
) -> list[list[T]]:
    """The examples of each labelled song, and of each recording."""
    arranged = takes_of(material, material.songs("pop", "genre", "piano"), progress)
    songs = [take_examples(takes, examples_of) for takes in arranged.values()]
    for song in material.songs("real"):
        if rhythms := material.kept(f"rhythms/{song.name}", partial(_recorded, material, song)):
            songs.append(_RECORDING_REPEATS * [e for each in rhythms for e in examples_of(each)])
    return songs


def take_examples(takes: Iterable[Take], examples_of: Callable[[Rhythm], list[T]]) -> list[T]:
    rhythms = (Rhythm(s, t.beats_s, t.beats_s[t.firsts]) for t in takes for s in t.sounds)
    return [example for rhythm in rhythms for example in examples_of(rhythm)]


def _recorded(material: Material, song: LabelledSong) -> list[Rhythm]:
    """Recordings bring voices, but no beat labels. Induction's own grid stands in for those."""
    grid = find_grid(material.frames(song), Hints())
    if grid.confidence < _SURE_GRID or not song.audio:
        return []
    audio = decode(song.audio)
    signal = mono(audio).astype(np.float32)
    return [
        Rhythm(
            sound_of(soxr.resample(signal, audio.rate * speed, RATE)),
            grid.edges_s[:-1] / speed,
            grid.bar_edges_s[:-1] / speed,
        )
        for speed in _SPEEDS
    ]
