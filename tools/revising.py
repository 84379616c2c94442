"""The one path by which an edit becomes a revision, and the tools that move between revisions."""

from collections.abc import Callable, Sequence
from typing import Annotated

from pydantic import Field

from ..library import MovedOn, Revision, require_revision
from ..program import Operation, Value, apply_all, as_spans, diff, duration_s, list_sections
from .arguments import SongId
from .registry import Result, tool
from .steps import Step, compile_step
from .workspace import Workspace

_MOST_DIFF_LINES = 20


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


class RevisionResult(Result):
    song: str
    revision: int


class HistoryRow(Value):
    revision: int
    created: str
    diff: str
    undone: bool


class History(RevisionResult):
    revisions: tuple[HistoryRow, ...]


def revise(
    workspace: Workspace,
    song_id: str,
    compile_edit: Callable[[Revision], Sequence[Operation]],
    dry_run: bool,
    base_revision: int | None,
) -> EditResult:
    """Apply the operations that `compile_edit` gives for the current revision."""
    library = workspace.library
    song = library.song(song_id)
    while True:
        base = library.revision(song)
        if base_revision is not None:
            require_revision(song, base_revision, base.number)
        operations = tuple(compile_edit(base))
        change = apply_all(base.program, operations)
        changes = diff(base.program, change)
        try:
            revision = base if dry_run else library.commit(song, base, change, operations, changes)
        except MovedOn:
            continue  # Another client got in first, so this edit comes after theirs.
        lines = [
            f"Dry run; the song stays at revision {base.number}."
            if dry_run
            else f"Revision {revision.number}. Call render_song to hear it.",
            _shortened(changes),
        ]
        if list_sections(change.program) != list_sections(base.program):
            lines.append(f"Sections now: {list_sections(change.program)}")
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


def revise_by(
    workspace: Workspace, song_id: str, step: Step, dry_run: bool, base_revision: int | None
) -> EditResult:
    return revise(
        workspace, song_id, lambda base: compile_step(base.program, step), dry_run, base_revision
    )


@tool()
def undo(workspace: Workspace, song: SongId) -> RevisionResult:
    """Take back the last edit. It can be repeated back to the original, and redo restores it."""
    found = workspace.library.song(song)
    left = workspace.library.undo(found)
    assert left.parent is not None
    text = f"Back at revision {left.parent}. Undone:\n{_shortened(left.diff)}"
    return RevisionResult(song=found.id, revision=left.parent, text=text)


@tool()
def redo(workspace: Workspace, song: SongId) -> RevisionResult:
    """Restore the edit that undo last took back."""
    found = workspace.library.song(song)
    reached = workspace.library.redo(found)
    text = f"At revision {reached.number}. Redone:\n{_shortened(reached.diff)}"
    return RevisionResult(song=found.id, revision=reached.number, text=text)


@tool(read_only=True)
def history(
    workspace: Workspace,
    song: SongId,
    *,
    limit: Annotated[int, Field(ge=1, description="How many of the latest the text shows.")] = 20,
) -> History:
    """List a song's revisions with what each changed, and mark the current one."""
    found = workspace.library.song(song)
    current = workspace.library.current_number(found)
    entries = workspace.library.history(found)
    in_effect = {current}
    for entry in reversed(entries):
        if entry.revision in in_effect and entry.parent:
            in_effect.add(entry.parent)
    rows = tuple(
        HistoryRow(revision=number, created=created, diff=changes, undone=number not in in_effect)
        for number, _, created, changes in entries
    )
    lines = [f"({len(rows) - limit} earlier revisions)"] if len(rows) > limit else []
    for row in rows[-limit:]:
        mark = " (current)" if row.revision == current else " (undone)" if row.undone else ""
        lines.append(f"{row.revision}{mark}: {'; '.join(_shortened(row.diff, 3).splitlines())}")
    return History(song=found.id, revision=current, revisions=rows, text="\n".join(lines))


def _shortened(changes: str, most_lines: int = _MOST_DIFF_LINES) -> str:
    """The last line stays, since it gives the new length."""
    lines = changes.splitlines()
    if len(lines) <= most_lines + 1:
        return changes
    return "\n".join([*lines[: most_lines - 1], f"… {len(lines) - most_lines} more", lines[-1]])
