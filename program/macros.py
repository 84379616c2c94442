"""Friendly edits, compiled into operations."""

from collections.abc import Sequence

from .algebra import check_span
from .grid import bounded_tempo
from .model import MAX_TRANSPOSE, Program, bounded_level
from .names import Inadmissible, find_place, find_section
from .operations import BarField, DeleteSection, FieldValue, InsertSection, Operation, SetAttribute

LEVEL_FIELDS = ("energy", "density", "variation")


def move(program: Program, section: int, before: int) -> list[Operation]:
    """`A [B] C` → `A C [B]`: a copy goes in and the original out, so it keeps its own bars."""
    section, before = find_section(program, section), find_place(program, before)
    if before in (section, section + 1):
        raise Inadmissible(f"Section {section} is there already. Give another place for it.")
    return [
        InsertSection(before=before, copy_of=section),
        DeleteSection(section=section + (before < section)),
    ]


def repeat(program: Program, section: int, times: int = 1) -> list[Operation]:
    """`A [B] C` → `A [B] B C`, with `times` more of B."""
    section = find_section(program, section)
    return [InsertSection(before=section + 1, copy_of=section) for _ in range(times)]


def transpose(program: Program, first_bar: int, last_bar: int, semitones: int) -> list[Operation]:
    shifts = [program.bars[n - 1].transpose for n in check_span(program, first_bar, last_bar)]
    lowest, highest = -MAX_TRANSPOSE - min(shifts), MAX_TRANSPOSE - max(shifts)
    if not lowest <= semitones <= highest:
        raise Inadmissible(
            f"W2: these bars can move by {lowest:+} to {highest:+} semitones, not {semitones:+}: "
            f"a bar stays within {MAX_TRANSPOSE} of its first pitch."
        )
    return _set_each(first_bar, "transpose", [shift + semitones for shift in shifts])


def adjust(
    program: Program, first_bar: int, last_bar: int, field: BarField, amount: float
) -> list[Operation]:
    """Add `amount` to a number on each bar. A level or a tempo stops at its limit."""
    bars = [program.bars[n - 1] for n in check_span(program, first_bar, last_bar)]
    if field == "tempo":
        return _set_each(first_bar, field, [bounded_tempo(bar.tempo + amount) for bar in bars])
    if field not in (*LEVEL_FIELDS, "transpose") or amount != int(amount):
        raise Inadmissible(f"W2: {field} cannot move by {amount:+g}. Give a value for it.")
    if field == "transpose":
        return transpose(program, first_bar, last_bar, int(amount))
    levels = [bounded_level(getattr(bar, field) + int(amount)) for bar in bars]
    return _set_each(first_bar, field, levels)


def scale_tempo(program: Program, first_bar: int, last_bar: int, factor: float) -> list[Operation]:
    """Multiply each bar's tempo, which keeps a performance's own give and take."""
    bars = [program.bars[n - 1] for n in check_span(program, first_bar, last_bar)]
    return _set_each(first_bar, "tempo", [bounded_tempo(bar.tempo * factor) for bar in bars])


def _set_each(first_bar: int, field: BarField, values: Sequence[FieldValue]) -> list[Operation]:
    value = values[0] if len(set(values)) == 1 else tuple(values)
    last_bar = first_bar + len(values) - 1
    return [SetAttribute(first_bar=first_bar, last_bar=last_bar, field=field, value=value)]
