"""Folk songs and dance tunes from music21's corpus: thousands of melodies with true bar lines."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .notation import corpus_folder, is_compound, written_beats, written_notes, written_parts

# Each collection's files, and every how many of their tunes one is taken.
_COLLECTIONS = {"essenFolksong/*.abc": 3, "airdsAirs/*.abc": 2, "oneills1850/*.abc": 4}
_FEWEST_BARS, _FEWEST_NOTES = 6, 16


class Melody(NamedTuple):
    notes: np.ndarray
    """(notes, 3): start and end in beats from the first bar line, and pitch."""
    beats: int
    """In each bar."""
    compound: bool


def folk_tunes() -> Iterator[tuple[str, str]]:
    """A name for each, and its text in ABC."""
    for pattern, step in _COLLECTIONS.items():
        for path in sorted(corpus_folder().glob(pattern)):
            texts = re.split(r"(?m)^(?=X:)", path.read_text("utf-8", errors="replace"))[1:]
            for number in range(0, len(texts), step):
                yield f"{path.parent.name}-{path.stem}-{number}", texts[number]


def melody_of(text: str) -> Melody | None:
    """None if it is very short, or its bars are not all alike."""
    parts = written_parts(text)
    places, firsts = written_beats(parts[0]) if len(parts) == 1 else (np.zeros(0), np.zeros(0))
    starts, steps = np.flatnonzero(firsts), np.diff(places)
    if len(starts) < _FEWEST_BARS or np.ptp(np.diff(starts)) or np.ptp(steps) > 1e-3:
        return None
    beats, notes = int(starts[1] - starts[0]), np.array(written_notes(parts[0]), float)
    if beats < 2 or len(notes) < _FEWEST_NOTES:
        return None
    notes[:, :2] = (notes[:, :2] - places[starts[0]]) / steps[0]
    notes = notes[notes[:, 1] > notes[:, 0]]  # grace notes have no length
    return Melody(notes, beats, is_compound(notes[:, 0]))
