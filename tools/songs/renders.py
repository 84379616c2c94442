"""Getting a revision's audio: the stored render, or a new one from the nearest that is stored."""

from functools import lru_cache, partial, reduce
from typing import TYPE_CHECKING

from ...audio import Audio, Piece, Track
from ...errors import Refusal
from ...library import FIRST_REVISION, SOURCE_ARRAY, Revision, Song
from ...program import Change, Playback, Program, Trace, music_of
from ...progress import Progress, silent
from ...renderer import (
    ENGINES,
    EngineName,
    Layout,
    Render,
    RenderBackend,
    backend_for,
    layout_of,
    project,
)
from ...renderer.mask import united
from ..core.workspace import Workspace
from .analysis import analysis_of, recorded_shares

if TYPE_CHECKING:
    from ...renderer.mix import Mixdown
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
    from ...renderer.mix import mix_changes

    ancestor, previous, trace = _nearest_render(workspace, song, revision, engine)
    if previous and ancestor is revision:
        return previous
    backend = _backend(workspace, song, revision.program, revision.lineage, engine)
    render = project(revision.program, previous, trace, backend, progress)
    mixed = mix_changes(ancestor.program, revision.program, trace.bar_map, render.layout)
    render = render.but(changed=united([*render.changed, *mixed]))
    progress(1, "Storing")
    stored = workspace.library.put_render(song, revision.number, engine, render.model_dump_json())
    return Render.model_validate_json(stored)


def mixdown_of(workspace: Workspace, song: Song, program: Program, render: Render) -> "Mixdown":
    from ...renderer.mix import Mixdown

    load = partial(workspace.library.audio.load, song)
    return Mixdown(program, Track(render.pieces, render.layout.channels, load), render.layout)


def playback_of(workspace: Workspace, song: Song, base: Revision, change: Change) -> Playback:
    """The times that a render of `change` would have, with its joins in phase. Nothing is made."""
    if not song.recording:
        return Playback(change.program, Layout.of(music_of(change.program), song.rate, 1).edges_s)
    engine = default_engine(song)
    _, previous, trace = _nearest_render(workspace, song, base, engine)
    backend = _backend(workspace, song, change.program, base.lineage.then(change.trace), engine)
    layout, _ = layout_of(change.program, previous, trace.then(change.trace), backend)
    return Playback(change.program, layout.edges_s)


def _nearest_render(
    workspace: Workspace, song: Song, revision: Revision, engine: EngineName
) -> tuple[Revision, Render | None, Trace]:
    """The nearest ancestor that has a render, that render, and the trace from it to `revision`."""
    traces, ancestor = [Trace.identity(len(revision.program.bars))], revision
    while not (render := stored_render(workspace, song, ancestor, engine)) and ancestor.parent:
        traces.append(ancestor.trace)
        ancestor = workspace.library.revision(song, ancestor.parent)
    return ancestor, render, reduce(Trace.then, reversed(traces))


def _backend(
    workspace: Workspace, song: Song, program: Program, lineage: Trace, engine: EngineName
) -> RenderBackend:
    splicer = None
    if ENGINES[engine].needs_recording:
        if not song.recording:
            raise Refusal(f'{song.id} is not a recording. Leave `engine` out, or give "score".')
        splicer = splicer_of(workspace, song, program, lineage)
    store = workspace.library.audio
    load, save = partial(store.load, song), partial(store.save_patch, song)
    return backend_for(engine, song.rate, song.channels, load, save, splicer)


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


def splicer_of(workspace: Workspace, song: Song, program: Program, lineage: Trace) -> "Splicer":
    from ...renderer.recording import Splicer

    return Splicer.of_music(recording_of(workspace, song), program, lineage)


def patches_of(render_json: str) -> set[str]:
    """The stored arrays that a render needs, apart from the recording."""
    pieces = Render.model_validate_json(render_json).pieces
    return {piece.array for piece in pieces if piece.array} - {SOURCE_ARRAY}
