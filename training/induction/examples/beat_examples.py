"""What the tapping network practises on: about 150 hours of takes, played by the sampler."""

import zlib
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pretty_midi
import soxr

from ....audio.voice.features import RATE as VOICE_RATE
from ....induction.beats.downbeats import usual_length
from ....induction.beats.network import tapping_cues
from ....induction.features.frames import half_rate_spectra
from ....progress import Progress
from ...datasets.game_midi import Tune, game_tunes, tune_score
from ...datasets.labelled_songs import LabelledSong
from ...datasets.music21_scores import classic, classic_paths
from ...process_pool import every_core
from ...synth.compound_meter import in_threes
from ...synth.humanize import loosened, reorchestrated, with_dynamics, with_rubato
from ...synth.rearrange import DRUMS, Score, arranged, is_strike, read_score
from ...synth.sampler import SAMPLER_RATE, Sampler, notes_of
from .covers import Repertoire
from .excerpts import FEWEST_BEATS, TAKE_S, roughened
from .rhythm_variants import Performance, restyled
from .training_data import Material

Source = Literal["pop", "genre", "piano", "game", "cover", "classic"]

_COVERS = 1200
_WALTZ_SEEDS = range(520, 600)
_SMALL_FONT = Path(pretty_midi.__file__).with_name("TimGM6mb.sf2")
_SMALL_FONT_CHANCE, _ROOM_CHANCE = 0.25, 0.6
_SENTENCES, _PHRASES = 12, 200


class _Habits(NamedTuple):
    """How many takes a score of three minutes gets, and the chance of each treatment."""

    takes: int
    in_threes: float
    reorchestrated: float
    rubato: float
    restyled: float
    sung: float


_HABITS: dict[Source, _Habits] = {
    "pop": _Habits(24, in_threes=0.07, reorchestrated=0.08, rubato=0.03, restyled=0.6, sung=0.3),
    "genre": _Habits(30, in_threes=0, reorchestrated=0.15, rubato=0.1, restyled=0.4, sung=0.15),
    "piano": _Habits(7, in_threes=0.1, reorchestrated=0.6, rubato=0.45, restyled=0.8, sung=0.15),
    "game": _Habits(18, in_threes=0.04, reorchestrated=0.1, rubato=0.06, restyled=0.5, sung=0.3),
    "cover": _Habits(9, in_threes=0.07, reorchestrated=0.05, rubato=0.06, restyled=0.6, sung=0.3),
    "classic": _Habits(14, in_threes=0, reorchestrated=1, rubato=0.9, restyled=0, sung=0),
}


class Exercise(NamedTuple):
    cues: np.ndarray
    """At half precision."""
    beats_s: np.ndarray
    firsts: np.ndarray


class Piece(NamedTuple):
    source: Source
    name: str
    origin: LabelledSong | Tune | Path | int
    """A cover's is its seed."""


def pieces(material: Material) -> list[Piece]:
    kinds: list[Literal["pop", "genre", "piano"]] = ["pop", "genre", "piano"]
    return [
        *(Piece(kind, song.name, song) for kind in kinds for song in material.songs(kind)),
        *(Piece("game", tune.name, tune) for tune in game_tunes()),
        *(Piece("classic", "-".join(path.parts[-3:]), path) for path in classic_paths()),
        *(Piece("cover", str(seed), seed) for seed in range(_COVERS)),
    ]


def exercises(
    material: Material, chosen: list[Piece], progress: Progress
) -> Iterator[tuple[Piece, list[Exercise]]]:
    """Played on every core, and kept."""
    # What all the workers need is made once, before they start.
    _repertoire(material)
    _sung_phrases(material)
    with every_core() as pool:
        played = pool.map(partial(_kept_exercises, material), chosen)
        for done, pair in enumerate(zip(chosen, played, strict=True)):
            progress(done / len(chosen), f"Playing {pair[0].source} {pair[0].name}")
            yield pair


def exercise_of(signal: np.ndarray, beats_s: np.ndarray, firsts: np.ndarray) -> Exercise:
    """Of a signal at SAMPLER_RATE."""
    return Exercise(tapping_cues(*half_rate_spectra(signal)).astype(np.float16), beats_s, firsts)


