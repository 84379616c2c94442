"""The beat tracker's training examples: about 150 hours of excerpts, played by the sampler."""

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
from ....induction.beats.network import beat_features
from ....induction.features.frames import half_rate_spectra
from ....progress import Progress
from ...datasets.game_midi import Tune, game_tunes, tune_score
from ...datasets.labelled_songs import LabelledSong
from ...datasets.music21_scores import classic, classic_paths
from ...process_pool import every_core
from ...synth.compound_meter import in_threes
from ...synth.humanize import loosened, reorchestrated, with_dynamics, with_rubato
from ...synth.rearrange import Score, arranged, read_score
from ...synth.sampler import SAMPLER_RATE, Sampler, notes_of
from .covers import Repertoire
from .excerpts import EXCERPT_S, FEWEST_BEATS, degraded
from .rhythm_variants import Performance, restyled
from .training_data import TrainingData

Source = Literal["pop", "genre", "piano", "game", "cover", "classic"]

_COVERS = 1200
_WALTZ_SEEDS = range(520, 600)
_SMALL_FONT = Path(pretty_midi.__file__).with_name("TimGM6mb.sf2")
_SMALL_FONT_PROBABILITY, _ROOM_PROBABILITY = 0.25, 0.6
_SENTENCES, _PHRASES = 12, 200


class _Recipe(NamedTuple):
    """How many excerpts a score of three minutes gets, and each augmentation's probability."""

    excerpts: int
    in_threes: float
    reorchestrated: float
    rubato: float
    restyled: float
    sung: float


_RECIPES: dict[Source, _Recipe] = {
    "pop": _Recipe(24, in_threes=0.07, reorchestrated=0.08, rubato=0.03, restyled=0.6, sung=0.3),
    "genre": _Recipe(30, in_threes=0, reorchestrated=0.15, rubato=0.1, restyled=0.4, sung=0.15),
    "piano": _Recipe(7, in_threes=0.1, reorchestrated=0.6, rubato=0.45, restyled=0.8, sung=0.15),
    "game": _Recipe(18, in_threes=0.04, reorchestrated=0.1, rubato=0.06, restyled=0.5, sung=0.3),
    "cover": _Recipe(9, in_threes=0.07, reorchestrated=0.05, rubato=0.06, restyled=0.6, sung=0.3),
    "classic": _Recipe(14, in_threes=0, reorchestrated=1, rubato=0.9, restyled=0, sung=0),
}


class BeatExample(NamedTuple):
    inputs: np.ndarray
    """At half precision."""
    beats_s: np.ndarray
    is_downbeat: np.ndarray


class Piece(NamedTuple):
    source: Source
    name: str
    origin: LabelledSong | Tune | Path | int
    """A cover's is its seed."""


def pieces(data: TrainingData) -> list[Piece]:
    kinds: list[Literal["pop", "genre", "piano"]] = ["pop", "genre", "piano"]
    return [
        *(Piece(kind, song.name, song) for kind in kinds for song in data.songs(kind)),
        *(Piece("game", tune.name, tune) for tune in game_tunes()),
        *(Piece("classic", "-".join(path.parts[-3:]), path) for path in classic_paths()),
        *(Piece("cover", str(seed), seed) for seed in range(_COVERS)),
    ]


def synthesized_examples(
    data: TrainingData, chosen: list[Piece], progress: Progress
) -> Iterator[tuple[Piece, list[BeatExample]]]:
    """Played on every core, and cached."""
    # What all the workers need is made once, before they start.
    _repertoire(data)
    _sung_phrases(data)
    with every_core() as pool:
        played = pool.map(partial(_cached_examples, data), chosen)
        for done, pair in enumerate(zip(chosen, played, strict=True)):
            progress(done / len(chosen), f"Playing {pair[0].source} {pair[0].name}")
            yield pair


