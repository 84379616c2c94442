"""Tools that move whole songs out of the library and into it."""

import shutil
from typing import Annotated

from pydantic import Field

from ..errors import Refusal
from ..library import read_archive, write_archive
from ..progress import Progress, silent
from .core.arguments import PathText, SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .describe import SongDescription, description
from .health import losses

ARCHIVE_SUFFIXES = (".zip", ".musicweaver")


class SongResult(Result):
    song: str


class Exported(SongResult):
    path: str


@tool(destructive=True)
def export_song(
    workspace: Workspace,
    song: SongId,
    *,
    path: Annotated[PathText | None, Field(description="Where to write; it ends in .zip.")] = None,
    progress: Progress = silent,
) -> Exported:
    """Pack a song with its source and whole history, as a backup or for another library.

    For audio to play or share, call render_song instead.
    """
    found = workspace.library.song(song)
    target = workspace.writable(path or workspace.renders / found.id / f"{found.id}.zip")
    if target.suffix.lower() not in ARCHIVE_SUFFIXES:
        raise Refusal(f"{target.name} should end in .zip. For audio, call render_song.")
    progress(0, "Packing")
    write_archive(workspace.library, found, target)
    workspace.library.cache.note(target)
    warnings = (f"{'Warning: ' * loss.is_for_good}{loss.text}" for loss in losses(workspace, found))
    text = "\n".join([f"Packed {found.id} into {target}", *warnings])
    return Exported(song=found.id, path=str(target), text=text)


@tool()
def import_song(
    workspace: Workspace,
    path: Annotated[PathText, Field(description="A file from export_song.")],
    *,
    progress: Progress = silent,
) -> SongDescription:
    """Add a packed song, with its history, as a new song. For audio files, call open_recording."""
    progress(0, "Unpacking")
    song, unused = read_archive(workspace.library, workspace.readable(path))
    described = description(workspace, song)
    left_out = f"\nFiles in the archive that the song does not use, and were left out: {unused}."
    return described.but(text=described.text + left_out * bool(unused))


@tool(destructive=True)
def delete_song(workspace: Workspace, song: SongId) -> SongResult:
    """Remove a song and its history for good: undo cannot restore it. The user's files stay."""
    found = workspace.library.song(song)
    # First, so that a later song with the same id is never served this one's files.
    shutil.rmtree(workspace.renders / found.id, ignore_errors=True)
    workspace.library.delete(found)
    return SongResult(song=found.id, text=f"Deleted {found.id} from the library.")
