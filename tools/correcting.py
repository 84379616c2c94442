"""The tools that correct how a song is described. They never change its audio."""

from typing import Annotated, Literal

from pydantic import Field

from ..errors import Refusal
from ..library import Revision
from ..program import Operation, SectionType, SplitSection, line_nearest
from .arguments import BaseRevision, DryRun, FirstBar, LastBar, SectionName, SongId
from .registry import tool
from .revising import EditResult, revise, revise_by
from .steps import Step
from .workspace import Workspace


@tool()
def split_section(
    workspace: Workspace,
    song: SongId,
    bar: Annotated[int | None, Field(description="The new section's first bar.")] = None,
    *,
    seconds: Annotated[
        float | None,
        Field(ge=0, description="Instead of `bar`: the nearest bar line to this time."),
    ] = None,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Start a new section at a bar or a time, inside an existing one. The audio does not change.

    To move a section's start, split at the right place and merge_sections across the wrong one.
    """
    if (bar is None) == (seconds is None):
        raise Refusal("Give either `bar` or `seconds`, to say where the new section starts.")

    def split(base: Revision) -> list[Operation]:
        return [SplitSection(bar=line_nearest(base.program, seconds or 0) if bar is None else bar)]

    return revise(workspace, song, split, dry_run, base_revision)


@tool()
def merge_sections(
    workspace: Workspace,
    song: SongId,
    section: SectionName,
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Join a section with the one after it, under the first's name. The audio does not change."""
    step = Step(op="merge_sections", section=section)
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def relabel_section(
    workspace: Workspace,
    song: SongId,
    section: SectionName,
    *,
    type: SectionType | None = None,
    motif: Annotated[
        str | None, Field(description='The motif that it really is, or "new" if it is like none.')
    ] = None,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Correct a section's type or motif ("no, that is the chorus"). The audio does not change."""
    step = Step(op="relabel_section", section=section, type=type, motif=motif)
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def relabel_bars(
    workspace: Workspace,
    song: SongId,
    first_bar: FirstBar,
    last_bar: LastBar,
    field: Literal["harmony", "groove"],
    value: Annotated[
        str | tuple[str, ...], Field(description="What really sounds there, as in set_attribute.")
    ],
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Correct chords or a groove that were misheard in a recording. The audio does not change."""
    if not workspace.library.song(song).recording:
        raise Refusal("A composed song plays what its bars say. Call set_attribute to change them.")
    step = Step(op="relabel_bars", first_bar=first_bar, last_bar=last_bar, field=field, value=value)
    return revise_by(workspace, song, step, dry_run, base_revision)
