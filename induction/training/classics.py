"""Chamber music, chorales and dance tunes from music21's corpus, with their written bar lines."""

from pathlib import Path

import numpy as np

from .arranging import DRUMS, Score
from .notation import (
    WRITTEN_VELOCITY,
    corpus_folder,
    is_compound,
    score_of,
    written_beats,
    written_notes,
    written_parts,
)

# Each collection, and every how many of its pieces one is taken.
_COLLECTIONS = {
    **dict.fromkeys(("beethoven", "mozart", "haydn", "schumann_robert", "schumann_clara"), 1),
    **dict.fromkeys(("beach", "chopin", "corelli", "cpebach", "handel", "joplin"), 1),
    **dict.fromkeys(("schubert", "verdi", "weber", "johnson_j_r", "liliuokalani"), 1),
    "bach": 4,
    "monteverdi": 4,
    "ryansMammoth": 12,
}
_SUFFIXES = (".mxl", ".xml", ".musicxml", ".krn", ".abc")
_FEWEST_BEATS = 32
_SLOWEST_TEMPO, _FASTEST_TEMPO = 52, 152
_FASTEST_TEMPOS = {"bach": 80, "monteverdi": 112}  # singers take their time
_QUICK_NOTE_S = 0.16  # how long a piece's quick notes last, as a rule


def classic_paths() -> list[Path]:
    """Of a piece in several formats, one."""
    corpus, paths = corpus_folder(), []
    for name, step in _COLLECTIONS.items():
        found = sorted(path for path in (corpus / name).rglob("*") if path.suffix in _SUFFIXES)
        paths += list({path.with_suffix(""): path for path in found}.values())[::step]
    return paths


def classic(path: Path) -> Score | None:
    """At a tempo that suits its notes, on pianos. None if it has no bars to speak of."""
    parts = written_parts(path)
    beats, firsts = written_beats(parts[0]) if parts else (np.zeros(0), np.zeros(0))
    if len(beats) < _FEWEST_BEATS:
        return None
    channels = [channel for channel in range(16) if channel != DRUMS]
    notes = np.array(
        [
            (*note, channel, WRITTEN_VELOCITY)
            for part, channel in zip(parts, channels, strict=False)
            for note in written_notes(part)
        ]
    )
    notes[:, :2] = np.interp(notes[:, :2], beats, np.arange(len(beats)))
    quick = np.percentile(np.diff(np.unique(notes[:, 0].round(3))), 30)
    fastest = _FASTEST_TEMPOS.get(path.parent.name, _FASTEST_TEMPO)
    beat_s = 60 / np.clip(60 * quick / _QUICK_NOTE_S, _SLOWEST_TEMPO, fastest)
    return score_of(notes, firsts, beat_s, is_compound(notes[:, 0]))
