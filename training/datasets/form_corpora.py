"""The forms and chords of real songs, from three corpora that have labels but no audio."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ...program import SectionType

_TYPE_PATTERNS: dict[SectionType, str] = {
    "prechorus": "pre.?chorus|build",
    "break": "inst|inter|trans|break|pre.?verse|riff",
    "chorus": "chorus|refrain",
    "intro": "intro|fade.?in",
    "verse": "verse",
    "bridge": "bridge",
    "solo": "solo|gtr",
    "outro": "outro|coda|fade.?out|ending",
}


class Part(NamedTuple):
    seconds: float
    type: SectionType
    letter: str
    sung: bool | None = None


class _Mark(NamedTuple):
    time_s: float
    function: str
    letter: str = ""
    sung: bool | None = None


def billboard(folder: Path) -> Iterator[list[Part]]:
    """With letters, and whether a voice leads."""
    for path in sorted(folder.glob("*/*/salami_chords.txt")):
        marks: list[_Mark] = []
        singing = False
        for time_s, text in _timed_lines(path):
            singing = singing or "(voice" in text
            if start := re.match(r"([A-Z])'*, ([a-z][a-z -]*)", text):
                marks.append(_Mark(time_s, start[2], start[1], False))
            elif text == "end":
                marks.append(_Mark(time_s, text))
            if marks and (singing or "voice" in text):
                marks[-1] = marks[-1]._replace(sung=True)
            singing = singing and "voice)" not in text
        yield from _song(marks)


def billboard_charts(folder: Path) -> Iterator[list[list[str]]]:
    """Each song's bars, with the chords that share a bar evenly, in Harte's notation."""
    for path in sorted(folder.glob("*/*/salami_chords.txt")):
        bars = []
        for _, text in _timed_lines(path):
            for bar in text.split("|")[1:-1]:
                chords: list[str] = []
                for word in bar.split():
                    if word == ".":
                        chords += chords[-1:]
                    elif ":" in word:
                        chords.append(word)
                bars += [chords] if chords else []
        if len({chord for bar in bars for chord in bar}) > 1:
            yield bars


def salami(folder: Path) -> Iterator[list[Part]]:
    """Its popular songs, with letters."""
    with (folder / "metadata/metadata.csv").open(
        newline="", encoding="utf-8", errors="replace"
    ) as file:
        songs = [row["SONG_ID"] for row in csv.DictReader(file) if row["CLASS"] == "popular"]
    for song in songs:
        stem = folder / "annotations" / song / "parsed/textfile1"
        letters_path, functions_path = Path(f"{stem}_uppercase.txt"), Path(f"{stem}_functions.txt")
        if letters_path.is_file() and functions_path.is_file():
            functions = dict(_timed_lines(functions_path))
            letters = _timed_lines(letters_path)
            yield from _song(
                [_Mark(t, functions.get(t, ""), text.rstrip("'")) for t, text in letters]
            )


def harmonix(folder: Path) -> Iterator[list[Part]]:
    """With types only."""
    for path in sorted(folder.glob("segments/*.txt")):
        yield from _song([_Mark(*line) for line in _timed_lines(path)])


def _timed_lines(path: Path) -> list[tuple[float, str]]:
    text = path.read_text(encoding="utf-8", errors="replace")
    return [
        (float(t), rest.strip()) for t, rest in re.findall(r"^([\d.e-]+)[ \t]+(.*)", text, re.M)
    ]


def _song(marks: list[_Mark]) -> Iterator[list[Part]]:
    """The song, unless too little of it has a type that programs know."""
    parts = []
    for mark, following in pairwise(marks):
        kind = _type_of(mark.function)
        if kind and following.time_s - mark.time_s > 1:
            parts.append(Part(following.time_s - mark.time_s, kind, mark.letter, mark.sung))
    if len(parts) >= 3 and sum(part.seconds for part in parts) > 0.85 * marks[-1].time_s:
        yield parts


def _type_of(function: str) -> SectionType | None:
    for kind, words in _TYPE_PATTERNS.items():
        if re.search(words, function, re.I):
            return kind
    return None
