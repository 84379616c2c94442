"""Chords and keys as musicians write them."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

NO_CHORD = "N"
MAX_CHORDS_PER_BAR = 12

_LETTERS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_ACCIDENTALS = {"": 0, "#": 1, "b": -1}
_SHARP_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_FLAT_NAMES = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
_MAJOR_NAMES = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_MINOR_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")

QUALITIES: dict[str, tuple[int, ...]] = {
    "": (0, 4, 7),
    "m": (0, 3, 7),
    "5": (0, 7),
    "dim": (0, 3, 6),
    "aug": (0, 4, 8),
    "sus2": (0, 2, 7),
    "sus4": (0, 5, 7),
    "6": (0, 4, 7, 9),
    "m6": (0, 3, 7, 9),
    "69": (0, 4, 7, 9, 14),
    "7": (0, 4, 7, 10),
    "maj7": (0, 4, 7, 11),
    "m7": (0, 3, 7, 10),
    "mmaj7": (0, 3, 7, 11),
    "m7b5": (0, 3, 6, 10),
    "dim7": (0, 3, 6, 9),
    "7sus4": (0, 5, 7, 10),
    "7b5": (0, 4, 6, 10),
    "7#5": (0, 4, 8, 10),
    "7b9": (0, 4, 7, 10, 13),
    "7#9": (0, 4, 7, 10, 15),
    "add9": (0, 4, 7, 14),
    "madd9": (0, 3, 7, 14),
    "9": (0, 4, 7, 10, 14),
    "maj9": (0, 4, 7, 11, 14),
    "m9": (0, 3, 7, 10, 14),
    "11": (0, 7, 10, 14, 17),
    "m11": (0, 3, 7, 10, 17),
    "13": (0, 4, 7, 10, 21),
}
"""Each chord suffix, with its semitones above the root."""

_OTHER_SPELLINGS = {
    "maj": "",
    "major": "",
    "M": "",
    "min": "m",
    "minor": "m",
    "-": "m",
    "°": "dim",
    "°7": "dim7",
    "ø": "m7b5",
    "ø7": "m7b5",
    "+": "aug",
    "sus": "sus4",
    "7sus": "7sus4",
    "aug7": "7#5",
    "M7": "maj7",
    "Maj7": "maj7",
    "Δ7": "maj7",
    "M9": "maj9",
    "min6": "m6",
    "min7": "m7",
    "-7": "m7",
    "min9": "m9",
    "mM7": "mmaj7",
    "add2": "add9",
    "6/9": "69",
}
_NOTE = "[A-Ga-g][#b]?"
_CHORD = re.compile(f"({_NOTE})(.*?)(?:/({_NOTE}))?")
_KEY = re.compile(f"({_NOTE}) ?(?i:(major|maj|minor|min|m))?")
_TO_ASCII = str.maketrans({"♭": "b", "♯": "#", "(": None, ")": None})


@dataclass(frozen=True)
class Key:
    tonic: int
    minor: bool

    def __str__(self) -> str:
        if self.minor:
            return f"{_MINOR_NAMES[self.tonic]} minor"
        return f"{_MAJOR_NAMES[self.tonic]} major"

    @property
    def scale(self) -> tuple[int, ...]:
        """Pitch classes from the tonic up; natural minor for a minor key."""
        steps = (0, 2, 3, 5, 7, 8, 10) if self.minor else (0, 2, 4, 5, 7, 9, 11)
        return tuple((self.tonic + step) % 12 for step in steps)

    def transposed(self, semitones: int) -> "Key":
        return Key((self.tonic + semitones) % 12, self.minor)


@dataclass(frozen=True)
class Chord:
    """`root` and `bass` are pitch classes, C being 0; `quality` is a key of `QUALITIES`."""

    root: int
    quality: str = ""
    bass: int | None = None

    @property
    def intervals(self) -> tuple[int, ...]:
        return QUALITIES[self.quality]

    @property
    def pitch_classes(self) -> tuple[int, ...]:
        return tuple((self.root + interval) % 12 for interval in self.intervals)

    @property
    def minor(self) -> bool:
        return 3 in self.intervals

    def transposed(self, semitones: int) -> "Chord":
        bass = None if self.bass is None else (self.bass + semitones) % 12
        return replace(self, root=(self.root + semitones) % 12, bass=bass)

    def name(self, key: Key | None = None) -> str:
        """Spelled as `key` has it, or in the commonest way where the root is foreign to it."""
        names = _MINOR_NAMES if self.minor else _MAJOR_NAMES
        if key and self.root in key.scale:
            relative_major = _MAJOR_NAMES[(key.tonic + 3 * key.minor) % 12]
            flat = relative_major in ("F", "Bb", "Eb", "Ab", "Db") or str(key) == "Eb minor"
            names = _FLAT_NAMES if flat else _SHARP_NAMES
        bass = "" if self.bass is None else f"/{names[self.bass]}"
        return names[self.root] + self.quality + bass


def parse_key(text: str) -> Key:
    tonic, mode = clean_key(text).split()
    return Key(_pitch_class(tonic), mode == "minor")


def clean_key(text: str) -> str:
    """`text` in the form "F# minor". The tonic keeps its spelling."""
    match = _KEY.fullmatch(" ".join(text.translate(_TO_ASCII).split()))
    if not match:
        raise ValueError(f'{text!r:.40} is not a key; write one like "F minor" or "Bb major"')
    minor = match[2] != "M" and (match[2] or "").lower() in ("minor", "min", "m")
    return f"{match[1].capitalize()} {'minor' if minor else 'major'}"


@lru_cache(maxsize=4096)
def parse_harmony(text: str) -> tuple[Chord | None, ...]:
    """The chords that share a bar evenly; None stands for no chord."""
    return tuple(_parse_chord(name) for name in clean_harmony(text).split())


@lru_cache(maxsize=4096)
def clean_harmony(text: str) -> str:
    """`text` with standard suffixes and ASCII accidentals. Notes keep their spelling."""
    names = text.translate(_TO_ASCII).split()
    if not 1 <= len(names) <= MAX_CHORDS_PER_BAR:
        raise ValueError(f'a bar holds 1 to {MAX_CHORDS_PER_BAR} chords ("N" is no chord)')
    return " ".join(_clean_chord(name) for name in names)


def transposed_harmony(text: str, semitones: int, key: Key | None = None) -> str:
    """`text` moved by `semitones`, spelled for `key`, the key that it arrives in."""
    if semitones % 12 == 0:
        return text
    return " ".join(
        chord.transposed(semitones).name(key) if chord else NO_CHORD
        for chord in parse_harmony(text)
    )


def _clean_chord(name: str) -> str:
    if name.upper() in (NO_CHORD, "NC", "N.C."):
        return NO_CHORD
    match = _CHORD.fullmatch(name)
    if not match or (quality := _OTHER_SPELLINGS.get(match[2], match[2])) not in QUALITIES:
        raise ValueError(
            f'{name!r:.40} is not a chord; write one like "Am", "Bbmaj7" or "G/B", or "N" for none '
            f"(suffixes: {', '.join(filter(None, QUALITIES))})"
        )
    return match[1].capitalize() + quality + (f"/{match[3].capitalize()}" if match[3] else "")


def _parse_chord(name: str) -> Chord | None:
    match = _CHORD.fullmatch(name)
    if not match:
        return None
    return Chord(_pitch_class(match[1]), match[2], _pitch_class(match[3]) if match[3] else None)


def _pitch_class(note: str) -> int:
    return (_LETTERS[note[0].upper()] + _ACCIDENTALS[note[1:]]) % 12
