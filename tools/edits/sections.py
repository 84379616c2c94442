"""The tools that change how a song sounds."""

from typing import Annotated

from pydantic import Field

from ...program import BarField, FieldValue, SectionType
from ..core.arguments import BaseRevision, DryRun, FirstBar, LastBar, Place, SectionName, SongId
from ..core.registry import tool
from ..core.workspace import Workspace
from .commit import EditResult, revise, revise_by
from .steps import Step, apply_steps

MAX_OPERATIONS = 1000

_MOTIF = 'A motif that the song has, such as "B", or "new" for new material.'
OptionalMotif = Annotated[
    str | None, Field(description=f"{_MOTIF} By default, that of the song's first such section.")
]


@tool()
def delete_section(
    workspace: Workspace,
    song: SongId,
    section: SectionName,
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Cut a section out and join its neighbours."""
    step = Step(op="delete_section", section=section)
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def delete_bars(
    workspace: Workspace,
    song: SongId,
    first_bar: FirstBar,
    last_bar: LastBar,
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Cut out any span, such as "0:33" to "0:50", and join what is left on the beat."""
    step = Step(op="delete_bars", first_bar=first_bar, last_bar=last_bar)
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def insert_section(
    workspace: Workspace,
    song: SongId,
    before: Place,
    *,
    type: SectionType | None = None,
    bars: Annotated[
        int | None, Field(description="Its length. The material is cut short or looped to fit.")
    ] = None,
    motif: OptionalMotif = None,
    copy_of: Annotated[
        int | str | None, Field(description="The section to copy exactly, by number or name.")
    ] = None,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Add a section: a copy of one (`copy_of`), a return of a `motif`, or one of a `type`.

    To play a section twice, give it as both `copy_of` and `before`. A type or motif that the song
    has repeats its first such section. Any other type, or the motif "new", gives newly composed
    instrumental bars: a section that was deleted comes back only through undo.
    """
    step = Step(
        op="insert_section", before=before, type=type, bars=bars, motif=motif, copy_of=copy_of
    )
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def move_section(
    workspace: Workspace,
    song: SongId,
    section: SectionName,
    before: Place,
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Move a section, with its own words and sound. Name both as the song stands before it."""
    step = Step(op="move_section", section=section, before=before)
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def replace_section(
    workspace: Workspace,
    song: SongId,
    section: SectionName,
    type: SectionType,
    *,
    motif: OptionalMotif = None,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Play another type of section in this one's place, at the same length.

    To correct a wrong name and keep the sound, call relabel_section instead.
    """
    step = Step(op="replace_section", section=section, type=type, motif=motif)
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def retag_section(
    workspace: Workspace,
    song: SongId,
    section: SectionName,
    motif: Annotated[str, Field(description=_MOTIF)],
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Make a section play another motif's music. It keeps its type and its length."""
    step = Step(op="retag_section", section=section, motif=motif)
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def set_attribute(
    workspace: Workspace,
    song: SongId,
    first_bar: FirstBar,
    last_bar: LastBar,
    field: BarField,
    value: Annotated[
        FieldValue | tuple[FieldValue, ...],
        Field(description="One value for all the bars, or a list, one a bar, that repeats."),
    ],
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Change the volume, speed, drums or chords of some bars, or of all (1 to "end").

    energy is loudness, 0 to 10. On a recording a step is 1.5 dB, or 4 dB past three steps down
    ("-5" goes under speech); it stops at 0, which is not silence. density (0 to 10) thins or fills
    the accompaniment, and variation (0 to 10) is how far a return strays from its motif. tempo is
    30 to 300 bpm and keeps the pitch. For these four, text with a sign is relative and keeps the
    bars' own ups and downs: "+2", "-3", or for tempo also "-20%".

    harmony is a chord ("Am", "G/B", "N" for none), or several that share each bar ("C G"); for a
    progression give a list. groove is none (takes the drums out, leaving traces), backbeat,
    four_on_floor, halftime, doubletime, shuffle or syncopated. New chords and drums in a recording
    sound synthetic. transpose is in semitones from the original; the transpose tool is relative.
    """
    step = Step(
        op="set_attribute", first_bar=first_bar, last_bar=last_bar, field=field, value=value
    )
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def transpose(
    workspace: Workspace,
    song: SongId,
    first_bar: FirstBar,
    last_bar: LastBar,
    semitones: Annotated[int, Field(description="Up, or down if negative; at most 12 in all.")],
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Change the key of some bars, or of all (1 to "end"): voice and chords, at the same tempo."""
    step = Step(op="transpose", first_bar=first_bar, last_bar=last_bar, semitones=semitones)
    return revise_by(workspace, song, step, dry_run, base_revision)


@tool()
def apply_edits(
    workspace: Workspace,
    song: SongId,
    operations: Annotated[list[Step], Field(min_length=1, max_length=MAX_OPERATIONS)],
    *,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
) -> EditResult:
    """Make several edits as one revision, all or none. fit_duration cannot be among them.

    Each names and numbers the song as the one before left it. For example: [{"op":
    "delete_section", "section": "verse 2"}, {"op": "insert_section", "before": "last chorus",
    "copy_of": "last chorus"}].
    """
    return revise(
        workspace, song, lambda base: apply_steps(base.program, operations), dry_run, base_revision
    )
