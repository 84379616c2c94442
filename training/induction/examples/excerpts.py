"""Short takes of the labelled songs, each arranged anew, and heard both clean and in a room."""

import tempfile
import zlib
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import oaconvolve

from ....induction.features.frames import plain_spectra
from ....induction.features.spectrogram import RATE
from ....progress import Progress
from ...datasets.labelled_songs import LabelledSong
from ...synth.fluidsynth import synthesize
from ...synth.rearrange import Score, arranged, read_score
from .training_data import Material

TAKE_S = 48
FEWEST_BEATS = 16

_TAKES = 9  # of each song
_BALANCE_HZ = (40, 120, 400, 1500, 5000, 16000)


class Sound(NamedTuple):
    """Those series of `Frames`, at half precision."""

    timbre: np.ndarray
    notes: np.ndarray
    pitches: np.ndarray


class Take(NamedTuple):
    """The fields after `sounds` are those of its `Arrangement`."""

    sounds: list[Sound]
    beats_s: np.ndarray
    firsts: np.ndarray
    origins: np.ndarray
    semitones: int
    notes: np.ndarray


def takes_of(
    material: Material, songs: list[LabelledSong], progress: Progress
) -> dict[LabelledSong, list[Take]]:
    takes = {}
    for done, song in enumerate(songs):
        progress(done / len(songs), f"Arranging {song.name}")
        takes[song] = material.kept(f"takes/{song.name}", partial(_takes, song, material.font))
    return takes


def _sound_of(signal: np.ndarray) -> Sound:
    return Sound(*(series.astype(np.float16) for series in plain_spectra(signal)))


def roughened(signal: np.ndarray, random: np.random.Generator, rate: int = RATE) -> np.ndarray:
    """With a room, another balance of bass and treble, saturation and some noise."""
    times_s = np.arange(rate) / rate
    room = random.standard_normal(rate) * 10 ** (-3 * times_s / random.uniform(0.3, 1.8))
    room *= random.uniform(0.1, 0.8) / np.linalg.norm(room)
    room[0] = 1
    bins_hz = np.fft.rfftfreq(rate, 1 / rate).clip(1)
    balance_db = np.interp(np.log(bins_hz), np.log(_BALANCE_HZ), random.normal(0, 4, 6))
    lead = rate // 50  # the balance rings ahead of the direct sound too
    response = np.fft.irfft(np.fft.rfft(np.roll(room, lead)) * 10 ** (balance_db / 20))
    heard = oaconvolve(signal, response.astype(np.float32))[lead : lead + len(signal)]
    heard *= random.uniform(0.1, 0.6) / (heard.std() + 1e-9)
    noise = heard.std() * 10 ** (random.uniform(-60, -25) / 20)
    return np.tanh(heard) + np.float32(noise) * random.standard_normal(len(heard), np.float32)


def _takes(song: LabelledSong, font: Path) -> list[Take]:
    random = np.random.default_rng(zlib.crc32(song.name.encode()))
    score = read_score(song.midi, *song.beats())
    return list(filter(None, (_take(score, font, random) for _ in range(_TAKES))))


def _take(score: Score, font: Path, random: np.random.Generator) -> Take | None:
    """None if it is too short or silent."""
    arrangement = arranged(score, TAKE_S, random)
    with tempfile.NamedTemporaryFile(suffix=".mid") as file:
        arrangement.midi.save(file.name)
        signal = synthesize(Path(file.name), font, TAKE_S)
    if len(arrangement.beats_s) < FEWEST_BEATS or not signal.any():
        return None
    return Take([_sound_of(signal), _sound_of(roughened(signal, random))], *arrangement[1:])
