"""Bringing a recording into the library."""

import unicodedata
from pathlib import Path
from typing import Annotated

from pydantic import Field

from .. import induction
from ..audio import decode, is_truncated, probe
from ..errors import Refusal
from ..library import Song, identify
from ..program import MAX_TEMPO, MIN_TEMPO, Meter, clock
from ..progress import Progress, part_of, silent
from .arguments import SongName
from .describing import SongDescription, description
from .hearing import stored_analysis
from .registry import tool
from .workspace import Workspace

MAX_FILE_BYTES = 16 * 2**30


@tool()
def open_recording(
    workspace: Workspace,
    path: Annotated[str, Field(description="The full path of an audio or video file.")],
    *,
    name: SongName = None,
    tempo: Annotated[
        float | None,
        Field(ge=MIN_TEMPO, le=MAX_TEMPO, description="Beats a minute, if you know it."),
    ] = None,
    meter: Annotated[Meter | None, Field(description='Such as "3/4", if you know it.')] = None,
    progress: Progress = silent,
) -> SongDescription:
    """Start here with a file. Listen to it, and add it to the library as a song to edit.

    The reply gives the song's id and its sections. The file itself is never changed. Each call adds
    a new song, so a file that is open already is better found with list_songs. If the tempo comes
    out half or double, or the meter wrong, open it again with `tempo` or `meter`.
    """
    file_path = workspace.readable(path)
    facts = probe(file_path)
    _check_size(file_path, facts.duration_s)
    source = identify(file_path)

    key = f"{source.digest} {induction.VERSION} {tempo} {meter}"
    library = workspace.library
    heard = stored_analysis(workspace, key)
    # A song that is open already knows the rate and depth, so nothing need be decoded.
    sound = library.song_heard_as(source, key)
    if heard is None or sound is None:
        sound = decode(file_path, part_of(progress, 0, 0.1))
        heard = heard or induction.induce(
            sound, tempo=tempo, meter=meter, progress=part_of(progress, 0.1, 0.95)
        )
        progress(0.95, "Storing")
        library.audio.cache_decoded(source, sound)

    library.audio.keep(source, file_path)
    song = Song(
        id="",
        name=printable(name or Path(path).stem),
        rate=sound.rate,
        channels=sound.channels,
        depth=sound.depth,
        tags=facts.tags,
        recording=source,
        video=source if facts.has_video else None,
        analysis=key,
    )
    with library.database.transaction():
        library.audio.keep(source, file_path)  # in case a song that shared it was deleted meanwhile
        library.put_analysis(key, heard.model_dump_json())
        song = library.add_song(song, heard.program, f"Opened {printable(file_path.name)}")

    described = description(workspace, song)
    if is_truncated(file_path, facts.duration_s, described.duration):
        warning = (
            f"The file is truncated. It was opened as far as it goes: {clock(described.duration)}."
        )
        return described.but(warnings=(warning,), text=f"{described.text}\nWarning: {warning}")
    return described


def printable(name: str) -> str:
    """`name` on one line, without control characters that a terminal would obey."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in name)
    return " ".join("".join(kept).split())


def _check_size(path: Path, duration_s: float | None) -> None:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise Refusal(f"{path} is over {MAX_FILE_BYTES >> 30} GB, the limit. Give a smaller file.")
    if duration_s and duration_s > induction.MAX_DURATION_S:
        raise Refusal(
            f"{path} lasts {duration_s / 60:.0f} minutes, and the limit is "
            f"{induction.MAX_DURATION_S / 60:.0f}. Cut it into shorter files."
        )
