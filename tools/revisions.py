"""The tools that show a song's revisions and move between them."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from ..library import HistoryEntry
from ..program import Value, clock, duration_s
from .core.arguments import SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .replies.edit_text import sections_if_changed, shortened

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

    def text_beside_fields(self) -> str:
        return f"The song is at revision {self.revision}."


@tool()
def undo(
    workspace: Workspace,
    song: SongId,
    *,
    to_revision: Annotated[
        int | None, Field(description="Go straight to this one instead; 1 is the original.")
    ] = None,
) -> RevisionResult:
    """Take back the last edit. Every revision stays in history.

    To take back an older one, such as a deleted section, go to the revision before it and make
    the later edits again.
    """
    found = workspace.library.song(song)
    left, reached = workspace.library.undo(found, to_revision)
    lines = [
        f"Back at revision {reached.number}, which lasts {clock(duration_s(reached.program), 1)}."
    ]
    if left.parent == reached.number:
        lines.append(f"Taken back: {_recalled(left.diff)}")
    else:
        entries = workspace.library.history(found)
        undone = _in_effect(entries, left.number) - _in_effect(entries, reached.number)
        edits = [f"{e.revision}: {_recalled(e.diff)}" for e in entries if e.revision in undone]
        lines += ["Taken back, by revision:", shortened("\n".join(edits))] if edits else []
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
    in_effect = _in_effect(entries, current)
    rows = tuple(
        HistoryRow(revision=number, created=created, diff=changes, undone=number not in in_effect)
        for number, _, created, changes in entries
    )
    lines = [f"({len(rows) - limit} earlier revisions)"] if len(rows) > limit else []
    for row in rows[-limit:]:
        mark = " (current)" if row.revision == current else " (undone)" if row.undone else ""
        lines.append(f"{row.revision}{mark}: {_on_one_line(row.diff)}")
    return History(song=found.id, revision=current, revisions=rows, text="\n".join(lines))


def _in_effect(entries: Sequence[HistoryEntry], revision: int) -> set[int]:
    """The revision and those that it was made from."""
    numbers = {revision}
    for entry in reversed(entries):
        if entry.revision in numbers and entry.parent:
            numbers.add(entry.parent)
    return numbers


def _recalled(diff: str) -> str:
    """Without its line on the length, which would read as how the song stands now."""
    changes = "\n".join(line for line in diff.splitlines() if not line.startswith("length"))
    return _on_one_line(changes)


def _on_one_line(diff: str) -> str:
    return shortened(diff, _MOST_RECALLED_LINES).replace("\n", "; ")
