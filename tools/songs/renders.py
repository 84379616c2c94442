"""Getting a revision's audio: the stored render, or a new one from the nearest that is stored."""

from functools import lru_cache, partial, reduce
from typing import TYPE_CHECKING

from ...audio import Audio, Piece, Track
from ...errors import Refusal
from ...library import FIRST_REVISION, SOURCE_ARRAY, Revision, Song
from ...program import Trace
from ...progress import Progress, silent
from ...renderer import ENGINES, EngineName, Layout, Render, backend_for, project
from ..core.workspace import Workspace
from .analysis import analysis_of, recorded_shares

if TYPE_CHECKING:
    from ...renderer.recording import Recording, Splicer, VoiceFrames


def default_engine(song: Song) -> EngineName:
    return "recording" if song.recording else "score"


def stored_render(
    workspace: Workspace, song: Song, revision: Revision, engine: EngineName
) -> Render | None:
    if song.recording and ENGINES[engine].starts_from_source and revision.number == FIRST_REVISION:
        layout = Layout.of(revision.program, song.rate, song.channels)
        return Render(layout=layout, pieces=(Piece(SOURCE_ARRAY, 0, layout.length),))
    data = workspace.library.render(song, revision.number, engine)
    return Render.model_validate_json(data) if data else None


def render_of(
    workspace: Workspace,
    song: Song,
    revision: Revision,
    engine: EngineName,
    progress: Progress = silent,
) -> Render:
    needs_recording = ENGINES[engine].needs_recording
    if needs_recording and not song.recording:
        raise Refusal(f'{song.id} is not a recording. Leave `engine` out, or give "score".')
    traces: list[Trace] = []
    ancestor = revision
    while not (previous := stored_render(workspace, song, ancestor, engine)) and ancestor.parent:
        traces.append(ancestor.trace)
        ancestor = workspace.library.revision(song, ancestor.parent)
    if previous and not traces:
        return previous

    trace = reduce(Trace.then, reversed(traces or [revision.trace]))
    store = workspace.library.audio
    load, save = partial(store.load, song), partial(store.save_patch, song)
    splicer = splicer_of(workspace, song, revision) if needs_recording else None
    backend = backend_for(engine, song.rate, song.channels, load, save, splicer)
    render = project(revision.program, previous, trace, backend, progress)
    progress(1, "Storing")
    stored = workspace.library.put_render(song, revision.number, engine, render.model_dump_json())
    return Render.model_validate_json(stored)


def track_of(workspace: Workspace, song: Song, render: Render) -> Track:
    return Track(render.pieces, render.layout.channels, partial(workspace.library.audio.load, song))


def recording_of(workspace: Workspace, song: Song) -> "Recording":
    from ...renderer.recording import Recording

    analysis = analysis_of(workspace, song)
    assert analysis and song.analysis
    audio = Audio(workspace.library.audio.load(song, SOURCE_ARRAY), song.rate, song.depth)
    return Recording(
        audio, analysis.program, recorded_shares(analysis), _voice_frames(song.analysis)
    )


@lru_cache(maxsize=8)
def _voice_frames(analysis: str) -> "dict[int, VoiceFrames]":
    """What the engine has measured of a recording so far, kept from one call to the next."""
    return {}


def splicer_of(workspace: Workspace, song: Song, revision: Revision) -> "Splicer":
    from ...renderer.recording import Splicer

    return Splicer(recording_of(workspace, song), revision.program, revision.lineage)


def patches_of(render_json: str) -> set[str]:
    """The stored arrays that a render needs, apart from the recording."""
    pieces = Render.model_validate_json(render_json).pieces
    return {piece.array for piece in pieces if piece.array} - {SOURCE_ARRAY}
