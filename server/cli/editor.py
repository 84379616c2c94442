"""The command that edits a song in plain language."""

from typing import Annotated

from typer import Argument, Exit, Option

from ... import Step, Workspace, apply_edits, compile_instruction
from .display import progress_bar, refusing, show
from .from_tool import JsonFlag

ASKED_BACK = 3
"""The exit status of `edit` when it answers with a question."""


def edit(
    song: Annotated[str, Argument(help="The song's id.")],
    request: Annotated[list[str], Argument(help='Such as "lose the second verse".')],
    dry_run: Annotated[bool, Option("--dry-run", help="Show the diff and store nothing.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Edit a song in plain English, and show the diff. `undo` takes the edit back.

    An unclear request gets a question and exit status 3, and changes nothing.
    MUSICWEAVER_EDITOR picks another model: `openai:MODEL` or `hf:NAME_OR_FOLDER`.
    """
    with refusing(as_json=as_json), Workspace() as workspace, progress_bar() as progress:
        result = compiled = compile_instruction(
            workspace, song, " ".join(request), progress=progress
        )
        if compiled.status == "ok" and compiled.operations:
            steps = [Step.model_validate(operation) for operation in compiled.operations]
            result = apply_edits(
                workspace, song, steps, dry_run=dry_run, base_revision=compiled.revision
            )
        else:
            result = compiled.but(text=f"{compiled.message}\nNothing was changed.")
    show(result, as_json=as_json)
    if compiled.status == "question":
        raise Exit(ASKED_BACK)
