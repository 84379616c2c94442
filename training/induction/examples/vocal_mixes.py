"""Vocal and accompaniment stems, which the vowel network's training mixes.

The singers are actors' spoken lines, set to tunes by a vocoder, so their vowels are known.
"""

import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import scipy.fft
import soxr
from scipy.signal import oaconvolve

from ....audio import Audio, decode, mono
from ....audio.voice.features import RATE as VOICE_RATE
from ....errors import Refusal
from ....induction.features.frames import SPECTRUM_FPS, half_rate_spectra
from ....induction.features.spectrogram import RATE
from ....induction.form.vowel_net import VOWEL_SIZE, magnitudes_of
from ....progress import Progress, part_of
from ...process_pool import every_core
from ...synth.fluidsynth import synthesize
from ...synth.sampler import SAMPLER_RATE
from .excerpts import degraded
from .training_data import TrainingData

T = TypeVar("T")

_SHARED = Path("/usr/share")
_SPEECH = "games/fillets-ng/sound/*/??/*.ogg"
# Each of Debian's packages, and where it puts its recorded music.
_MUSIC = {
    "drascula-music": "scummvm/drascula/audio/*.ogg",
    "fretsonfire-songs-muldjord": "games/fretsonfire/data/songs/muldjord/*/*.ogg",
    "fretsonfire-songs-sectoid": "games/fretsonfire/data/songs/sectoid/*/*.ogg",
    "hyperrogue-music": "hyperrogue/music/*.ogg",
    "singularity-music": "games/singularity/music/*.ogg",
    "supertux-data": "games/supertux2/music/*/*.ogg",
    "wesnoth-1.16-music": "games/wesnoth/1.16/data/core/music/*.ogg",
    "xmoto-data": "games/xmoto/Textures/Musics/*.ogg",
}
_LINE_S, _FEWEST_SYLLABLES = (2, 8), 5
_TUNES_A_LINE, _SPOKEN_PROBABILITY = 2, 0.25
_PIANOS = 20
_PIECE_S, _CLIP_S, _CLIP_HOP_S = 200, 12, 20
_VOWEL_BANDS, _VOWEL_HZ = 32, (200, 7400)
_SUNG_POWER, _PLAIN_POWER = 0.02, 0.05  # of a phrase's mean


class Sung(NamedTuple):
    """At SPECTRUM_FPS and half precision."""

    magnitudes: np.ndarray
    truth: np.ndarray
    """Whether a word is sung, and then its vowel."""


def sung_stems(data: TrainingData, progress: Progress, shared: Path = _SHARED) -> list[Sung]:
    lines = sorted(shared.glob(_SPEECH))
    if not lines:
        raise Refusal(
            "The singers are made from the spoken lines of a game. "
            "On Debian: apt install fillets-ng-data-cs fillets-ng-data-nl"
        )
    return _made(data, "singers", _sung, lines, progress)


def band_stems(data: TrainingData, progress: Progress, shared: Path = _SHARED) -> list[np.ndarray]:
    """Magnitudes of clips: of the labelled songs, and of the games' music that is installed."""
    songs = data.songs("pop", "genre") + data.songs("piano")[:_PIANOS]
    recorded = [path for pattern in _MUSIC.values() for path in sorted(shared.glob(pattern))]
    clips, scores = partial(_clips, data.font), [song.midi for song in songs]
    return [
        *_made(data, "bands", clips, scores, part_of(progress, 0, 0.5)),
        *_made(data, "bands", clips, recorded, part_of(progress, 0.5, 1)),
    ]


def truth_of(envelope: np.ndarray) -> np.ndarray:
    """`Sung.truth`, from the vocoder's power in each frame and bin."""
    bins_hz = np.linspace(0, VOICE_RATE / 2, envelope.shape[1])
    low_hz, high_hz = _VOWEL_HZ
    corners_hz = np.geomspace(low_hz + 700, high_hz + 700, _VOWEL_BANDS + 2) - 700  # as mels
    bank = np.array(
        [np.interp(bins_hz, corners_hz[n : n + 3], [0, 1, 0]) for n in range(_VOWEL_BANDS)]
    )
    bands = envelope @ (bank.T / bank.sum(axis=1))
    bands = bands / bands.mean() + 1e-6
    power = bands @ (1 + np.arange(_VOWEL_BANDS) / 4) ** 1.5  # so that consonants count
    power /= power[power > 1e-3 * power.max()].mean()
    presence = power / (power + _PLAIN_POWER)
    levels = np.log(bands + 1e-4 * bands.max(axis=1, keepdims=True))
    vowels = np.asarray(scipy.fft.dct(levels, norm="ortho"))[:, :VOWEL_SIZE]
    # What the whole phrase shares is the singer and the microphone, and not the words.
    vowels -= np.average(vowels, axis=0, weights=presence)
    return np.column_stack([power > _SUNG_POWER, vowels * presence[:, None]])


