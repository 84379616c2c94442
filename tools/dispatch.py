"""Calling a tool by name for a remote client, which must be answered in time."""

from collections.abc import Mapping
from typing import Any

from ..progress import Progress, silent
from .registry import Result, find_tool
from .waiting import get_job
from .workspace import Workspace


def dispatch(
    workspace: Workspace, name: str, arguments: Mapping[str, Any], progress: Progress = silent
) -> Result:
    """The tool's result, or a `JobReport` if it takes long."""
    tool = find_tool(name)
    if not tool.slow or name == get_job.__name__:
        return tool.call(workspace, arguments, progress)
    return workspace.jobs.run(lambda note: tool.call(workspace, arguments, note), progress)
