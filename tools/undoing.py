"""The tools that show a song's revisions and move between them."""

from typing import Annotated

from pydantic import Field

from ..program import Value, clock, duration_s
from .arguments import SongId
from .registry import Result, tool
from .summaries import sections_if_changed, shortened
from .workspace import Workspace

_MOST_RECALLED_LINES = 3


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


@tool()
def undo(
    workspace: Workspace,
    song: SongId,
    *,
    to_revision: Annotated[
        int | None, Field(description="Go straight to this one instead; 1 is the original.")
    ] = None,
) -> RevisionResult:
    """Take back the last edit. Nothing is lost: every revision stays in history."""
    found = workspace.library.song(song)
    left, reached = workspace.library.undo(found, to_revision)
    lines = [
        f"Back at revision {reached.number}, which lasts {clock(duration_s(reached.program), 1)}."
    ]
    if left.parent == reached.number:
        # Without its line on the length, which would read as how the song stands now.
        undone = [line for line in left.diff.splitlines() if not line.startswith("length")]
        lines += ["This edit is taken back:", shortened("\n".join(undone), _MOST_RECALLED_LINES)]
    lines += sections_if_changed(left.program, reached.program)
    return RevisionResult(song=found.id, revision=reached.number, text="\n".join(lines))


@tool()
def redo(workspace: Workspace, song: SongId) -> RevisionResult:
    """Restore the edit that undo last took back."""
    found = workspace.library.song(song)
    left, reached = workspace.library.redo(found)
    changes = shortened(reached.diff, _MOST_RECALLED_LINES)
    lines = [
        f"At revision {reached.number}. This edit is back:\n{changes}",
        *sections_if_changed(left.program, reached.program),
    ]
    return RevisionResult(song=found.id, revision=reached.number, text="\n".join(lines))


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
        changes = shortened(row.diff, _MOST_RECALLED_LINES).replace("\n", "; ")
        lines.append(f"{row.revision}{mark}: {changes}")
    return History(song=found.id, revision=current, revisions=rows, text="\n".join(lines))
