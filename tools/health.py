"""What a song's files lack, and whether that can be made again."""

from collections.abc import Iterator
from typing import NamedTuple

from pydantic import ValidationError

from ..errors import Refusal
from ..library import Song
from ..renderer import Render
from .core.workspace import Workspace
from .replies.edit_text import listed
from .songs.borrowed import samples_of_part
from .songs.renders import comes_out_the_same, is_whole

_MOST_LISTED = 8


class Loss(NamedTuple):
    text: str
    is_for_good: bool


def losses(workspace: Workspace, song: Song) -> Iterator[Loss]:
    """A source whose copy is gone is taken again from the user's file, if that is as it was."""
    library = workspace.library
    for file in song.source_files.values():
        try:
            library.audio.path_of(file)
        except Refusal as refusal:
            yield Loss(str(refusal), is_for_good=True)
    try:
        for part in library.revision(song).program.borrowed:
            samples_of_part(workspace, song, part)
        renders = [(n, e, Render.model_validate_json(data)) for n, e, data in library.renders(song)]
    except Refusal as refusal:
        yield Loss(str(refusal), is_for_good=True)
        return
    except ValidationError:
        yield Loss("Its records are damaged. Import it again from a backup.", is_for_good=True)
        return
    lost = [
        (n, comes_out_the_same(e, r)) for n, e, r in renders if not is_whole(workspace, song, r)
    ]
    for is_same, how in ((True, "as it was"), (False, "but its edited bars may differ")):
        if numbers := sorted({number for number, same in lost if same == is_same}):
            revisions = listed(list(map(str, numbers)), _MOST_LISTED)
            text = (
                f"The stored audio of revision {revisions} is gone. A render makes it again, {how}."
            )
            yield Loss(text, is_for_good=False)
