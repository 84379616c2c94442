"""The edits of a song's form."""

from typing import Annotated

from pydantic import Field

from ...program import (
    DeleteSection,
    InsertSection,
    Operation,
    ReplaceSection,
    RetagSection,
    SectionType,
)
from ...program.algebra import macros
from ...program.places import boundary_at, section_at
from ..core.arguments import Before, SectionName
from .context import EditContext
from .declare import edit

_MOTIF = 'A motif that the song has, such as "B", or "new" for new material.'
OptionalMotif = Annotated[
    str | None, Field(description=f"{_MOTIF} By default, that of the song's first such section.")
]


@edit()
def delete_section(context: EditContext, section: SectionName) -> list[Operation]:
    """Cut a section out and join its neighbours."""
    return [DeleteSection(section=section_at(context.program, section, context.sung))]


@edit()
def insert_section(
    context: EditContext,
    before: Before,
    *,
    type: Annotated[SectionType | None, Field(description="What it is.")] = None,
    bars: Annotated[
        int | None,
        Field(description="Its length. The material is cut short or looped to fit."),
    ] = None,
    motif: OptionalMotif = None,
    copy_of: Annotated[
        int | str | None, Field(description="The section to copy exactly, by name or number.")
    ] = None,
) -> list[Operation]:
    """Add a section: a copy of one (`copy_of`), a return of a `motif`, or one of a `type`.

    To play a section twice, give it as both `copy_of` and `before`. A type or motif that the song
    has repeats its first such section. Any other type, or the motif "new", gives newly composed
    instrumental bars: a section that was deleted comes back only through undo.
    """
    place = boundary_at(context.program, before, context.sung)
    source = None if copy_of is None else section_at(context.program, copy_of, context.sung)
    return [InsertSection(before=place, type=type, bars=bars, motif=motif, copy_of=source)]


@edit()
def move_section(context: EditContext, section: SectionName, before: Before) -> list[Operation]:
    """Move a section, with its own words and sound. Name both as the song stands before it."""
    program = context.program
    return macros.move(
        program,
        section_at(program, section, context.sung),
        boundary_at(program, before, context.sung),
    )


@edit()
def replace_section(
    context: EditContext,
    section: SectionName,
    type: Annotated[SectionType, Field(description="What is to play there.")],
    *,
    motif: OptionalMotif = None,
) -> list[Operation]:
    """Play another type of section in this one's place, at the same length.

    To correct a wrong name and keep the sound, call relabel_section instead.
    """
    return [
        ReplaceSection(
            section=section_at(context.program, section, context.sung), type=type, motif=motif
        )
    ]


@edit()
def retag_section(
    context: EditContext, section: SectionName, motif: Annotated[str, Field(description=_MOTIF)]
) -> list[Operation]:
    """Make a section play another motif's music. It keeps its type and its length."""
    return [RetagSection(section=section_at(context.program, section, context.sung), motif=motif)]
