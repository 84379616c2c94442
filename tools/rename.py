"""Giving a song another name."""

from typing import Annotated

from pydantic import Field

from ..errors import Refusal
from ..library import printable
from .core.arguments import SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace


class Renamed(Result):
    song: str
    name: str


@tool()
def rename_song(
    workspace: Workspace,
    song: SongId,
    name: Annotated[str, Field(max_length=200, description="What to call the song.")],
) -> Renamed:
    """Change the name that a song is shown by. Its id, music and history stay."""
    found, name = workspace.library.song(song), printable(name)
    if not name:
        raise Refusal(f'`name` is blank, so {found.id} is still "{found.name}". Give some text.')
    workspace.library.rename(found, name)
    text = f'Renamed "{found.name}" to "{name}". Its id is still {found.id}.'
    return Renamed(song=found.id, name=name, text=text)
