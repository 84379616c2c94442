"""The tool that turns plain language into operations."""

import re
from functools import cache, partial
from typing import Annotated, Literal

from pydantic import Field

from ..grammar import (
    Compilation,
    Memory,
    Setting,
    Track,
    check_request,
    compile_request,
    load_reader,
    with_selection,
)
from ..library import Revision, Song
from ..program import Operation, Program
from ..progress import Progress, silent
from .core.arguments import PlaceText, SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .edits.context import EditContext
from .edits.for_editor import ToolsForEditor
from .songs.lyrics import sung_after

_MOST_TURNS = 6
_RECENT_SONGS = 200  # among which a request's other song is looked for


class Compiled(Result):
    song: str
    revision: int
    """The revision that the operations are for: apply_edits takes it as `base_revision`."""
    status: Literal["ok", "question"]
    message: str
    operations: tuple[Operation, ...] | None = None
    diff: str | None = None
    program: Program | None = None


@tool(read_only=True)
def compile_instruction(
    workspace: Workspace,
    song: SongId,
    instruction: Annotated[
        str, Field(description='In English, such as "lose the second verse". Up to 500 characters.')
    ],
    *,
    answers: Annotated[
        str | None,
        Field(
            description="The earlier request, if `instruction` answers the question that it got. "
            "After several questions, give it and each answer, with empty lines between."
        ),
    ] = None,
    selection: Annotated[
        PlaceText | None,
        Field(description='What "this section" or "here" means: a place or range.'),
    ] = None,
    progress: Progress = silent,
) -> Compiled:
    """Turn a request in plain language into checked operations and their diff. It changes nothing.

    It is for callers that cannot choose a tool themselves: the other tools are quicker, and need no
    language model (a 1.1 GB download, once). With the status "ok", give the operations to
    apply_edits. With "question", ask the user; any operations are then only an offer.
    """
    found = workspace.library.song(song)
    base = workspace.library.revision(found)

    def read(turn: str, memory: Memory) -> Compilation:
        check_request(turn)
        turn = with_selection(turn, selection) if selection else turn
        return compile_for(workspace, found, base, turn, memory, progress)

    memory = Memory()
    for turn in _turns(answers or ""):
        earlier = read(turn, memory)
        memory = earlier.memory if earlier.status == "question" else Memory()
    result = read(instruction, memory)
    compiled = Compiled(
        song=found.id,
        revision=base.number,
        status=result.status,
        message=result.message,
        operations=result.operations or None,
        diff=result.diff or None,
        program=result.program,
        text=f"{result.message}\nNothing was changed. Give the reply as `instruction`, and this "
        "request as `answers`.",
    )
    if not result.operations:
        return compiled
    calls = ", ".join(step.model_dump_json(exclude_none=True) for step in result.operations)
    _, *warnings = result.message.splitlines()
    lines = [result.diff, *warnings] if result.status == "ok" else ["Is it this?", result.diff]
    how = "To make this edit" if result.status == "ok" else "If the user says so"
    return compiled.but(
        text="\n".join(lines) + f"\nNothing has changed yet. {how}, call apply_edits with "
        f"base_revision {base.number} and operations [{calls}]"
    )


def _turns(answers: str) -> list[str]:
    """Parted by empty lines, since a request may be a list."""
    return [turn for turn in re.split(r"\n\s*\n", answers) if turn.strip()][-_MOST_TURNS:]


def compile_for(
    workspace: Workspace,
    song: Song,
    base: Revision,
    instruction: str,
    memory: Memory,
    progress: Progress,
) -> Compilation:
    check_request(instruction)  # before the seconds that a model takes to load
    others = [entry.song for entry in workspace.library.songs(_RECENT_SONGS)]
    setting = Setting(
        ToolsForEditor(partial(EditContext.of, workspace, song, base, progress)),
        cache(partial(sung_after, workspace, song, base, progress=progress)),
        [Track(other.id, other.name) for other in others if other.name != song.name],
    )
    reader = load_reader(progress=progress)
    return compile_request(base.program, instruction, reader, memory=memory, setting=setting)
