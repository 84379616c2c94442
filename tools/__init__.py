"""One typed function for each thing that a user can do. Every door calls these."""

from .archive import delete_song, export_song, import_song
from .catalog import TOOLS, dispatch
from .core.registry import Tool
from .core.result import Result, message_for
from .core.workspace import Workspace
from .create import create_song
from .describe import describe_song, list_songs
from .edits.fit import fit_duration
from .edits.relabel import merge_sections, relabel_bars, relabel_section, split_section
from .edits.sections import (
    apply_edits,
    delete_bars,
    delete_section,
    insert_section,
    move_section,
    replace_section,
    retag_section,
    set_attribute,
    transpose,
)
from .edits.steps import Step
from .instructions import compile_instruction
from .jobs import cancel_job, get_job
from .recordings import open_recording
from .render import preview_song, render_song
from .revisions import history, redo, undo
from .view import show_song

__all__ = [
    "TOOLS",
    "Result",
    "Step",
    "Tool",
    "Workspace",
    "apply_edits",
    "cancel_job",
    "compile_instruction",
    "create_song",
    "delete_bars",
    "delete_section",
    "delete_song",
    "describe_song",
    "dispatch",
    "export_song",
    "fit_duration",
    "get_job",
    "history",
    "import_song",
    "insert_section",
    "list_songs",
    "merge_sections",
    "message_for",
    "move_section",
    "open_recording",
    "preview_song",
    "redo",
    "relabel_bars",
    "relabel_section",
    "render_song",
    "replace_section",
    "retag_section",
    "set_attribute",
    "show_song",
    "split_section",
    "transpose",
    "undo",
]
