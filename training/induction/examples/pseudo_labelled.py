"""Recordings as beat examples. They have no beat labels, so induction's own grid stands in."""

from functools import partial

import numpy as np
import soxr

from ....audio import decode, mono
from ....induction.beats.grid import find_grid
from ....induction.beats.hints import Hints
from ...datasets.labelled_songs import LabelledSong
from ...synth.sampler import SAMPLER_RATE
from .beat_examples import BeatExample, example_of
from .training_data import TrainingData

_SPEEDS = (0.84, 0.92, 1.0, 1.09, 1.19)
_MIN_CONFIDENCE = 0.5


def recorded_examples(data: TrainingData) -> list[BeatExample]:
    return [
        example
        for song in data.songs("real")
        for example in data.cached(f"examples/real/{song.name}", partial(_examples, data, song))
    ]


def _examples(data: TrainingData, song: LabelledSong) -> list[BeatExample]:
    grid = find_grid(data.features(song), Hints())
    if grid.confidence < _MIN_CONFIDENCE or not song.audio:
        return []
    audio = decode(song.audio)
    signal, beats_s = mono(audio).astype(np.float32), grid.edges_s[:-1]
    is_downbeat = np.isin(np.arange(len(beats_s)), grid.bar_starts)
    return [
        example_of(
            soxr.resample(signal, audio.rate * speed, SAMPLER_RATE), beats_s / speed, is_downbeat
        )
        for speed in _SPEEDS
    ]
