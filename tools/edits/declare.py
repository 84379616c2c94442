"""`@edit`: from a function that gives operations, the tool that stores them as a revision."""

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any, Concatenate

from ...program import Operation
from ...progress import Progress, silent
from ..core.arguments import BaseRevision, DryRun, SongId
from ..core.registry import Tool, tool
from ..core.workspace import Workspace
from .commit import EditResult, revise
from .context import EditContext

Compiler = Callable[Concatenate[EditContext, ...], Sequence[Operation]]
EditTool = Callable[..., EditResult]

_FIRST = (
    Parameter("workspace", Parameter.POSITIONAL_OR_KEYWORD, annotation=Workspace),
    Parameter("song", Parameter.POSITIONAL_OR_KEYWORD, annotation=SongId),
)
_LAST = (
    Parameter("dry_run", Parameter.KEYWORD_ONLY, annotation=DryRun, default=False),
    Parameter("base_revision", Parameter.KEYWORD_ONLY, annotation=BaseRevision, default=None),
)
_PROGRESS = Parameter("progress", Parameter.KEYWORD_ONLY, annotation=Progress, default=silent)

_steps: dict[EditTool, Tool] = {}


def edit(*, slow: bool = False) -> Callable[[Compiler], EditTool]:
    """The tool takes a workspace and a song where the function takes its context, and then the
    function's own arguments, `dry_run` and `base_revision`. A `slow` one reports progress."""

    def declare(compiler: Compiler) -> EditTool:
        @wraps(compiler)
        def stored(
            workspace: Workspace,
            song: str,
            dry_run: bool,
            base_revision: int | None,
            progress: Progress = silent,
            **own: Any,
        ) -> EditResult:
            return revise(
                workspace, song, lambda c: compiler(c, **own), dry_run, base_revision, progress
            )

        _, *declared_parameters = signature(compiler).parameters.values()
        parameters = [*_FIRST, *declared_parameters, *_LAST, *[_PROGRESS] * slow]
        stored.__signature__ = Signature(parameters, return_annotation=EditResult)  # pyright: ignore[reportAttributeAccessIssue]
        stored.__annotations__ = {p.name: p.annotation for p in parameters} | {"return": EditResult}
        declared = tool()(stored)
        _steps[declared] = Tool(compiler)
        return declared

    return declare


def step_of(edit_tool: EditTool) -> Tool:
    """The function as it was declared, which is what a step of `apply_edits` calls."""
    return _steps[edit_tool]
