"""One typed function for each thing that a user can do. Every door calls these."""

from .composing import create_song
from .correcting import merge_sections, relabel_bars, relabel_section, split_section
from .describing import describe_song, list_songs
from .editing import (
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
from .fitting import fit_duration
from .instructions import compile_instruction
from .keeping import delete_song, export_song, import_song
from .opening import open_recording
from .registry import Result, Tool, message_for
from .rendering import preview_song, render_song
from .steps import Step
from .table import TOOLS, dispatch
from .undoing import history, redo, undo
from .viewing import show_song
from .waiting import cancel_job, get_job
from .workspace import Workspace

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
