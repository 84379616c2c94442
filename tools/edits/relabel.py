"""The edits that correct how a song is described. They never change its audio."""

from typing import Annotated, Literal

from pydantic import Field

from ...errors import Refusal
from ...program import MergeSections, Operation, RelabelBars, SectionType
from ...program.algebra import macros
from ...program.places import bar_span, bar_starting, section_at
from ..core.arguments import FirstBar, LastBar, Moment, SectionName
from .context import EditContext
from .declare import edit


@edit()
def split_section(
    context: EditContext,
    bar: Annotated[
        int | str | None, Field(description="The second part's first bar, or a place.")
    ] = None,
    *,
    seconds: Annotated[
        Moment | None,
        Field(description="Instead of `bar`: the nearest bar line to this time."),
    ] = None,
) -> list[Operation]:
    """Divide a section in two, at a bar or a time. The audio does not change.

    The second part keeps the type and gets a motif of its own; relabel_section corrects either.
    """
    start = None if bar is None else bar_starting(context.program, bar, context.sung)
    return macros.split(context.program, start, seconds)


@edit()
def merge_sections(context: EditContext, section: SectionName) -> list[Operation]:
    """Join a section with the one after it, under the first's name. The audio does not change."""
    return [MergeSections(section=section_at(context.program, section, context.sung))]


@edit()
def relabel_section(
    context: EditContext,
    section: SectionName,
    *,
    type: Annotated[SectionType | None, Field(description="What it really is.")] = None,
    motif: Annotated[
        str | None, Field(description='The motif that it really is, or "new" if it is like none.')
    ] = None,
    first_bar: Annotated[
        int | str | None,
        Field(description='Where it really starts: a bar number, or a time such as "0:52".'),
    ] = None,
) -> list[Operation]:
    """Correct a section that was misheard: its type, motif or start. The audio does not change.

    For "that is the bridge" give `type`. For "the chorus starts at 0:52" give `first_bar`, and the
    section before it grows or shrinks to match.
    """
    program = context.program
    start = None if first_bar is None else bar_starting(program, first_bar, context.sung)
    return macros.relabel(program, section_at(program, section, context.sung), type, motif, start)


@edit()
def relabel_bars(
    context: EditContext,
    first_bar: FirstBar,
    last_bar: LastBar,
    field: Annotated[Literal["harmony", "groove"], Field(description="What to correct.")],
    value: Annotated[
        str | tuple[str, ...], Field(description="What really sounds there, as in set_attribute.")
    ],
) -> list[Operation]:
    """Correct chords or a groove that were misheard in a recording. The audio does not change."""
    if context.composed:
        raise Refusal("A composed song plays what its bars say. Call set_attribute to change them.")
    first, last = bar_span(context.program, first_bar, last_bar, context.sung)
    return [RelabelBars(first_bar=first, last_bar=last, field=field, value=value)]
