"""Making a song that is not a recording."""

from typing import Annotated, Any

from pydantic import Field

from ..library import Song
from ..program import Program
from .arguments import SongName
from .describing import SongDescription, description
from .opening import printable
from .registry import tool
from .workspace import Workspace


@tool()
def create_song(
    workspace: Workspace,
    *,
    program: Annotated[dict[str, Any], Field(description="A program, as describe_song gives it.")],
    name: SongName = None,
) -> SongDescription:
    """Add a song from a program. Nothing is rendered until render_song."""
    song = Song(id="", name=printable(name or "song"))
    song = workspace.library.add_song(song, Program.model_validate(program), "Created from a program")
    return description(workspace, song)
