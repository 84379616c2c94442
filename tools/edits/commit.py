"""The one path by which an edit becomes a revision."""

from collections.abc import Callable, Sequence

from ...library import MovedOn, require_revision
from ...program import NO_CHANGE, Operation, as_spans, diff, duration_s
from ...progress import Progress, silent
from ..core.result import Result
from ..core.workspace import Workspace
from ..replies.edit_text import edit_summary, loudness_if_changed, sections_if_changed, shortened
from ..songs.analysis import analysis_of
from .context import EditContext
from .ends import mend_ends


class EditResult(Result):
    song: str
    revision: int
    operations: tuple[Operation, ...]
    footprint: tuple[tuple[int, int], ...]
    removed: tuple[tuple[int, int], ...]
    """Spans of the old bars that are gone."""
    diff: str
    duration: float
    dry_run: bool


def revise(
    workspace: Workspace,
    song_id: str,
    operations_for: Callable[[EditContext], Sequence[Operation]],
    dry_run: bool,
    base_revision: int | None,
    progress: Progress = silent,
) -> EditResult:
    """Store the edit that `operations_for` makes of the current revision."""
    library = workspace.library
    song = library.song(song_id)
    analysis = analysis_of(workspace, song)
    while True:
        base = library.revision(song)
        if base_revision is not None:
            require_revision(song, base_revision, base.number)
        context = EditContext.of(workspace, song, base, progress)
        context.apply(operations_for(context))
        mend_ends(context)
        operations, change = tuple(context.operations), context.change
        changes = diff(base.program, change)
        summary = edit_summary(base.program, operations, change, changes)
        for name, samples in () if dry_run else context.new_audio.items():
            library.audio.save_borrowed(song, name, samples)
        try:
            revision = base if dry_run else library.commit(song, base, change, operations, summary)
        except MovedOn:
            continue  # Another client got in first, so this edit comes after theirs.
        if dry_run:
            head = f"Dry run; the song stays at revision {base.number}."
        elif change.trace.footprint and changes != NO_CHANGE:
            head = f"Revision {revision.number}. Call render_song to hear it."
        else:
            head = f"Revision {revision.number}. The audio is as it was."
        lines = [
            head,
            shortened(summary),
            *(loudness_if_changed(analysis.program, base, change) if analysis else ()),
            *sections_if_changed(base.program, change.program),
            *context.notes,
        ]
        return EditResult(
            song=song.id,
            revision=revision.number,
            operations=operations,
            footprint=tuple(as_spans(change.trace.footprint)),
            removed=tuple(
                as_spans(set(range(1, len(base.program.bars) + 1)).difference(change.trace.bar_map))
            ),
            diff=changes,
            duration=duration_s(change.program),
            dry_run=dry_run,
            text="\n".join(lines),
        )
