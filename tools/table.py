"""The tools by name, and calling one for a remote client, which must be answered in time."""

from collections.abc import Mapping
from typing import Any

from ..errors import Refusal
from ..progress import Progress, silent
from . import (
    composing,
    correcting,
    describing,
    editing,
    fitting,
    instructions,
    keeping,
    opening,
    rendering,
    undoing,
    viewing,
    waiting,
)
from .registry import Result, Tool, tool_of
from .workspace import Workspace

# In the order in which a newcomer needs them, since a model heeds what it reads first.
TOOLS: dict[str, Tool] = {
    function.__name__: tool_of(function)
    for function in (
        opening.open_recording,
        composing.create_song,
        describing.describe_song,
        describing.list_songs,
        fitting.fit_duration,
        editing.delete_section,
        editing.delete_bars,
        editing.insert_section,
        editing.move_section,
        editing.set_attribute,
        editing.transpose,
        rendering.render_song,
        rendering.preview_song,
        undoing.undo,
        undoing.redo,
        undoing.history,
        correcting.relabel_section,
        correcting.split_section,
        correcting.merge_sections,
        correcting.relabel_bars,
        editing.replace_section,
        editing.retag_section,
        editing.apply_edits,
        instructions.compile_instruction,
        viewing.show_song,
        waiting.get_job,
        waiting.cancel_job,
        keeping.export_song,
        keeping.import_song,
        keeping.delete_song,
    )
}


def dispatch(
    workspace: Workspace, name: str, arguments: Mapping[str, Any], progress: Progress = silent
) -> Result:
    """The tool's result, or a `JobReport` if it takes long."""
    if name not in TOOLS:
        raise Refusal(f"There is no tool {name!r:.60}. The tools are: {', '.join(TOOLS)}.")
    tool = TOOLS[name]
    if not tool.slow or name == waiting.get_job.__name__:
        return tool.call(workspace, arguments, progress)
    return workspace.jobs.run(lambda note: tool.call(workspace, arguments, note), progress)
