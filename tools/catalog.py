"""The one table of tools. MCP, HTTP, the commands, `apply_edits` and Python are derived from it.

It names each function instead of importing it, so that the command line starts at once.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, NamedTuple

Interface = Literal["mcp", "python", "op"]
"""An `op` is a step of `apply_edits`. HTTP serves what MCP does."""

START, EDIT, CORRECT = "Start", "Edit", "Correct the description"
EXPORT, BACK_UP = "Listen and export", "Back up and delete"


class Entry(NamedTuple):
    target: str
    """`module:function`, inside this package."""
    command: str = ""
    summary: str = ""
    panel: str = ""
    """Where `musicweaver --help` lists the command."""
    interfaces: tuple[Interface, ...] = ("mcp", "python")

    @property
    def name(self) -> str:
        return self.target.partition(":")[2]

    def load(self) -> Callable[..., Any]:
        module = self.target.partition(":")[0]
        return getattr(import_module(f".{module}", __package__), self.name)


def _edit(target: str, command: str, summary: str, panel: str = EDIT) -> Entry:
    return Entry(f"edits.{target}", command, summary, panel, ("mcp", "python", "op"))


# In the order in which a newcomer needs them, since a model heeds what it reads first.
CATALOG = (
    Entry("recordings:open_recording", "open", "Add a recording to the library.", START),
    Entry("create:create_song", "create", "Compose a song from words, a video or audio.", START),
    Entry("describe:describe_song", "show", "Show a song's sections on a timeline.", START),
    Entry("describe:list_songs", "list", "List the songs.", START),
    Entry("lyrics:lyrics", "lyrics", "Show what is sung and when, or correct it.", START),
    _edit("fit:fit_duration", "fit", "Make the song exactly so many seconds long."),
    _edit("ranges:arrange", "arrange", "Play only some parts, in a given order."),
    _edit("sections:delete_section", "delete", "Cut a section out."),
    _edit("ranges:delete_bars", "delete-bars", "Cut out some bars, or a span between two times."),
    _edit("sections:insert_section", "insert", "Add a section, or a copy of one."),
    _edit("medley:insert_from", "insert-from", "Bring in part of another song."),
    _edit("sections:move_section", "move", "Move a section."),
    _edit("mix:fade", "fade", "Fade in or out."),
    _edit("mix:set_level", "level", "Turn a span down or up, mute it or bleep it."),
    _edit("mix:insert_pause", "pause", "Add a pause or a count-in."),
    _edit("bars:set_attribute", "set", "Change energy, tempo, chords and more on some bars."),
    _edit("bars:transpose", "transpose", "Shift the pitch of some bars."),
    _edit("style:set_style", "style", "Change who plays a composed song."),
    Entry("render:render_song", "render", "Write the song to a file.", EXPORT),
    Entry("render:preview_song", "preview", "Write a short clip of it.", EXPORT),
    Entry("revisions:undo", "undo", "Take back the last edit.", EDIT),
    Entry("revisions:redo", "redo", "Restore what undo took back.", EDIT),
    Entry("revisions:history", "history", "List a song's revisions.", EDIT),
    _edit(
        "relabel:relabel_section", "relabel", "Correct a section's type, motif or start.", CORRECT
    ),
    _edit("relabel:split_section", "split", "Start a new section at a bar.", CORRECT),
    _edit("relabel:merge_sections", "merge", "Join a section with the next.", CORRECT),
    _edit("relabel:relabel_bars", "relabel-bars", "Correct the chords or the groove.", CORRECT),
    _edit("sections:replace_section", "replace", "Play another type of section in one's place."),
    _edit("sections:retag_section", "retag", "Make a section play another motif."),
    Entry(
        "edits.steps:apply_edits", "apply", "Apply a JSON list of operations, all or none.", EDIT
    ),
    Entry("instructions:compile_instruction"),
    Entry("view:show_song", interfaces=("mcp",)),
    Entry("jobs:get_job", interfaces=("mcp",)),
    Entry("jobs:cancel_job", interfaces=("mcp",)),
    Entry("recordings:reopen_song", "reopen", "Listen again, at the right tempo.", CORRECT),
    Entry("rename:rename_song", "rename", "Give a song another name.", CORRECT),
    Entry("archive:export_song", "export", "Pack a song and its history into one file.", BACK_UP),
    Entry("archive:import_song", "import", "Add a packed song to the library.", BACK_UP),
    Entry(
        "archive:delete_song", "delete-song", "Remove a song from the library for good.", BACK_UP
    ),
    Entry("edits.ranges:set_lead_in", interfaces=("op",)),
    Entry("edits.ranges:set_tail", interfaces=("op",)),
)


def entries(interface: Interface) -> dict[str, Entry]:
    return {entry.name: entry for entry in CATALOG if interface in entry.interfaces}
