"""The tools by name, and calling one for a remote client, which must be answered in time."""

from collections.abc import Mapping
from typing import Any

from ..errors import Refusal
from ..progress import Progress, silent
from .catalog import entries
from .core.registry import Tool, tool_of
from .core.result import Result
from .core.workspace import Workspace

TOOLS: dict[str, Tool] = {name: tool_of(entry.load()) for name, entry in entries("mcp").items()}


def dispatch(
    workspace: Workspace, name: str, arguments: Mapping[str, Any], progress: Progress = silent
) -> Result:
    """The tool's result, or a `JobReport` if it takes long."""
    if name not in TOOLS:
        raise Refusal(f"There is no tool {name!r:.60}. The tools are: {', '.join(TOOLS)}.")
    tool = TOOLS[name]
    if not tool.slow or name == "get_job":
        return tool.call(workspace, arguments, progress)
    return workspace.jobs.run(lambda note: tool.call(workspace, arguments, note), progress)
