"""Getting a revision's audio: the stored render, or a new one from the nearest that is stored."""

from functools import lru_cache, partial, reduce
from typing import TYPE_CHECKING

from pydantic import TypeAdapter

from ...audio import Audio, Piece, Track
from ...audio.stems import StemChoice
from ...audio.stems.source import reader
from ...errors import Refusal
from ...library import FIRST_REVISION, SOURCE_ARRAY, Revision, Song
from ...program import Change, Playback, Program, Trace, music_of
from ...progress import Progress, silent
from ...renderer import (
    ENGINES,
    EngineName,
    Join,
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
from .borrowed import with_borrowed
from .stems import part_reader, recorded_stems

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
    from ...renderer.mix import mix_changes, with_stem_levels

    ancestor, previous, trace = _nearest_render(workspace, song, revision, engine)
    if previous and ancestor is revision:
        return previous
    backend = _backend(
        workspace, song, revision.program, revision.lineage, engine, revision, progress
    )
    render = project(revision.program, previous, trace, backend, progress)
    mixed = mix_changes(ancestor.program, revision.program, trace.bar_map, render.layout)
    render = render.but(changed=united([*render.changed, *mixed]))
    if any(level.stem for level in revision.program.mix.levels):
        read = part_reader(workspace, song, revision.program, render, backend, progress)
        render = with_stem_levels(revision.program, render, previous, trace, backend, read)
    progress(1, "Storing")
    stored = workspace.library.put_render(song, revision.number, engine, render.model_dump_json())
    return Render.model_validate_json(stored)


def mixdown_of(workspace: Workspace, song: Song, program: Program, render: Render) -> "Mixdown":
    from ...renderer.mix import Mixdown

    load = partial(workspace.library.audio.load, song)
    return Mixdown(
        program, Track(render.remixed or render.pieces, render.layout.channels, load), render.layout
    )


def stem_mixdown_of(
    workspace: Workspace,
    song: Song,
    revision: Revision,
    engine: EngineName,
    stem: StemChoice,
    progress: Progress,
) -> tuple["Mixdown", tuple[str, ...]]:
    """A stem of the song as it stands, with notes on where it came from. It is not stored."""
    from ...renderer.mix import stem_mixdown

    program, render = revision.program, render_of(workspace, song, revision, engine, progress)
    backend = _backend(workspace, song, program, revision.lineage, engine, revision, progress)
    read = part_reader(workspace, song, program, render, backend, progress)
    return stem_mixdown(stem, program, backend.track(render), render.layout, read)


def playback_of(workspace: Workspace, song: Song, base: Revision, change: Change) -> Playback:
    """The times that a render of `change` would have, with its joins in phase. Nothing is made."""
    return Playback(change.program, layout_after(workspace, song, base, change).edges_s)


def layout_after(workspace: Workspace, song: Song, base: Revision, change: Change) -> Layout:
    if not song.recording:
        return Layout.of(music_of(change.program), song.rate, 1)
    engine = default_engine(song)
    _, previous, trace = _nearest_render(workspace, song, base, engine)
    backend = _backend(
        workspace, song, change.program, base.lineage.then(change.trace), engine, base
    )
    return layout_of(change.program, previous, trace.then(change.trace), backend)[0]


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
    workspace: Workspace,
    song: Song,
    program: Program,
    lineage: Trace,
    engine: EngineName,
    base: Revision,
    progress: Progress = silent,
) -> RenderBackend:
    splicer = None
    if ENGINES[engine].needs_recording:
        if not song.recording:
            raise Refusal(f'{song.id} is not a recording. Leave `engine` out, or give "score".')
        splicer = splicer_of(workspace, song, program, lineage, base, progress)
    store = workspace.library.audio
    load, save = partial(store.load, song), partial(store.save_patch, song)
    return backend_for(engine, song.rate, song.channels, load, save, splicer)


def recording_of(workspace: Workspace, song: Song, progress: Progress = silent) -> "Recording":
    from ...renderer.recording import Recording

    analysis = analysis_of(workspace, song)
    assert analysis and song.analysis
    audio = Audio(workspace.library.audio.load(song, SOURCE_ARRAY), song.rate, song.depth)
    transcript = workspace.library.transcript(song)
    return Recording(
        audio,
        analysis.program,
        recorded_shares(analysis),
        recorded_stems(workspace, song, reader(audio.samples), progress),
        _voice_frames(song.analysis),
        words=transcript.words if transcript else (),
    )


@lru_cache(maxsize=8)
def _voice_frames(analysis: str) -> "dict[int, VoiceFrames]":
    """What the engine has measured of a recording so far, kept from one call to the next."""
    return {}


def splicer_of(
    workspace: Workspace,
    song: Song,
    program: Program,
    lineage: Trace,
    base: Revision,
    progress: Progress = silent,
) -> "Splicer":
    """`program` is that of `base`, or an edit of it."""
    from ...renderer.recording import Splicer

    own = recording_of(workspace, song, progress)
    recording = with_borrowed(workspace, song, own, program, progress)
    splicer = Splicer.of_music(recording, program, lineage)
    if splicer.recording.words:
        stored = workspace.library.joins_up_to(song, base.number, default_engine(song))
        read = TypeAdapter(list[Join]).validate_json
        splicer.rendered_joins = [join for joins in stored for join in read(joins)]
    return splicer


def patches_of(render_json: str) -> set[str]:
    """The stored arrays that a render needs, apart from the recording."""
    render = Render.model_validate_json(render_json)
    pieces = render.pieces + render.remixed
    return {piece.array for piece in pieces if piece.array} - {SOURCE_ARRAY}