def example_of(signal: np.ndarray, beats_s: np.ndarray, is_downbeat: np.ndarray) -> BeatExample:
    """Of a signal at SAMPLER_RATE."""
    inputs = beat_features(*half_rate_spectra(signal))
    return BeatExample(inputs.astype(np.float16), beats_s, is_downbeat)


def _cached_examples(data: TrainingData, piece: Piece) -> list[BeatExample]:
    name = f"{piece.source}/{piece.name}"

    def play() -> list[BeatExample]:
        score = data.cached(f"scores/{name}", partial(_score, data, piece))
        if score is None:
            return []
        random, recipe = np.random.default_rng(zlib.crc32(name.encode())), _RECIPES[piece.source]
        count = max(1, round(recipe.excerpts * min(np.ptp(score.beats_s), 300) / 180))
        scores = (_interpreted(score, piece.source, random) for _ in range(count))
        return list(filter(None, (_example(each, recipe, data, random) for each in scores)))

    return data.cached(f"examples/{name}", play)


def _score(data: TrainingData, piece: Piece) -> Score | None:
    if isinstance(piece.origin, LabelledSong):
        return read_score(piece.origin.midi, *piece.origin.beats())
    if isinstance(piece.origin, Tune):
        return tune_score(piece.origin)
    if isinstance(piece.origin, Path):
        return classic(piece.origin)
    repertoire, random = _repertoire(data), np.random.default_rng(piece.origin)
    return repertoire.waltz(random) if piece.origin in _WALTZ_SEEDS else repertoire.cover(random)


def _interpreted(score: Score, source: Source, random: np.random.Generator) -> Score:
    recipe = _RECIPES[source]
    if random.random() < recipe.in_threes and usual_length(np.flatnonzero(score.is_downbeat)) == 4:
        score = in_threes(score, random)
    if source == "classic":
        score = with_dynamics(score, random)
    if random.random() < recipe.reorchestrated:
        score = reorchestrated(score, random)
    if random.random() < recipe.rubato:
        score = with_rubato(score, random.uniform(0.1, 0.5 if score.has_drums else 1.2), random)
    return score


def _example(
    score: Score, recipe: _Recipe, data: TrainingData, random: np.random.Generator
) -> BeatExample | None:
    """None if it is too short or silent."""
    arrangement = arranged(score, EXCERPT_S, random)
    if len(arrangement.beats_s) < FEWEST_BEATS:
        return None
    excerpt = Performance(notes_of(arrangement.midi), arrangement.beats_s, arrangement.is_downbeat)
    if random.random() < recipe.restyled and not score.compound:
        excerpt = restyled(excerpt, _repertoire(data).drummings, random)
    beats_s, notes = excerpt.beats_s, loosened(excerpt.notes, 0.02 * random.random() ** 2, random)
    font = _SMALL_FONT if random.random() < _SMALL_FONT_PROBABILITY else data.font
    signal = _sampler(font, data.cache).played(notes, min(EXCERPT_S, beats_s[-1] + 4))
    if not signal.any():
        return None
    if random.random() < recipe.sung:
        signal += signal.std() * _singing(len(signal), beats_s, _sung_phrases(data), random)
    if random.random() < _ROOM_PROBABILITY:
        signal = degraded(signal, random, SAMPLER_RATE)
    return example_of(signal, beats_s, excerpt.is_downbeat)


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
def _sung_phrases(data: TrainingData) -> list[np.ndarray]:
    def sing() -> list[np.ndarray]:
        from ...synth.singers import spoken_sentences, sung_phrase

        random = np.random.default_rng(0)
        sentences = list(spoken_sentences(_SENTENCES, random))
        sung = (sung_phrase(sentences[n % len(sentences)], random, 1)[0] for n in range(_PHRASES))
        return [
            soxr.resample(phrase / phrase.std(), VOICE_RATE, SAMPLER_RATE).astype(np.float32)
            for phrase in sung
        ]

    return data.cached("phrases", sing)


@cache
def _sampler(font: Path, folder: Path) -> Sampler:
    return Sampler(font, folder / "samples")


_repertoire = cache(Repertoire)
