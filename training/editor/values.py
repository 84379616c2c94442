"""The rules of the phrase grammar that are drawn by code: numbers, times, chords and keys."""

import random
import string
from collections.abc import Callable, Mapping, Sequence

from ...program import clock
from .templates import Phrase

_ROOTS = [*"CDEFGAB" * 3, "Bb", "Eb", "Ab", "Db", "Gb", "F#", "C#", "G#", "Bb", "Eb", "Ab", "D#"]
_QUALITIES = [
    *[""] * 16, *["m"] * 11, "7", "7", "7", "m7", "m7", "maj7", "maj7",
    "sus4", "sus2", "dim", "aug", "6", "9", "add9", "m7b5", "5",
]  # fmt: skip
_DEGREES = [
    "I", "I", "ii", "iii", "IV", "IV", "V", "V", "vi", "vi",
    "i", "iv", "v", "VI", "VII", "III", "bVII", "V7",
]  # fmt: skip

Draw = Callable[[random.Random], Phrase]


def _number(choices: Sequence[int]) -> Draw:
    def draw(rng: random.Random) -> Phrase:
        n = str(rng.choice(choices))
        # Other numbers reach the model as digits however they were written.
        return Phrase("one" if n == "1" and rng.random() < 0.4 else n, n)

    return draw


def _same(draw_text: Callable[[random.Random], str]) -> Draw:
    def draw(rng: random.Random) -> Phrase:
        text = draw_text(rng)
        return Phrase(text, text)

    return draw


def _level(rng: random.Random) -> Phrase:
    if rng.random() < 0.07:  # Out of range: the model copies it, and the validator says so.
        level = str(rng.choice([11, 11, 12, 13, 14, 15, 20, 25, 50, 100, -1, -2, -3, -5]))
        return Phrase(level, level)
    words, meaning = _number(range(11))(rng)
    return Phrase(words + rng.choice([""] * 18 + [" out of 10", "/10"]), meaning)


def _chord(rng: random.Random) -> str:
    bass = f"/{rng.choice(_ROOTS)}" if rng.random() < 0.04 else ""
    return rng.choice(_ROOTS) + rng.choice(_QUALITIES) + bass


def _lone_chord(rng: random.Random) -> Phrase:
    chord = _key(rng).meaning if rng.random() < 0.4 else _chord(rng)
    return Phrase(chord, chord)


def _chords(rng: random.Random) -> Phrase:
    count = rng.choice([2, 2, 3, 4, 4, 4, 4, 4, 5, 6, 8])
    if rng.random() < 0.1:
        degrees = " ".join(rng.choices(_DEGREES, k=min(count, 4)))
        return Phrase(degrees, degrees)
    chords = [_chord(rng) for _ in range(count)]
    last_separator = rng.choice([" "] * 8 + [" and ", " then ", ", then "])
    words = " ".join(chords[:-1]) + last_separator + chords[-1]
    if rng.random() < 0.1:
        words = rng.choice([" to ", " then ", " / "]).join(chords)
    return Phrase(words.lower() if rng.random() < 0.06 else words, " ".join(chords))


def _key(rng: random.Random) -> Phrase:
    key = rng.choice(_ROOTS) + rng.choice(["", "m", "maj"])
    return Phrase(key, key)


def _letter(rng: random.Random) -> Phrase:
    letter = rng.choice("AAABBBCCCDDDEEFFGHJKQXZ")
    return Phrase(letter.lower() if rng.random() < 0.08 else letter, letter)


def _gibberish(rng: random.Random) -> str:
    return " ".join(
        "".join(rng.choices(string.ascii_lowercase, k=rng.randint(2, 7)))
        for _ in range(rng.randint(1, 3))
    )


VALUES: Mapping[str, Draw] = {
    "index": _number([1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 5]),
    "count": _number([*range(1, 11), *range(1, 16)]),
    "few": _number([2, 2, 2, 3, 3, 4]),
    "step": _number([1, 2, 2, 3, 3, 4, 5]),
    "length": _number(
        [2, 2, 4, 4, 4, 4, 8, 8, 8, 8, 16, 16, 3, 5, 6, 6, 7, 10, 12, 12, 20, 24, 32]
    ),
    "bar": _number([1] * 8 + [*range(1, 66), *range(1, 130, 4), 200, 300]),
    "later_bar": _number([*range(2, 100), *range(4, 140, 4), *range(4, 68, 4), 210, 250, 500]),
    "semitones": _number([2, 2, 2, 3, 3, 4, 5, 6, 7, 8, 9, 12]),
    "bpm": _number([*range(60, 181), *range(60, 200, 5), *range(60, 200, 10), 10, 20, 400, 900]),
    "amount": _number([2, 3, 4, 5, 5, 6, 8, 10, 10, 12, 15, 20, 25, 30]),
    "level": _level,
    "clock": _same(lambda rng: clock(rng.choice([rng.randrange(300), 5 * rng.randrange(50)]))),
    "duration": _same(lambda rng: clock(rng.choice([5, 10, 15]) * rng.randint(1, 20))),
    "chord": _lone_chord,
    "chords": _chords,
    "key": _key,
    "letter": _letter,
    "gibberish": _same(_gibberish),
}
