"""Recordings as exercises. They have no beat labels, so induction's own grid stands in."""

from functools import partial

import numpy as np
import soxr

from ....audio import decode, mono
from ....induction.beats.grid import find_grid
from ....induction.beats.hints import Hints
from ...datasets.labelled_songs import LabelledSong
from ...synth.sampler import SAMPLER_RATE
from .beat_examples import Exercise, exercise_of
from .training_data import Material

_SPEEDS = (0.84, 0.92, 1.0, 1.09, 1.19)
_SURE_GRID = 0.5


def recorded_exercises(material: Material) -> list[Exercise]:
    return [
        exercise
        for song in material.songs("real")
        for exercise in material.kept(f"practice/real/{song.name}", partial(_heard, material, song))
    ]


def _heard(material: Material, song: LabelledSong) -> list[Exercise]:
    grid = find_grid(material.frames(song), Hints())
    if grid.confidence < _SURE_GRID or not song.audio:
        return []
    audio = decode(song.audio)
    signal, beats_s = mono(audio).astype(np.float32), grid.edges_s[:-1]
    firsts = np.isin(np.arange(len(beats_s)), grid.bar_starts)
    return [
        exercise_of(
            soxr.resample(signal, audio.rate * speed, SAMPLER_RATE), beats_s / speed, firsts
        )
        for speed in _SPEEDS
    ]