def _kept_exercises(material: Material, piece: Piece) -> list[Exercise]:
    name = f"{piece.source}/{piece.name}"

    def play() -> list[Exercise]:
        score = material.kept(f"scores/{name}", partial(_score, material, piece))
        if score is None:
            return []
        random, habits = np.random.default_rng(zlib.crc32(name.encode())), _HABITS[piece.source]
        count = max(1, round(habits.takes * min(np.ptp(score.beats_s), 300) / 180))
        scores = (_interpreted(score, piece.source, random) for _ in range(count))
        return list(filter(None, (_exercise(each, habits, material, random) for each in scores)))

    return material.kept(f"practice/{name}", play)


def _score(material: Material, piece: Piece) -> Score | None:
    if isinstance(piece.origin, LabelledSong):
        return read_score(piece.origin.midi, *piece.origin.beats())
    if isinstance(piece.origin, Tune):
        return tune_score(piece.origin)
    if isinstance(piece.origin, Path):
        return classic(piece.origin)
    repertoire, random = _repertoire(material), np.random.default_rng(piece.origin)
    return repertoire.waltz(random) if piece.origin in _WALTZ_SEEDS else repertoire.cover(random)


def _interpreted(score: Score, source: Source, random: np.random.Generator) -> Score:
    habits = _HABITS[source]
    if random.random() < habits.in_threes and usual_length(np.flatnonzero(score.firsts)) == 4:
        score = in_threes(score, random)
    if source == "classic":
        score = with_dynamics(score, random)
    if random.random() < habits.reorchestrated:
        score = reorchestrated(score, random)
    if random.random() < habits.rubato:
        drummed = any(is_strike(message) and message.channel == DRUMS for message in score.messages)
        score = with_rubato(score, random.uniform(0.1, 0.5 if drummed else 1.2), random)
    return score


def _exercise(
    score: Score, habits: _Habits, material: Material, random: np.random.Generator
) -> Exercise | None:
    """None if it is too short or silent."""
    arrangement = arranged(score, TAKE_S, random)
    if len(arrangement.beats_s) < FEWEST_BEATS:
        return None
    take = Performance(notes_of(arrangement.midi), arrangement.beats_s, arrangement.firsts)
    if random.random() < habits.restyled and not score.compound:
        take = restyled(take, _repertoire(material).drummings, random)
    beats_s, notes = take.beats_s, loosened(take.notes, 0.02 * random.random() ** 2, random)
    font = _SMALL_FONT if random.random() < _SMALL_FONT_CHANCE else material.font
    signal = _sampler(font, material.cache).played(notes, min(TAKE_S, beats_s[-1] + 4))
    if not signal.any():
        return None
    if random.random() < habits.sung:
        signal += signal.std() * _singing(len(signal), beats_s, _sung_phrases(material), random)
    if random.random() < _ROOM_CHANCE:
        signal = roughened(signal, random, SAMPLER_RATE)
    return exercise_of(signal, beats_s, take.firsts)


def _singing(
    length: int, beats_s: np.ndarray, phrases: list[np.ndarray], random: np.random.Generator
) -> np.ndarray:
    """Phrases that start on a beat and then go their own way, about as loud as a band of 1."""
    voice, free = np.zeros(length, np.float32), 0
    for start in (beats_s * SAMPLER_RATE).astype(int):
        if start >= free and random.random() < 0.4:
            phrase = phrases[random.integers(len(phrases))][: max(0, length - start)]
            voice[start : start + len(phrase)] = phrase
            free = start + len(phrase)
    return voice * np.float32(10 ** (random.uniform(-8, 2) / 20))


@cache
def _sung_phrases(material: Material) -> list[np.ndarray]:
    def sing() -> list[np.ndarray]:
        from ...synth.singers import spoken_sentences, sung_phrase

        random = np.random.default_rng(0)
        sentences = list(spoken_sentences(_SENTENCES, random))
        sung = (sung_phrase(sentences[n % len(sentences)], random, 1)[0] for n in range(_PHRASES))
        return [
            soxr.resample(phrase / phrase.std(), VOICE_RATE, SAMPLER_RATE).astype(np.float32)
            for phrase in sung
        ]

    return material.kept("phrases", sing)


@cache
def _sampler(font: Path, folder: Path) -> Sampler:
    return Sampler(font, folder / "samples")


_repertoire = cache(Repertoire)
