"""Edit a song by talking.

The names here are the Python API: a `Workspace`, and the tools, which take one first.

    with Workspace() as workspace:
        song = open_recording(workspace, "song.mp3").song
        delete_section(workspace, song, "verse 2")
        render_song(workspace, song, path="shorter.wav")

Everything else, the subpackages included, is private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import Refusal

if TYPE_CHECKING:
    from .program import Program
    from .tools import (
        Step,
        Workspace,
        apply_edits,
        compile_instruction,
        create_song,
        delete_bars,
        delete_section,
        delete_song,
        describe_song,
        export_song,
        fit_duration,
        history,
        import_song,
        insert_section,
        list_songs,
        merge_sections,
        move_section,
        open_recording,
        preview_song,
        redo,
        relabel_bars,
        relabel_section,
        render_song,
        replace_section,
        retag_section,
        set_attribute,
        split_section,
        transpose,
        undo,
    )

__all__ = [
    "Program",
    "Refusal",
    "Step",
    "Workspace",
    "apply_edits",
    "compile_instruction",
    "create_song",
    "delete_bars",
    "delete_section",
    "delete_song",
    "describe_song",
    "export_song",
    "fit_duration",
    "history",
    "import_song",
    "insert_section",
    "list_songs",
    "merge_sections",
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
    "split_section",
    "transpose",
    "undo",
]


def __getattr__(name: str) -> Any:
    """Names load on first use, so that the command line starts at once."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".program" if name == "Program" else ".tools", __name__), name)


def __dir__() -> list[str]:
    return __all__
