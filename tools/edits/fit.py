"""Making a song exactly as long as it needs to be."""

from collections.abc import Collection, Sequence
from typing import Annotated

from pydantic import Field

from ...library import Revision, Song
from ...program import Operation, Program, apply_all, find_section
from ...progress import Progress, silent
from ..core.arguments import BaseRevision, DryRun, Seconds, SongId
from ..core.registry import tool
from ..core.workspace import Workspace
from ..songs.renders import recording_of
from .commit import EditResult, revise
from .steps import AppliedEdit


@tool()
def fit_duration(
    workspace: Workspace,
    song: SongId,
    seconds: Annotated[Seconds, Field(description="The length of the whole file.")],
    *,
    keep: Annotated[
        int | str | None,
        Field(description='A section, such as "last chorus", to keep as much of as fits.'),
    ] = None,
    dry_run: DryRun = False,
    base_revision: BaseRevision = None,
    progress: Progress = silent,
) -> EditResult:
    """Shorten or lengthen a song to an exact time, keeping its opening and its real ending.

    It picks the cuts and repeats that will be heard least, so prefer it to cutting by hand. The
    last fraction comes from the end: up to 2 s of silence or a shorter ring-out, and then a slight
    change of tempo. It works on the song as it stands: for a second length, render and undo.
    """
    found = workspace.library.song(song)

    kept = range(0)

    def fitting(base: Revision) -> AppliedEdit:
        nonlocal kept
        if keep is not None:
            kept = base.program.span(find_section(base.program, keep))
        operations = fit_operations(
            workspace, found, base, base.program, seconds, (), progress, kept
        )
        return AppliedEdit.of(base.program, operations)

    fitted = revise(workspace, song, fitting, dry_run, base_revision)
    if lost := sum(first <= bar <= last for bar in kept for first, last in fitted.removed):
        warning = f"Warning: there was room for {len(kept) - lost} of the {len(kept)} bars to keep."
        return fitted.but(text=f"{fitted.text}\n{warning}")
    return fitted


def fit_operations(
    workspace: Workspace,
    song: Song,
    base: Revision,
    program: Program,
    seconds: float,
    earlier: Sequence[Operation] = (),
    progress: Progress = silent,
    kept_bars: Collection[int] = (),
) -> list[Operation]:
    """The operations that fit `program`, which is what `earlier` make of `base`."""
    from ...renderer.recording import Splicer
    from ...renderer.retarget import JumpCosts, RecordingJumpCosts, fit

    ear = JumpCosts(program)
    if song.recording:
        lineage = base.lineage.then(apply_all(base.program, earlier).trace)
        ear = RecordingJumpCosts(Splicer(recording_of(workspace, song), program, lineage))
    return fit(program, seconds, ear, progress, keep=kept_bars)
