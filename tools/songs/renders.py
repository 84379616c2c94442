"""Getting a revision's audio: the stored render, or a new one from the nearest that is stored."""

from functools import lru_cache, partial, reduce
from typing import TYPE_CHECKING

from ...audio import Audio, Piece, Track
from ...errors import Refusal
from ...library import FIRST_REVISION, SOURCE_ARRAY, Revision, Song
from ...program import Trace
from ...progress import Progress, silent
from ...renderer import EngineName, Layout, Render, RenderBackend, project
from ..core.workspace import Workspace
from .analysis import analysis_of, recorded_shares

if TYPE_CHECKING:
    from ...renderer.recording import Recording, Splicer, VoiceFrames


def default_engine(song: Song) -> EngineName:
    return "recording" if song.recording else "score"


def stored_render(
    workspace: Workspace, song: Song, revision: Revision, engine: EngineName
) -> Render | None:
    if song.recording and engine != "score" and revision.number == FIRST_REVISION:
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
    if engine == "recording" and not song.recording:
        raise Refusal(f'{song.id} is not a recording. Leave `engine` out, or give "score".')
    traces: list[Trace] = []
    ancestor = revision
    while not (previous := stored_render(workspace, song, ancestor, engine)) and ancestor.parent:
        traces.append(ancestor.trace)
        ancestor = workspace.library.revision(song, ancestor.parent)
    if previous and not traces:
        return previous

    trace = reduce(Trace.then, reversed(traces or [revision.trace]))
    backend = _backend(workspace, song, revision, engine)
    render = project(revision.program, previous, trace, backend, progress)
    progress(1, "Storing")
    stored = workspace.library.put_render(song, revision.number, engine, render.model_dump_json())
    return Render.model_validate_json(stored)


def track_of(workspace: Workspace, song: Song, render: Render) -> Track:
    return Track(render.pieces, render.layout.channels, partial(workspace.library.audio.load, song))


def recording_of(workspace: Workspace, song: Song) -> "Recording":
    from ...renderer.recording import Recording

    heard = analysis_of(workspace, song)
    assert heard and song.analysis
    audio = Audio(workspace.library.audio.load(song, SOURCE_ARRAY), song.rate, song.depth)
    return Recording(audio, heard.program, recorded_shares(heard), _frames_heard(song.analysis))


@lru_cache(maxsize=8)
def _frames_heard(analysis: str) -> "dict[int, VoiceFrames]":
    """What the engine has measured of a recording so far, kept from one call to the next."""
    return {}


def splicer_of(workspace: Workspace, song: Song, revision: Revision) -> "Splicer":
    from ...renderer.recording import Splicer

    return Splicer(recording_of(workspace, song), revision.program, revision.lineage)


def _backend(
    workspace: Workspace, song: Song, revision: Revision, engine: EngineName
) -> RenderBackend:
    store = workspace.library.audio
    load, save = partial(store.load, song), partial(store.save_patch, song)
    if engine == "recording":
        from ...renderer.recording import RecordingEngine

        splicer = splicer_of(workspace, song, revision)
        engine_for = partial(RecordingEngine, splicer)
        return RenderBackend(song.rate, song.channels, engine_for, load, save, splicer.nudge)

    if engine == "diffusion":
        from ...renderer.diffusion import DiffusionEngine

        return RenderBackend(song.rate, song.channels, DiffusionEngine, load, save)

    from ...renderer.score import ScoreEngine

    return RenderBackend(song.rate, 2, ScoreEngine, load, save)


def patches_of(render_json: str) -> set[str]:
    """The stored arrays that a render needs, apart from the recording."""
    pieces = Render.model_validate_json(render_json).pieces
    return {piece.array for piece in pieces if piece.array} - {SOURCE_ARRAY}
