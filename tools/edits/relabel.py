"""The tools that correct how a song is described. They never change its audio."""

from typing import Annotated, Literal

from pydantic import Field

from ...errors import Refusal
from ...program import SectionType
from ..core.arguments import BaseRevision, DryRun, FirstBar, LastBar, Moment, SectionName, SongId
from ..core.registry import tool
from ..core.workspace import Workspace
from .commit import EditResult, revise_by
from .steps import Step


@tool()
def split_section(
    workspace: Workspace,
    song: SongId,
    bar: Annotated[int | str | None, Field(description="The second part's first bar.")] = None,
    *,
    seconds: Annotated[
        Moment | None,
        Field(description="Instead of `bar`: the nearest bar line to this time."),
    ] = None,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Divide a section in two, at a bar or a time. The audio does not change.

    The second part keeps the type and gets a motif of its own; relabel_section corrects either.
    """
    step = Step(op="split_section", bar=bar, seconds=seconds)
    return revise_by(workspace, song, step, dry_run, base_revision)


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
    first_bar: Annotated[
        int | str | None,
        Field(description='Where it really starts: a bar number, or a time such as "0:52".'),
    ] = None,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Correct a section that was misheard: its type, motif or start. The audio does not change.

    For "that is the bridge" give `type`. For "the chorus starts at 0:52" give `first_bar`, and the
    section before it grows or shrinks to match.
    """
    step = Step(op="relabel_section", section=section, type=type, motif=motif, first_bar=first_bar)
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
