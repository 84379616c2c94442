"""Short takes of the labelled songs, each arranged anew, and heard both clean and in a room."""

import tempfile
import zlib
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import oaconvolve

from ...progress import Progress, silent
from ..bars import usual_length
from ..frames import Frames, listen, plain_spectra
from ..spectra import RATE
from .arranging import Arrangement, Score, arranged, read_score
from .compound import in_threes
from .covers import Repertoire
from .material import Material
from .songs import Kind, LabelledSong
from .synthesis import synthesize

_TAKE_S = 48
_TAKES: dict[Kind, int] = {"pop": 9, "genre": 7, "piano": 1}
_COVER_BATCHES, _COVERS_A_BATCH = 30, 20
_COMPOUND_TAKES, _WALTZ_TAKES = 240, 100
_FEWEST_BEATS = 16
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


class TrackedTake(NamedTuple):
    """A take that the tracker has heard too."""

    frames: Frames
    beats_s: np.ndarray
    downbeats_s: np.ndarray


def takes_of(
    material: Material, songs: list[LabelledSong], progress: Progress
) -> dict[LabelledSong, list[Take]]:
    takes = {}
    for done, song in enumerate(songs):
        progress(done / len(songs), f"Arranging {song.name}")
        takes[song] = material.kept(f"takes/{song.name}", partial(_takes, song, material.font))
    return takes


def cover_takes(material: Material, progress: Progress) -> Iterator[Take]:
    """One take of each of some hundred covers."""
    repertoire = cache(partial(Repertoire, material))

    def batch(seed: int) -> list[Take]:
        random = np.random.default_rng(seed)
        covers = filter(None, (repertoire().cover(random) for _ in range(_COVERS_A_BATCH)))
        return list(filter(None, (_take(score, material.font, random) for score in covers)))

    for seed in range(_COVER_BATCHES):
        progress(seed / _COVER_BATCHES, "Playing covers")
        yield from material.kept(f"covers/{seed}", partial(batch, seed))


def triple_takes(material: Material, progress: Progress) -> Iterator[TrackedTake]:
    """Takes in 6/8 and 12/8, and the waltzes to tell them from. Half are heard in a room."""
    repertoire = cache(partial(Repertoire, material))
    songs = material.songs("pop", "piano")

    def take(seed: int) -> TrackedTake | None:
        random = np.random.default_rng(seed)
        if seed >= _COMPOUND_TAKES:
            score = repertoire().waltz(random)
        else:
            song = songs[random.integers(len(songs))]
            score = read_score(song.midi, *song.beats()) if seed % 2 else repertoire().cover(random)
            in_four = score and usual_length(np.flatnonzero(score.firsts)) == 4
            score = in_threes(score, random) if score and in_four else None
        return score and _tracked_take(score, material.font, random)

    count = _COMPOUND_TAKES + _WALTZ_TAKES
    for seed in range(count):
        progress(seed / count, "Playing in 6/8 and 3/4")
        if found := material.kept(f"triple/{seed}", partial(take, seed)):
            yield found


def sound_of(signal: np.ndarray) -> Sound:
    return Sound(*(series.astype(np.float16) for series in plain_spectra(signal)))


def roughened(signal: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """With a room, another balance of bass and treble, saturation and some noise."""
    times_s = np.arange(RATE) / RATE
    room = random.standard_normal(RATE) * 10 ** (-3 * times_s / random.uniform(0.3, 1.8))
    room *= random.uniform(0.1, 0.8) / np.linalg.norm(room)
    room[0] = 1
    bins_hz = np.fft.rfftfreq(RATE, 1 / RATE).clip(1)
    balance_db = np.interp(np.log(bins_hz), np.log(_BALANCE_HZ), random.normal(0, 4, 6))
    lead = RATE // 50  # the balance rings ahead of the direct sound too
    response = np.fft.irfft(np.fft.rfft(np.roll(room, lead)) * 10 ** (balance_db / 20))
    heard = oaconvolve(signal, response.astype(np.float32))[lead : lead + len(signal)]
    heard *= random.uniform(0.1, 0.6) / (heard.std() + 1e-9)
    noise = heard.std() * 10 ** (random.uniform(-60, -25) / 20)
    return np.tanh(heard) + np.float32(noise) * random.standard_normal(len(heard), np.float32)


def _takes(song: LabelledSong, font: Path) -> list[Take]:
    random = np.random.default_rng(zlib.crc32(song.name.encode()))
    score = read_score(song.midi, *song.beats())
    return list(filter(None, (_take(score, font, random) for _ in range(_TAKES[song.kind]))))


def _take(score: Score, font: Path, random: np.random.Generator) -> Take | None:
    arrangement = arranged(score, _TAKE_S, random)
    if (signal := _played(arrangement, font)) is None:
        return None
    return Take([sound_of(signal), sound_of(roughened(signal, random))], *arrangement[1:])


def _tracked_take(score: Score, font: Path, random: np.random.Generator) -> TrackedTake | None:
    arrangement = arranged(score, _TAKE_S, random)
    if (signal := _played(arrangement, font)) is None:
        return None
    heard = roughened(signal, random) if random.random() < 0.5 else signal
    beats_s = arrangement.beats_s
    return TrackedTake(listen(heard, RATE, silent), beats_s, beats_s[arrangement.firsts])


def _played(arrangement: Arrangement, font: Path) -> np.ndarray | None:
    """None if it is too short or silent."""
    with tempfile.NamedTemporaryFile(suffix=".mid") as file:
        arrangement.midi.save(file.name)
        signal = synthesize(Path(file.name), font, _TAKE_S)
    return signal if len(arrangement.beats_s) >= _FEWEST_BEATS and signal.any() else None