_Maker = Callable[[Path, np.random.Generator], Iterator[T]]


def _made(
    data: TrainingData, kind: str, make: _Maker[T], paths: list[Path], progress: Progress
) -> list[T]:
    """From each file, on every core, and cached."""
    stems = []
    with every_core() as pool:
        for done, some in enumerate(pool.map(partial(_cached, data, kind, make), paths)):
            progress(done / len(paths), f"Recording {kind}")
            stems += some
    return stems


def _cached(data: TrainingData, kind: str, make: _Maker[T], path: Path) -> list[T]:
    name = "-".join(path.parts[-2:] if path.suffix == ".mid" else path.parts[-3:])
    random = np.random.default_rng(zlib.crc32(name.encode()))
    return data.cached(f"stems/{kind}/{name}", lambda: list(make(path, random)))


def _sung(path: Path, random: np.random.Generator) -> Iterator[Sung]:
    from ...synth import singers  # needs the `train` extra

    audio = _readable(path)
    if not audio or not _LINE_S[0] < audio.duration_s < _LINE_S[1]:
        return
    speech = soxr.resample(mono(audio), audio.rate, VOICE_RATE)
    sentence = singers.syllables_of(speech)
    if len(sentence) < _FEWEST_SYLLABLES:
        return
    thinned = slice(None, None, singers.FRAMES_PER_S // SPECTRUM_FPS)
    for _ in range(_TUNES_A_LINE):
        phrase = singers.set_to_a_tune(sentence, random)
        takes = singers.sung_takes(phrase, random, random.choice([1, 1, 1, 2, 3]))
        yield _produced(takes, phrase.envelope[thinned], random)
    if random.random() < _SPOKEN_PROBABILITY:  # as a rap, and with no trace of the vocoder
        faster = soxr.resample(speech, VOICE_RATE * random.uniform(0.92, 1.2), VOICE_RATE)
        yield _produced([faster], singers.envelope_of(faster)[thinned], random)


def _produced(takes: list[np.ndarray], envelope: np.ndarray, random: np.random.Generator) -> Sung:
    """As a studio would mix it, with drive, an echo and a room, and then a rest."""
    dry = np.pad(takes[0], (0, int(random.uniform(0.1, 1.2) * VOICE_RATE)))
    for take in takes[1:]:
        dry[random.integers(600) :][: len(take)] += random.uniform(0.3, 0.9) * take
    dry = soxr.resample(dry / dry.std(), VOICE_RATE, SAMPLER_RATE)
    if random.random() < 0.25:
        dry = np.tanh(dry * random.uniform(0.2, 1))
    length = int(random.uniform(0.4, 2.5) * SAMPLER_RATE)
    room = random.standard_normal(length) * np.exp(-7 * np.arange(length) / length)
    room *= 10 ** (random.uniform(-22, -3) / 20) / np.linalg.norm(room)
    room[0] = 1
    if random.random() < 0.25:
        room[int(random.uniform(0.08, 0.39) * SAMPLER_RATE)] = random.uniform(0.1, 0.35)
    magnitudes = _magnitudes(oaconvolve(dry, room)[: len(dry)])
    truth = np.pad(truth_of(envelope), ((0, len(magnitudes)), (0, 0)))[: len(magnitudes)]
    return Sung(magnitudes, truth.astype(np.float16))


def _clips(font: Path, path: Path, random: np.random.Generator) -> Iterator[np.ndarray]:
    """Each at another speed, and half of them in a room."""
    if path.suffix == ".mid":
        signal, rate = synthesize(path, font, _PIECE_S), RATE
    elif audio := _readable(path):
        signal, rate = mono(audio)[: _PIECE_S * audio.rate], audio.rate
    else:
        return
    for start in range(0, len(signal) - _CLIP_S * rate, _CLIP_HOP_S * rate):
        clip = signal[start:][: _CLIP_S * rate]
        clip = soxr.resample(clip, rate * random.uniform(0.85, 1.18), SAMPLER_RATE, "LQ")
        if clip.std() > 1e-3:
            yield _magnitudes(degraded(clip, random, SAMPLER_RATE) if random.integers(2) else clip)


def _readable(path: Path) -> Audio | None:
    try:
        return decode(path)
    except Refusal:  # a few of the games' files are empty or damaged
        return None


def _magnitudes(signal: np.ndarray) -> np.ndarray:
    return magnitudes_of(*half_rate_spectra(signal)).astype(np.float16)
