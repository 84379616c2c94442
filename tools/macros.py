"""Tools that are more than one operation, or not always the same one."""

import re

from ..errors import Refusal
from ..program import (
    LEVEL_FIELDS,
    BarField,
    FieldValue,
    MergeSections,
    Operation,
    Program,
    RelabelSection,
    SectionType,
    SetAttribute,
    SplitSection,
    adjust,
    check_span,
    scale_tempo,
    section_names,
)
from ..program.routes import follow_route
from .positions import bar_starting_near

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
