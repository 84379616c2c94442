"""The paper's seven kinds of edit, drawn at random for a given program."""

import random
from collections.abc import Callable
from typing import NamedTuple

from ...program import (
    GROOVES,
    MAX_LEVEL,
    NEW_MOTIF,
    BarField,
    Chord,
    DeleteSection,
    FieldValue,
    InsertSection,
    Operation,
    Program,
    ReplaceSection,
    RetagSection,
    Section,
    SetAttribute,
    parse_harmony,
    parse_key,
)

_ENERGY_STEPS = 3
_MAJOR_KEY_TRIADS = (Chord(0), Chord(2, "m"), Chord(4, "m"), Chord(5), Chord(7), Chord(9, "m"))


class Scope(NamedTuple):
    """Where an edit may fall, and how large it should be."""

    program: Program
    sections: range
    section_bars: int
    """An edit of a whole section picks one that is nearest to this long."""
    span_bars: int
    """The length of an insert, and at most that of an attribute edit."""


def _insert_bridge(scope: Scope, rng: random.Random) -> Operation:
    before = rng.choice(scope.sections)
    return InsertSection(before=before, type="bridge", bars=scope.span_bars, motif=NEW_MOTIF)


def _change_energy(scope: Scope, rng: random.Random) -> Operation:
    """Towards the middle of the scale, so that there is room."""
    span = _span(scope, rng)
    levels = [scope.program.bars[bar - 1].energy for bar in span]
    steps = -_ENERGY_STEPS if 2 * sum(levels) >= MAX_LEVEL * len(levels) else _ENERGY_STEPS
    return _set(span, "energy", [min(MAX_LEVEL, max(0, level + steps)) for level in levels])


def _replace_section(scope: Scope, rng: random.Random) -> Operation:
    """By another of the song's sections, as a verse by the chorus."""
    number = _section(scope, rng)
    if other := _unlike(scope.program, number, rng):
        return ReplaceSection(section=number, type=other.type, motif=other.motif)
    return ReplaceSection(section=number, type="solo", motif=NEW_MOTIF)


def _change_groove(scope: Scope, rng: random.Random) -> Operation:
    span = _span(scope, rng)
    played = {scope.program.bars[bar - 1].groove for bar in span}
    return _set(span, "groove", [rng.choice([g for g in GROOVES if g not in played])])


def _modify_recurrence(scope: Scope, rng: random.Random) -> Operation:
    """A section whose motif recurs gets a new one, and any other becomes a return."""
    program, number = scope.program, _section(scope, rng)
    recurs = len(program.occurrences(program.sections[number - 1].motif)) > 1
    other = None if recurs else _unlike(program, number, rng)
    return RetagSection(section=number, motif=other.motif if other else NEW_MOTIF)


def _revise_harmony(scope: Scope, rng: random.Random) -> Operation:
    """Each bar gets a triad of the key on a root that it does not have."""
    key, span = parse_key(scope.program.key), _span(scope, rng)
    triads = [triad.transposed(key.tonic + 3 * key.minor) for triad in _MAJOR_KEY_TRIADS]

    def other_chord(bar: int) -> str:
        roots = {c.root for c in parse_harmony(scope.program.bars[bar - 1].harmony) if c}
        return rng.choice([triad for triad in triads if triad.root not in roots] or triads).name(
            key
        )

    return _set(span, "harmony", [other_chord(bar) for bar in span])


def _delete_section(scope: Scope, rng: random.Random) -> Operation:
    return DeleteSection(section=_section(scope, rng))


KINDS: dict[str, Callable[[Scope, random.Random], Operation]] = {
    "insert bridge": _insert_bridge,
    "change energy": _change_energy,
    "replace section": _replace_section,
    "change groove": _change_groove,
    "modify recurrence": _modify_recurrence,
    "revise harmony": _revise_harmony,
    "delete section": _delete_section,
}
"""Taken in this order, again and again, they never run out of sections."""


def _section(scope: Scope, rng: random.Random) -> int:
    def distance(number: int) -> tuple[int, float]:
        return abs(scope.program.sections[number - 1].bars - scope.section_bars), rng.random()

    return min(scope.sections, key=distance)


def _unlike(program: Program, number: int, rng: random.Random) -> Section | None:
    others = [s for s in program.sections if s.motif != program.sections[number - 1].motif]
    return rng.choice(others) if others else None


def _span(scope: Scope, rng: random.Random) -> range:
    first, last = (scope.program.span(scope.sections[end]) for end in (0, -1))
    bars = range(first.start, last.stop)
    offset = rng.randint(0, max(0, len(bars) - scope.span_bars))
    return bars[offset : offset + scope.span_bars]


def _set(span: range, field: BarField, values: list[FieldValue]) -> Operation:
    return SetAttribute(first_bar=span[0], last_bar=span[-1], field=field, value=tuple(values))
