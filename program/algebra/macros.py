"""Friendly edits, compiled into operations."""

import re
from collections.abc import Sequence

from ...errors import Refusal
from ..model import MAX_TRANSPOSE, Program, SectionType, bounded_level
from ..names import Inadmissible, find_place, find_section, section_names
from ..places import bar_starting_near
from ..timing import bounded_tempo
from .apply import check_span
from .operations import (
    BarField,
    DeleteSection,
    FieldValue,
    InsertSection,
    MergeSections,
    Operation,
    RelabelSection,
    SetAttribute,
    SplitSection,
)
from .routes import follow_route

LEVEL_FIELDS = ("energy", "density", "variation")
_AMOUNT = re.compile(r"([+-]?)([0-9]{1,4}(?:\.[0-9]+)?) ?(%?)")


def delete_bars(program: Program, first_bar: int, last_bar: int) -> list[Operation]:
    check_span(program, first_bar, last_bar)
    kept = [
        span for span in (range(1, first_bar), range(last_bar + 1, len(program.bars) + 1)) if span
    ]
    if not kept:
        raise Refusal("Those are all the song's bars. Keep at least one, or call delete_song.")
    return follow_route(program, kept)


def split(
    program: Program, bar: int | None = None, seconds: float | None = None
) -> list[Operation]:
    if (bar is None) == (seconds is None):
        raise Refusal("Give either `bar` or `seconds`, to say where the new section starts.")
    bar = bar_starting_near(program, seconds or 0) if bar is None else bar
    if bar > len(program.bars):
        raise Refusal(f"That is after the last bar, {len(program.bars)}. Give an earlier place.")
    return [SplitSection(bar=bar)]


def relabel(
    program: Program,
    section: int,
    type: SectionType | None = None,
    motif: str | None = None,
    first_bar: int | None = None,
) -> list[Operation]:
    if not (type or motif) and first_bar is None:
        raise Refusal("Give the section's right `type`, `motif` or `first_bar`.")
    moving = [] if first_bar is None else _moved_start(program, section, first_bar)
    return moving + [RelabelSection(section=section, type=type, motif=motif)] * bool(type or motif)


def _moved_start(program: Program, section: int, first_bar: int) -> list[Operation]:
    """`[V V] [C C]` → `[V] [C C C]`, or `[V V V] [C]`. Both keep their type and motif."""
    span, own = program.span(section), program.sections[section - 1]
    if first_bar == span[0]:
        return []
    if section == 1:
        raise Refusal("The first section starts with the song. Call split_section to add one.")
    if not (earliest := program.span(section - 1)[0] + 1) <= first_bar <= span[-1]:
        raise Refusal(
            f"The start of {section_names(program)[section - 1]} can move to bars {earliest} to "
            f"{span[-1]}, not {first_bar}. To move it further, merge_sections first."
        )
    # The part that will open the section takes its label, and then the old line is merged away.
    opening, joining = (section, section) if first_bar < span[0] else (section + 1, section - 1)
    return [
        SplitSection(bar=first_bar),
        RelabelSection(section=opening, type=own.type, motif=own.motif),
        MergeSections(section=joining),
    ]


def set_or_adjust(
    program: Program,
    first_bar: int,
    last_bar: int,
    field: BarField,
    value: FieldValue | tuple[FieldValue, ...],
) -> list[Operation]:
    """Text with a sign moves a level or a tempo instead of setting it."""
    if field in (*LEVEL_FIELDS, "tempo") and not isinstance(value, tuple):
        sign, number, percent = _amount(field, value)
        if percent:
            return scale_tempo(program, first_bar, last_bar, number / 100 + bool(sign))
        if sign:
            return adjust(program, first_bar, last_bar, field, number)
    return [SetAttribute(first_bar=first_bar, last_bar=last_bar, field=field, value=value)]


def _amount(field: BarField, value: FieldValue) -> tuple[str, float, str]:
    """The sign that `value` is written with, its number, and its percent sign."""
    if not isinstance(value, str) and value >= 0:
        return "", value, ""
    found = _AMOUNT.fullmatch(value.strip().replace("−", "-")) if isinstance(value, str) else None
    if not found or (found[3] and field != "tempo"):
        raise Refusal(
            f"{field} cannot be {value!r:.40}. Give a number to set it, or text with a sign, such "
            'as "-3", to move it.'
        )
    return found[1], float(found[1] + found[2]), found[3]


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
