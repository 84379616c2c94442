"""The classes that the network predicts, and what each step of its decoders is shown.

Training and sampling build their inputs with the same functions, so they cannot drift apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..program import GROOVES, MAX_LEVEL, SECTION_TYPES, Chord, Key

STYLE_NAMES = (
    *("pop", "rock", "ballad", "folk", "jazz", "blues", "funk", "techno", "hiphop", "reggae"),
    *("latin", "waltz", "classical", "piano", "cinematic", "ambient", "lullaby", "chiptune"),
)
METERS = ("4/4", "3/4", "6/8")
TEMPOS = np.geomspace(48, 200, 48)
TEMPO_KNOTS = 4
BARS_PER_CLASS = 8

# The song-level heads with their numbers of classes. The others are conditioned on the style.
TRAITS = {
    "style": len(STYLE_NAMES),
    "meter": len(METERS),
    "tempo": len(TEMPOS),
    "minor": 2,
    "groove": len(GROOVES),
    "energy": MAX_LEVEL + 1,
    "bars": 32,
}
UNKNOWN_STYLE = len(STYLE_NAMES)
CONTROLS = ("meter", "tempo", "minor", "groove", "energy")  # the traits that the decoders see

MAX_SECTION_BARS = 32
MOTIF_SLOTS = 13  # slot 0 is "new"; slot n is the n-th motif introduced
NO_TYPE = len(SECTION_TYPES)
_REMAINING_CLASSES = 96

OTHER_CHORD, NO_CHORD_YET = 24, 25  # after the 24 triads; the latter is also "no second chord"
CHORD_CLASSES = 26
MAX_OFFSET = 5  # a bar's energy and density are predicted as offsets from the song's
OFFSET_CLASSES = 2 * MAX_OFFSET + 1


class FormToken(NamedTuple):
    type: int
    motif: int  # the number of its motif, from 1, in order of introduction
    bars: int


class BarToken(NamedTuple):
    chord: int
    second_chord: int
    groove: int
    energy: int
    density: int
    variation: int


BAR_CLASSES = BarToken(
    CHORD_CLASSES, CHORD_CLASSES, len(GROOVES), OFFSET_CLASSES, OFFSET_CLASSES, MAX_LEVEL + 1
)
_BEFORE_THE_SONG = BarToken(NO_CHORD_YET, NO_CHORD_YET, 0, MAX_OFFSET, MAX_OFFSET, 0)


class BarPosition(NamedTuple):
    """A bar's position in the form."""

    type: int
    offset: int  # from the start of its section
    bars_left: int
    earlier_occurrences: int
    in_last_section: int
    source: int | None  # the same bar of the motif's first occurrence, counted from 0

    @property
    def section_bars(self) -> int:
        return self.offset + 1 + self.bars_left


FORM_INPUT_SIZES = (NO_TYPE + 1, NO_TYPE + 1, MAX_SECTION_BARS + 1, _REMAINING_CLASSES, 16, 5)
RECALLED_CHORDS = 7  # the first columns of a bar's input: chords that it may well repeat
BAR_INPUT_SIZES = (*[CHORD_CLASSES] * RECALLED_CHORDS, *BAR_CLASSES[2:], NO_TYPE, 16, 12, 4, 2)


def tempo_class(tempo: float) -> int:
    return int(np.abs(np.log(TEMPOS / tempo)).argmin())


def meter_class(meter: str) -> int:
    return METERS.index(meter) if meter in METERS else 0


def bars_class(bar_count: int) -> int:
    return min(bar_count // BARS_PER_CLASS, TRAITS["bars"] - 1)


def chord_class(chord: Chord | None, key: Key) -> int:
    """A chord's triad, relative to the tonic."""
    if chord is None or 7 not in chord.intervals:
        return OTHER_CHORD
    has_third = chord.minor or 4 in chord.intervals
    minor = chord.minor if has_third else (chord.root + 4) % 12 not in key.scale
    return 2 * ((chord.root - key.tonic) % 12) + minor


def triad(chord: int, key: Key) -> Chord:
    return Chord((key.tonic + chord // 2) % 12, "m" * (chord % 2))


def form_input(before: Sequence[FormToken], remaining_bars: int) -> list[int]:
    """What the form decoder is shown when it predicts the section after `before`."""
    types = [NO_TYPE, NO_TYPE, *(section.type for section in before)]
    return [
        types[-1],
        types[-2],
        min(before[-1].bars, MAX_SECTION_BARS) if before else 0,
        min(remaining_bars, 48 + remaining_bars // 4, _REMAINING_CLASSES - 1),  # coarser past 64
        min(len(before), 15),
        min(types.count(SECTION_TYPES.index("chorus")), 4),
    ]


def introductions(before: Sequence[FormToken]) -> list[FormToken]:
    """For each motif slot, the section that introduced it; blanks for "new" and unused slots."""
    first = {section.motif: section for section in reversed(before)}
    return [first.get(slot, FormToken(NO_TYPE, 0, 0)) for slot in range(MOTIF_SLOTS)]


def renumbered(form: Sequence[FormToken]) -> list[FormToken]:
    """`form` with its motifs numbered in order of introduction."""
    motifs = list(dict.fromkeys(section.motif for section in form))
    return [section._replace(motif=1 + motifs.index(section.motif)) for section in form]


def bar_positions(form: Sequence[FormToken]) -> list[BarPosition]:
    positions: list[BarPosition] = []
    spans: dict[int, list[range]] = {}
    for number, (kind, motif, bars) in enumerate(form, 1):
        earlier = spans.setdefault(motif, [])
        span = range(len(positions), len(positions) + bars)
        for index in range(bars):
            source = earlier[0][index % len(earlier[0])] if earlier else None
            last = int(number == len(form))
            positions.append(BarPosition(kind, index, bars - 1 - index, len(earlier), last, source))
        earlier.append(span)
    return positions


def bar_input(position: BarPosition, before: Sequence[BarToken]) -> list[int]:
    """What the attribute decoder is shown when it predicts the bar after `before`."""

    def ago(bars: int) -> BarToken:
        return before[-bars] if len(before) >= bars else _BEFORE_THE_SONG

    source = _BEFORE_THE_SONG if position.source is None else before[position.source]
    return [
        source.chord,
        source.second_chord,
        ago(1).second_chord,
        *(ago(bars).chord for bars in (1, 2, 4, 8)),
        *ago(1)[2:],
        position.type,
        position.offset % 16,
        min(position.bars_left, 11),
        min(position.earlier_occurrences, 3),
        position.in_last_section,
    ]
