"""The forms and chords of real songs, from three corpora that have labels but no audio."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ...program import SectionType
from .annotations import billboard_texts, harmonix_tracks, read_corpus, timed_lines

# The shipped type classifier learned from this map, so it differs from the planner's: here an
# instrumental is a break, and an unknown label is left out.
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
_NO_CHORD = "[^:]*"  # N, * and &pause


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


def billboard(corpora: Path) -> Iterator[list[Part]]:
    """With letters, and whether a voice leads."""
    for text in billboard_texts(read_corpus(corpora, "billboard")):
        marks: list[_Mark] = []
        singing = False
        for line in timed_lines(text):
            singing = singing or "(voice" in line.text
            if (section := line.section) and section[1]:
                marks.append(_Mark(line.time_s, section[1], section[0], False))
            elif line.text == "end":
                marks.append(_Mark(line.time_s, line.text))
            if marks and (singing or "voice" in line.text):
                marks[-1] = marks[-1]._replace(sung=True)
            singing = singing and "voice)" not in line.text
        yield from _song(marks)


def billboard_charts(corpora: Path) -> Iterator[list[list[str]]]:
    """Each song's bars, with the chords that share a bar evenly, in Harte's notation."""
    for text in billboard_texts(read_corpus(corpora, "billboard")):
        bars = [bar for line in timed_lines(text) for bar in line.bars(skipped=_NO_CHORD)]
        if len({chord for bar in bars for chord in bar}) > 1:
            yield bars


def salami(corpora: Path) -> Iterator[list[Part]]:
    """Its popular songs, with letters."""
    files = read_corpus(corpora, "salami")
    for row in csv.DictReader(io.StringIO(files["metadata/metadata.csv"], newline="")):
        stem = f"annotations/{row['SONG_ID']}/parsed/textfile1"
        letters, functions = files.get(f"{stem}_uppercase.txt"), files.get(f"{stem}_functions.txt")
        if row["CLASS"] == "popular" and letters and functions:
            named = {line.time_s: line.text for line in timed_lines(functions)}
            lines = timed_lines(letters)
            yield from _song([_Mark(t, named.get(t, ""), text.rstrip("'")) for t, text, _ in lines])


def harmonix(corpora: Path) -> Iterator[list[Part]]:
    """With types only."""
    for _, segments, _ in harmonix_tracks(read_corpus(corpora, "harmonix")):
        yield from _song([_Mark(line.time_s, line.text) for line in segments])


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
