"""The tool that turns plain language into operations."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Annotated, Literal

from pydantic import Field

from ..errors import Refusal
from ..grammar import Compilation, Memory, check_request, compile_request, load_reader
from ..library import Revision, Song
from ..program import Operation, Program
from ..progress import Progress, silent
from .core.arguments import SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .edits.context import EditContext
from .edits.declare import step_of
from .edits.ends import mend_ends
from .edits.fit import fit_duration
from .songs.lyrics import sung_after
from .songs.quoted_requests import with_quotes_placed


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
    progress: Progress = silent,
) -> Compiled:
    """Turn a request in plain language into checked operations and their diff. It changes nothing.

    It is for callers that cannot choose a tool themselves: the other tools are quicker, and need no
    language model (a 300 MB download, once). The reply has operations for apply_edits, or else a
    question to put to the user.
    """
    found = workspace.library.song(song)
    base = workspace.library.revision(found)
    result = compile_for(workspace, found, base, instruction, Memory(), progress)
    common = Compiled(
        song=found.id,
        revision=base.number,
        status=result.status,
        message=result.message,
        text=result.message,
    )
    if result.status == "question":
        return common.but(text=f"{result.message}\nNothing was changed.")
    calls = ", ".join(step.model_dump_json(exclude_none=True) for step in result.operations)
    text = (
        f"{result.diff}\nNothing has changed yet. To make this edit, call apply_edits with "
        f"base_revision {base.number} and operations [{calls}]"
    )
    return common.but(
        operations=result.operations, diff=result.diff, program=result.program, text=text
    )


def compile_for(
    workspace: Workspace,
    song: Song,
    base: Revision,
    instruction: str,
    memory: Memory,
    progress: Progress,
) -> Compilation:
    def fit(_: Program, seconds: float, earlier: Sequence[Operation]) -> list[Operation]:
        context = EditContext.of(workspace, song, base, progress)
        context.apply(earlier)
        mend_ends(context)
        return [
            *context.operations[len(earlier) :],
            *step_of(fit_duration).function(context, seconds),
        ]

    check_request(instruction)  # before the seconds that a model takes to load
    sung = cache(partial(sung_after, workspace, song, base, progress=progress))
    try:
        instruction = with_quotes_placed(base.program, instruction, sung)
    except Refusal as unclear:
        return Compilation("question", str(unclear), memory)
    reader = load_reader(progress=progress)
    return compile_request(base.program, instruction, reader, memory=memory, fitter=fit)
