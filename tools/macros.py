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

_RELATIVE = re.compile(r"\s*([+-][0-9]{1,4}(?:\.[0-9]+)?)\s*(%?)\s*")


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
    if bar is not None and seconds is None:
        return [SplitSection(bar=bar)]
    if seconds is not None and bar is None:
        return [SplitSection(bar=bar_starting_near(program, seconds))]
    raise Refusal("Give either `bar` or `seconds`, to say where the new section starts.")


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
    relative = _RELATIVE.fullmatch(value.replace("−", "-")) if isinstance(value, str) else None
    if relative and field == "tempo" and relative[2]:
        return scale_tempo(program, first_bar, last_bar, 1 + float(relative[1]) / 100)
    if relative and field in (*LEVEL_FIELDS, "tempo") and not relative[2]:
        return adjust(program, first_bar, last_bar, field, float(relative[1]))
    return [SetAttribute(first_bar=first_bar, last_bar=last_bar, field=field, value=value)]
