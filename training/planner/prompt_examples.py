"""Prompts with the song-level traits that go with them. None of them comes with a whole program."""

import ast
import math
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...planner.vocabulary import STYLE_NAMES, TEMPO_KNOTS, meter_class, tempo_class
from ...program import GROOVES, MAX_LEVEL
from ...renderer.score import STYLES
from ..datasets.annotations import read_corpus
from .corpora import table
from .lexicon import GENRES, MOODS, PACES, SCENES, TEMPO_CURVES, Meaning

Label = tuple[int, float]  # a class, and the confidence in it

_GUESS = 0.25  # the confidence in a trait that the words only suggest
_MUSICCAPS_CONFIDENCE = 0.6
_NOUNS = ("music", "song", "track", "tune", "piece", "theme", "instrumental", "melody", "", "", "")
_OPENINGS = (
    *("a", "a", "some", "make a", "compose a", "I need a", "write me a", "something"),
    *("", "", ""),
)
_ASIDES = (
    *("one minute long", "30 seconds", "about two minutes", "in the key of G", "please"),
    *("with a catchy melody", "with a clear ending", "no vocals", "with a chorus and a bridge"),
    *("with strings", "with guitar", "with flute", "with piano", "with saxophone", "with synths"),
)


@dataclass
class LabelledPrompt:
    traits: dict[str, Label]
    text: str = ""
    video: np.ndarray | None = None
    audio: np.ndarray | None = None
    tempo_knots: np.ndarray = field(default_factory=lambda: np.zeros(TEMPO_KNOTS))


def written_captions(count: int, rng: random.Random) -> Iterator[LabelledPrompt]:
    """Each word of the lexicon alone, and then `count` captions that combine them."""
    for group, meanings in enumerate((GENRES, MOODS, SCENES)):
        for meaning in meanings:
            genre, mood, scene = [meaning if index == group else None for index in range(3)]
            for word in meaning.words:
                yield LabelledPrompt(traits_of(genre, mood, scene, None, rng), word)
    for _ in range(count):
        yield _caption(rng)


def _caption(rng: random.Random) -> LabelledPrompt:
    genre = mood = scene = None
    while not (genre or mood or scene):
        genre = _pick(GENRES, rng) if rng.random() < 0.55 else None
        mood = _pick(MOODS, rng) if rng.random() < 0.55 else None
        scene = _pick(SCENES, rng) if rng.random() < 0.3 else None
    pace = rng.choice(list(PACES)) if rng.random() < 0.22 else None
    adjectives = rng.sample(mood.words, rng.choice((1, 1, 2))) if mood else []
    adjectives += [rng.choice(PACES[pace])] if pace else []
    rng.shuffle(adjectives)
    words = [rng.choice(_OPENINGS), rng.choice((", ", " ", " and ")).join(adjectives)]
    words += [rng.choice(genre.words) if genre else "", rng.choice(_NOUNS)]
    if scene:
        words += [
            rng.choice(("for", "for", "about", "like", "to go with")),
            rng.choice(scene.words),
        ]
    if rng.random() < 0.2:
        words.append(rng.choice(_ASIDES))
    prompt = LabelledPrompt(traits_of(genre, mood, scene, pace, rng))
    if rng.random() < 0.05:
        change = rng.choice(list(TEMPO_CURVES))
        words.append(rng.choice(TEMPO_CURVES[change]))
        prompt.tempo_knots = np.linspace(-change / 2, change / 2, TEMPO_KNOTS)
    prompt.text = " ".join(filter(None, words))
    return prompt


def _pick(meanings: Sequence[Meaning], rng: random.Random) -> Meaning:
    return rng.choices(meanings, [len(meaning.words) ** 0.7 for meaning in meanings])[0]


def traits_of(
    genre: Meaning | None,
    mood: Meaning | None,
    scene: Meaning | None,
    pace: tuple[int, int] | None,
    rng: random.Random,
) -> dict[str, Label]:
    """The genre decides the band and the beat, the mood the mode, and a pace the tempo."""
    setting, feeling = genre or scene or mood, mood or scene or genre
    assert setting and feeling
    style = rng.choice(setting.styles)
    tempo = rng.uniform(*(pace or setting.tempos))
    if not pace:
        tempo *= (sum(feeling.tempos) / sum(setting.tempos)) ** (0.2 if genre else 0.5)
    energy = 0.4 * setting.energy + 0.6 * feeling.energy + rng.gauss(0, 0.4)
    energy += 2 * math.log(tempo / (sum(setting.tempos) / 2)) if pace else 0
    groove = rng.choice(setting.grooves or (STYLES[style].home_groove,))
    if energy < 4.5 and style == "cinematic":
        groove = "none"
    undecided = 0.25 < feeling.minor < 0.75
    minor = rng.random() < ((scene or setting).minor if undecided else feeling.minor)
    meter = "3/4" if style == "waltz" else rng.choice(setting.meters)
    return {
        "style": (STYLE_NAMES.index(style), 1.0 if genre or scene else 2 * _GUESS),
        "meter": (meter_class(meter), 1.0),
        "tempo": (tempo_class(tempo), 1.0),
        "minor": (int(minor), 1.0),
        "groove": (GROOVES.index(groove), 1.0),
        "energy": (min(MAX_LEVEL - 1, max(1, round(energy))), 1.0),
    }


def musiccaps(folder: Path, *, held_out: bool) -> Iterator[tuple[str, list[str]]]:
    """MusicCaps' captions, each with its writer's list of aspects. A fifth are held out."""
    for text in read_corpus(folder, "musiccaps").values():
        for number, row in enumerate(table(text)):
            if "aspect_list" in row and (number % 5 == 0) == held_out:
                yield (
                    row["caption"],
                    [aspect.lower() for aspect in ast.literal_eval(row["aspect_list"])],
                )


def musiccaps_captions(folder: Path, rng: random.Random) -> Iterator[LabelledPrompt]:
    """People's own descriptions of music, labelled by the lexicon's words among their aspects."""
    for caption, aspects in musiccaps(folder, held_out=False):
        genre, mood = (_named_in(aspects, meanings) for meanings in (GENRES, MOODS))
        pace = next((pace for pace, words in PACES.items() if set(words) & set(aspects)), None)
        if sum(map(bool, (genre, mood, pace))) >= 2:
            traits = traits_of(genre, mood, None, pace, rng)
            discounted = {
                name: (c, _MUSICCAPS_CONFIDENCE * confidence)
                for name, (c, confidence) in traits.items()
            }
            yield LabelledPrompt(discounted, caption)


def _named_in(aspects: list[str], meanings: Sequence[Meaning]) -> Meaning | None:
    """The meaning that most aspects name. An instrument alone does not name a genre."""
    bare = [re.sub(r" (music|song|mood|feel)$", "", aspect) for aspect in aspects]
    named = [word for word in bare if word not in ("piano", "acoustic guitar", "choir")]
    best = max(meanings, key=lambda meaning: sum(word in meaning.words for word in named))
    return best if set(best.words) & set(named) else None
