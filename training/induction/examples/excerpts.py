"""Short excerpts of the labelled songs, each arranged anew, both clean and in a simulated room."""

import tempfile
import zlib
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import oaconvolve

from ....induction.features.frames import pitches_of
from ....induction.features.spectrogram import RATE
from ....progress import Progress
from ...datasets.labelled_songs import LabelledSong
from ...synth.fluidsynth import synthesize
from ...synth.rearrange import Score, arranged, read_score
from .training_data import TrainingData

EXCERPT_S = 48
FEWEST_BEATS = 16

_EXCERPTS = 9  # of each song
_BALANCE_HZ = (40, 120, 400, 1500, 5000, 16000)


class Excerpt(NamedTuple):
    """`Features.pitches` of each version at half precision, then the `Arrangement`'s fields."""

    pitches: list[np.ndarray]
    beats_s: np.ndarray
    is_downbeat: np.ndarray
    origins: np.ndarray
    semitones: int
    notes: np.ndarray


def excerpts_of(
    data: TrainingData, songs: list[LabelledSong], progress: Progress
) -> dict[LabelledSong, list[Excerpt]]:
    excerpts = {}
    for done, song in enumerate(songs):
        progress(done / len(songs), f"Arranging {song.name}")
        excerpts[song] = data.cached(f"excerpts/{song.name}", partial(_excerpts, song, data.font))
    return excerpts


def degraded(signal: np.ndarray, random: np.random.Generator, rate: int = RATE) -> np.ndarray:
    """With a room, another balance of bass and treble, saturation and some noise."""
    times_s = np.arange(rate) / rate
    room = random.standard_normal(rate) * 10 ** (-3 * times_s / random.uniform(0.3, 1.8))
    room *= random.uniform(0.1, 0.8) / np.linalg.norm(room)
    room[0] = 1
    bins_hz = np.fft.rfftfreq(rate, 1 / rate).clip(1)
    balance_db = np.interp(np.log(bins_hz), np.log(_BALANCE_HZ), random.normal(0, 4, 6))
    lead = rate // 50  # the balance rings ahead of the direct sound too
    response = np.fft.irfft(np.fft.rfft(np.roll(room, lead)) * 10 ** (balance_db / 20))
    wet = oaconvolve(signal, response.astype(np.float32))[lead : lead + len(signal)]
    wet *= random.uniform(0.1, 0.6) / (wet.std() + 1e-9)
    noise = wet.std() * 10 ** (random.uniform(-60, -25) / 20)
    return np.tanh(wet) + np.float32(noise) * random.standard_normal(len(wet), np.float32)


def _excerpts(song: LabelledSong, font: Path) -> list[Excerpt]:
    random = np.random.default_rng(zlib.crc32(song.name.encode()))
    score = read_score(song.midi, *song.beats())
    return list(filter(None, (_excerpt(score, font, random) for _ in range(_EXCERPTS))))


def _excerpt(score: Score, font: Path, random: np.random.Generator) -> Excerpt | None:
    """None if it is too short or silent."""
    arrangement = arranged(score, EXCERPT_S, random)
    with tempfile.NamedTemporaryFile(suffix=".mid") as file:
        arrangement.midi.save(file.name)
        signal = synthesize(Path(file.name), font, EXCERPT_S)
    if len(arrangement.beats_s) < FEWEST_BEATS or not signal.any():
        return None
    versions = signal, degraded(signal, random)
    return Excerpt([pitches_of(each).astype(np.float16) for each in versions], *arrangement[1:])
