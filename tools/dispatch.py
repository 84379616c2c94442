"""The tools by name, and calling one for a remote client, which must be answered in time."""

from collections.abc import Mapping
from typing import Any

from ..errors import Refusal
from ..library import Song
from ..program.places import has_quote
from ..progress import Progress, silent
from .catalog import entries
from .core.registry import Tool, tool_of
from .core.result import Result
from .core.workspace import Workspace
from .songs.lyrics import are_words_known, learn_words

TOOLS: dict[str, Tool] = {name: tool_of(entry.load()) for name, entry in entries("mcp").items()}


def dispatch(
    workspace: Workspace, name: str, arguments: Mapping[str, Any], progress: Progress = silent
) -> Result:
    """The tool's result, or a `JobReport` if it takes long."""
    if name not in TOOLS:
        raise Refusal(f"There is no tool {name!r:.60}. The tools are: {', '.join(TOOLS)}.")
    tool = TOOLS[name]
    if not tool.slow and (song := _awaiting_words(workspace, tool.checked(arguments))):

        def work(note: Progress) -> Result:
            learn_words(workspace, song, workspace.library.revision(song).program, note)
            return tool.call(workspace, arguments)

        return workspace.jobs.run(work, progress)
    if not tool.slow or name == "get_job":
        return tool.call(workspace, arguments, progress)
    return workspace.jobs.run(lambda note: tool.call(workspace, arguments, note), progress)


def _awaiting_words(workspace: Workspace, arguments: Mapping[str, Any]) -> Song | None:
    """The song, if a place is a quote and it has yet to be transcribed, which takes long."""
    values = (v for name, v in arguments.items() if name not in ("song", "name", "value"))
    texts = (text for value in values for text in (value if isinstance(value, list) else [value]))
    if not isinstance(arguments.get("song"), str) or not any(has_quote(str(t)) for t in texts):
        return None
    song = workspace.library.song(arguments["song"])
    program = workspace.library.revision(song).program
    return None if are_words_known(workspace, song, program) else song
