"""Drum parts, and the rule that names a bar's groove from their notes.

The Groove corpus labels styles, and not the program's grooves. So the labels come from this rule,
which sees the drummer's notes, and the classifier learns to find them in mixed audio.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pretty_midi

from ...program import Groove
from ..grid import Grid

_KICKS = (35, 36)
_SNARES = (37, 38, 39, 40)
_NEAR_BEATS = 0.11
_GENERAL_MIDI = {22: 42, 26: 46, 58: 43}  # the edges and rims of the corpus's electronic kit


class Hits(NamedTuple):
    times_s: np.ndarray
    pitches: np.ndarray
    velocities: np.ndarray


def read_hits(midi: Path) -> Hits:
    parts = [part for part in pretty_midi.PrettyMIDI(str(midi)).instruments if part.is_drum]
    notes = [
        (note.start, _GENERAL_MIDI.get(note.pitch, note.pitch), note.velocity)
        for part in parts
        for note in part.notes
    ]
    return Hits(*np.array(notes).reshape(-1, 3).T)


def played_grooves(hits: Hits, grid: Grid) -> list[Groove]:
    """For each bar. One odd bar between two of a kind is a fill, and takes their groove."""
    beats = np.interp(hits.times_s, grid.edges_s, np.arange(len(grid.edges_s)), -9, -9)
    named: list[Groove] = []
    for start, count in zip(grid.bar_starts[:-1], grid.beats, strict=True):
        inside = (beats >= start - _NEAR_BEATS) & (beats < start + count - _NEAR_BEATS)
        named.append(_groove(beats[inside] - start, hits.pitches[inside], hits.velocities[inside]))
    for bar in range(1, len(named) - 1):
        if named[bar - 1] == named[bar + 1] and named[bar] != "none":
            named[bar] = named[bar - 1]
    return named


def _groove(beats: np.ndarray, pitches: np.ndarray, velocities: np.ndarray) -> Groove:
    kicks, snares = np.isin(pitches, _KICKS), np.isin(pitches, _SNARES)
    if len(beats) < 2 or not (kicks | snares).any():
        return "none"
    snares &= velocities >= max(45, 0.7 * velocities[snares].max(initial=0))  # no ghost notes

    def count(drum: np.ndarray, *places: float) -> int:
        return sum(bool((np.abs(beats[drum] - place) < _NEAR_BEATS).any()) for place in places)

    within = beats % 1
    swung = ((within > 0.6) & (within < 0.72)).sum()
    straight = (np.abs(within - 0.5) < 0.07).sum() + (np.abs(within - 0.23) < 0.05).sum()
    if swung >= 2 and swung > 2 * straight:
        return "shuffle"
    if count(snares, 0.5, 1.5, 2.5, 3.5) >= 3 and count(snares, 0, 1, 2, 3) <= 1:
        return "doubletime"
    if count(kicks, 0, 1, 2, 3) == 4:
        return "four_on_floor"
    if count(snares, 2) and not count(snares, 1, 3) and snares.sum() <= 2:
        return "halftime"
    if count(snares, 1, 3) == 2 and snares.sum() <= 4:
        return "backbeat"
    return "syncopated"
