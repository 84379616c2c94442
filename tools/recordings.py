"""Bringing a recording into the library."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from .. import induction
from ..audio import Audio, FileFacts, check_length, decode, is_truncated, probe
from ..errors import Refusal
from ..library import SOURCE_ARRAY, Song, SourceFile, identify, printable
from ..program import MAX_TEMPO, MIN_TEMPO, Meter, clock, with_sources
from ..progress import Progress, part_of, silent
from .core.arguments import PathText, SongId, SongName
from .core.registry import tool
from .core.workspace import Workspace
from .describe import SongDescription, description
from .replies.edit_text import listed
from .songs.analysis import analysis_of, stored_analysis
from .songs.stem_folder import own_stems

MAX_FILE_BYTES = 16 * 2**30
_MOST_LISTED_TRACKS = 8

TempoHint = Annotated[
    float | None, Field(ge=MIN_TEMPO, le=MAX_TEMPO, description="Beats a minute, if you know it.")
]
MeterHint = Annotated[Meter | None, Field(description='Such as "3/4", if you know it.')]


@tool()
def open_recording(
    workspace: Workspace,
    path: Annotated[PathText, Field(description="The full path of an audio or video file.")],
    *,
    name: SongName = None,
    tempo: TempoHint = None,
    meter: MeterHint = None,
    stems: Annotated[
        PathText | None,
        Field(description="A folder of its own stems, named for what they hold, such as bass.wav."),
    ] = None,
    track: Annotated[
        int | None, Field(ge=1, description="Of a file with several audio tracks, which, from 1.")
    ] = None,
    progress: Progress = silent,
) -> SongDescription:
    """Start here with a file. Listen to it, and add it to the library as a song to edit.

    The reply gives the song's id and its sections. The file itself is never changed. Each call adds
    a new song, so a file that is open already is better found with list_songs.
    """
    file_path = workspace.readable(path)
    facts = probe(file_path, track)
    if file_path.stat().st_size > MAX_FILE_BYTES:
        raise Refusal(
            f"{file_path} is over {MAX_FILE_BYTES >> 30} GB, the limit. Give a smaller file."
        )
    check_length(file_path, induction.MAX_DURATION_S, track)
    source = identify(file_path).but(track=facts.track)

    key = _analysis_key(source, tempo, meter)
    library = workspace.library
    analysis = stored_analysis(workspace, key)
    # A song that is open already knows the rate and depth, so nothing need be decoded.
    audio_format: Song | Audio | None = library.song_with_analysis(source, key)
    own, lines = None, list[str]()
    if analysis is None or audio_format is None or stems:
        audio_format = audio = decode(file_path, part_of(progress, 0, 0.05), track=track)
        if stems:
            own, lines = own_stems(workspace, stems, source, audio, part_of(progress, 0.05, 0.1))
        analysis = analysis or induction.induce(
            audio, tempo=tempo, meter=meter, progress=part_of(progress, 0.1, 0.95)
        )
        progress(0.95, "Storing")
        library.audio.cache_decoded(source, audio)

    song = Song(
        id="",
        name=printable(name or Path(path).stem),
        rate=audio_format.rate,
        channels=audio_format.channels,
        depth=audio_format.depth,
        tags=facts.tags,
        recording=source,
        video=source if facts.has_video else None,
        analysis=key,
        stems=own,
        remarks=audio_format.remarks,
    )

    def keep_files() -> None:
        for file in song.source_files.values():
            library.audio.keep(file, Path(file.path))

    with library.leftovers.possible():
        keep_files()
        with library.database.transaction():
            keep_files()  # in case a song that shared one was deleted meanwhile
            library.put_analysis(key, analysis.model_dump_json())
            summary = f"Opened {printable(file_path.name)}"
            song = library.add_song(song, with_sources(analysis.program), summary)

    described = description(workspace, song)
    lines += [*_on_the_tracks(facts), *song.remarks]
    if is_truncated(file_path, facts.duration_s, described.duration - facts.start_s):
        goes = clock(described.duration)
        lines.append(f"Warning: The file is truncated. It was opened as far as it goes: {goes}.")
    warnings = [line.removeprefix("Warning: ") for line in lines if line.startswith("Warning: ")]
    return described.but(
        warnings=(*described.warnings, *warnings), text="\n".join([described.text, *lines])
    )


@tool()
def reopen_song(
    workspace: Workspace,
    song: SongId,
    *,
    tempo: TempoHint = None,
    meter: MeterHint = None,
    progress: Progress = silent,
) -> SongDescription:
    """Correct a tempo that was heard as half or double, or a wrong meter, by listening again.

    Every bar changes, so it gives a new song, without the edits. The speed stays as it is.
    """
    library = workspace.library
    old = library.song(song)
    if not old.recording:
        raise Refusal(f"{old.id} was composed, so nothing was misheard. Call set_attribute.")
    if tempo is None and meter is None:
        raise Refusal("Give the right `tempo` or `meter`.")
    key = _analysis_key(old.recording, tempo, meter)
    new = old.but(analysis=key)
    analysis = analysis_of(workspace, new) or induction.induce(
        Audio(library.audio.load(old, SOURCE_ARRAY), old.rate, old.depth),
        tempo=tempo,
        meter=meter,
        progress=progress,
    )
    with library.database.transaction():
        library.current_number(old)  # Had it been deleted meanwhile, its files would be gone.
        library.put_analysis(key, analysis.model_dump_json())
        new = library.add_song(new, with_sources(analysis.program), f"Reopened {old.id}")
        if transcript := library.transcript(old):
            library.put_transcript(new, transcript)
    return description(workspace, new)


def _analysis_key(source: SourceFile, tempo: float | None, meter: str | None) -> str:
    return f"{source.sound_key} {induction.VERSION} {tempo} {meter}"


def _on_the_tracks(facts: FileFacts) -> list[str]:
    labels = [f"{n} ({printable(label)[:60]})" for n, label in enumerate(facts.track_labels, 1)]
    line = (
        f"The file has {len(labels)} audio tracks: {listed(labels, _MOST_LISTED_TRACKS)}. "
        f"This is track {facts.track}. For another, give `track`."
    )
    return [line] * (len(labels) > 1)
