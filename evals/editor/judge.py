"""Whether an edited program is the one that a reading gives, with nothing else changed.

The judge reads the two programs only. It shares no code with the resolver or the algebra, so a
fault in either cannot hide itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...program import MAX_LEVEL, MAX_TEMPO, MIN_TEMPO, Bar, Program, parse_harmony
from .cases import Step

_FIELDS = ("beats", "tempo", "harmony", "groove", "energy", "density", "variation")


@dataclass(frozen=True)
class _Expected:
    """One section of the outcome. None stands for "any"."""

    type: str
    bars: int | None
    motif: str | None
    old_bars: range | None


def matches(before: Program, after: Program, reading: Sequence[Step]) -> bool:
    expected = _expected_sections(before, reading)
    if len(expected) != len(after.sections) or (before.meter, before.mix) != (
        after.meter,
        after.mix,
    ):
        return False
    for number, (wanted, section) in enumerate(zip(expected, after.sections, strict=True), 1):
        is_new = wanted.motif == "new" and section.motif not in before.motifs
        if (
            section.type != wanted.type
            or wanted.bars not in (None, section.bars)
            or not (is_new or wanted.motif in (None, section.motif))
        ):
            return False
        for old, bar in zip(wanted.old_bars or (), after.bars_of(number), strict=False):
            if not _bar_matches(old, before.bars[old - 1], bar, reading):
                return False
    return True


def _expected_sections(before: Program, reading: Sequence[Step]) -> list[_Expected]:
    kept: dict[int, _Expected | None] = {
        number: _Expected(section.type, section.bars, section.motif, before.span(number))
        for number, section in enumerate(before.sections, 1)
    }
    inserted: list[tuple[int, _Expected]] = []
    for step in reading:
        match step:
            case ("delete", number):
                kept[number] = None
            case ("insert", number, kind, bars, motif):
                inserted.append((number, _Expected(kind, bars, motif, None)))
            case ("replace", number, kind, motif):
                kept[number] = _Expected(kind, before.sections[number - 1].bars, motif, None)
            case ("retag", number, motif):
                old = kept[number] or before.sections[number - 1]
                kept[number] = _Expected(old.type, old.bars, motif, None)
    sections = []
    for number in range(1, len(before.sections) + 2):
        sections += [section for place, section in inserted if place == number]
        sections += filter(None, [kept.get(number)])
    return sections


def _bar_matches(number: int, old: Bar, new: Bar, reading: Sequence[Step]) -> bool:
    settings = {
        step[3]: (step[4], number - step[1])
        for step in reading
        if step[0] == "set" and step[1] <= number <= step[2]
    }
    for field in _FIELDS:
        was, now = getattr(old, field), getattr(new, field)
        value, offset = settings.get(field, (was, 0))
        if field == "harmony":
            fits = _harmony_matches(was, now, value, offset)
        else:
            fits = _value_matches(field, was, now, value)
        if not fits:
            return False
    return True


def _harmony_matches(was: str, now: str, value: Any, offset: int) -> bool:
    """Chords are compared by their notes, so that C# equals Db."""
    if isinstance(value, dict):
        moved = [chord and chord.transposed(value["transpose"]) for chord in parse_harmony(was)]
        return list(parse_harmony(now)) == moved
    wanted = value[offset % len(value)] if isinstance(value, list) else value
    return parse_harmony(now) == parse_harmony(wanted)


def _value_matches(field: str, was: Any, now: Any, value: Any) -> bool:
    lowest, highest = (MIN_TEMPO, MAX_TEMPO) if field == "tempo" else (0, MAX_LEVEL)
    if value == "up":
        return now > was or now == was == highest
    if value == "down":
        return now < was or now == was == lowest
    return now == value
