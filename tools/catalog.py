"""The tools by name, and calling one for a remote client, which must be answered in time."""

from collections.abc import Mapping
from typing import Any

from ..errors import Refusal
from ..progress import Progress, silent
from . import archive, create, describe, instructions, jobs, recordings, render, revisions, view
from .core.registry import Tool, tool_of
from .core.result import Result
from .core.workspace import Workspace
from .edits import fit, relabel, sections

# In the order in which a newcomer needs them, since a model heeds what it reads first.
TOOLS: dict[str, Tool] = {
    function.__name__: tool_of(function)
    for function in (
        recordings.open_recording,
        create.create_song,
        describe.describe_song,
        describe.list_songs,
        fit.fit_duration,
        sections.delete_section,
        sections.delete_bars,
        sections.insert_section,
        sections.move_section,
        sections.set_attribute,
        sections.transpose,
        render.render_song,
        render.preview_song,
        revisions.undo,
        revisions.redo,
        revisions.history,
        relabel.relabel_section,
        relabel.split_section,
        relabel.merge_sections,
        relabel.relabel_bars,
        sections.replace_section,
        sections.retag_section,
        sections.apply_edits,
        instructions.compile_instruction,
        view.show_song,
        jobs.get_job,
        jobs.cancel_job,
        archive.export_song,
        archive.import_song,
        archive.delete_song,
    )
}


def dispatch(
    workspace: Workspace, name: str, arguments: Mapping[str, Any], progress: Progress = silent
) -> Result:
    """The tool's result, or a `JobReport` if it takes long."""
    if name not in TOOLS:
        raise Refusal(f"There is no tool {name!r:.60}. The tools are: {', '.join(TOOLS)}.")
    tool = TOOLS[name]
    if not tool.slow or name == jobs.get_job.__name__:
        return tool.call(workspace, arguments, progress)
    return workspace.jobs.run(lambda note: tool.call(workspace, arguments, note), progress)
