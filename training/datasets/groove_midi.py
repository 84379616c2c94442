"""Drum parts, and the rule that names a bar's groove from their notes.

The Groove corpus labels styles, and not the program's grooves. So the labels come from this rule,
which sees the drummer's notes, and the classifier learns to find them in mixed audio.
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pretty_midi

from ...induction.beats.grid import BeatGrid
from ...program import Groove
from ..synth.rearrange import swung

_HELD_OUT_DRUMMERS = ("drummer5", "drummer8", "drummer9")
_FEWEST_BEATS = 31
KICKS = (35, 36)
_SNARES = (37, 38, 39, 40)
_CYMBALS = (42, 44, 46, 51)
_KICK_PATTERNS = ((0, 1, 2, 3),) * 3 + ((0,), (0, 2), (0, 2), (0, 1.5), (0, 2, 2.5))
_SNARE_PATTERNS = ((1, 3),) * 4 + ((), (2,), (2,), (0.75, 1.5, 2.75, 3.5))
_CYMBAL_PATTERNS = ((), range(4), np.arange(4) + 0.5, np.arange(8) / 2, np.arange(16) / 4)
_SWUNG_SHARE = 0.3
_NEAR_BEATS = 0.11
_GENERAL_MIDI = {22: 42, 26: 46, 58: 43}  # the edges and rims of the corpus's electronic kit


class Hits(NamedTuple):
    times_s: np.ndarray
    pitches: np.ndarray
    velocities: np.ndarray


class Drumming(NamedTuple):
    hits: Hits
    beat_s: float
    held_out: bool
    style: str = ""


def drummings(corpus: Path) -> Iterator[Drumming]:
    """The Groove corpus's beats in 4/4 of about eight bars or more."""
    with (corpus / "info.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        beat_s = 60 / float(row["bpm"])
        long_enough = float(row["duration"]) >= _FEWEST_BEATS * beat_s
        if row["beat_type"] == "beat" and row["time_signature"] == "4-4" and long_enough:
            hits = read_hits(corpus / row["midi_filename"])
            yield Drumming(hits, beat_s, row["drummer"] in _HELD_OUT_DRUMMERS, row["style"])


def read_hits(midi: Path) -> Hits:
    parts = [part for part in pretty_midi.PrettyMIDI(str(midi)).instruments if part.is_drum]
    notes = [
        (note.start, _GENERAL_MIDI.get(note.pitch, note.pitch), note.velocity)
        for part in parts
        for note in part.notes
    ]
    return Hits(*np.array(notes).reshape(-1, 3).T)


def programmed_hits(beats: int, beat_s: float, random: np.random.Generator) -> Hits:
    """One of the plain patterns of a drum machine, looped."""
    parts = {
        int(random.choice(KICKS)): _KICK_PATTERNS[random.integers(len(_KICK_PATTERNS))],
        int(random.choice(_SNARES[1:])): _SNARE_PATTERNS[random.integers(len(_SNARE_PATTERNS))],
        int(random.choice(_CYMBALS)): _CYMBAL_PATTERNS[random.integers(len(_CYMBAL_PATTERNS))],
    }
    levels = {pitch: random.integers(75, 127) for pitch in parts}
    swing = 2 / 3 if random.random() < _SWUNG_SHARE else 1 / 2
    notes = [
        ((bar + place) * beat_s, pitch, levels[pitch])
        for bar in range(0, beats, 4)
        for pitch, places in parts.items()
        for place in swung(places, swing)
    ]
    return Hits(*np.array(notes).T)


def played_grooves(hits: Hits, grid: BeatGrid) -> list[Groove]:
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
    kicks, snares = np.isin(pitches, KICKS), np.isin(pitches, _SNARES)
    if len(beats) < 2 or not (kicks | snares).any():
        return "none"
    snares &= velocities >= max(45, 0.7 * velocities[snares].max(initial=0))  # no ghost notes

    def count(drum: np.ndarray, *places: float) -> int:
        return sum(bool((np.abs(beats[drum] - place) < _NEAR_BEATS).any()) for place in places)

    within = beats % 1
    late = ((within > 0.6) & (within < 0.72)).sum()
    straight = (np.abs(within - 0.5) < 0.07).sum() + (np.abs(within - 0.23) < 0.05).sum()
    if late >= 2 and late > 2 * straight:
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
