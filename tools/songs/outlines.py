"""Where a revision's bars and joins lie, or will lie. No audio is made."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from ...audio import Piece
from ...library import FIRST_REVISION, SOURCE_ARRAY, Revision, Song
from ...program import Change, Playback, music_of
from ...renderer import ENGINES, Layout, Render
from ..core.workspace import Workspace
from .backends import Backends, default_engine

if TYPE_CHECKING:
    from ...renderer.recording import Splicer


def playback_of(workspace: Workspace, song: Song, base: Revision, change: Change) -> Playback:
    """The times that a render of `change` would have, with its joins in phase."""
    return Playback(change.program, layout_after(workspace, song, base, change).edges_s)


def layout_after(workspace: Workspace, song: Song, base: Revision, change: Change) -> Layout:
    if not song.recording:
        return Layout.of(music_of(change.program), song.rate, 1)
    return splicing_of(workspace, song, base, change)[1]


def splicing_of(
    workspace: Workspace, song: Song, base: Revision, change: Change | None = None
) -> tuple["Splicer", Layout]:
    """Of a recording at `base`, or after a `change` to that."""
    backends = Backends(workspace, song, default_engine(song))
    revision, outline = base, _outline_of(backends, base)
    if change:
        revision = base.but(
            program=change.program,
            trace=change.trace,
            lineage=base.lineage.then(change.trace),
            words=workspace.library.known_words(song),
        )
        outline = backends.outline(revision, outline).render
    splicer = backends.splicer(revision)
    splicer.settled_joins = outline.joins_by_bar
    return splicer, outline.layout


def recorded_render(backends: Backends, revision: Revision) -> Render | None:
    """The one that the library has a record of, whether or not its patches are there."""
    song, library, spec = backends.song, backends.workspace.library, ENGINES[backends.engine]
    if song.recording and spec.starts_from_source and revision.number == FIRST_REVISION:
        layout = Layout.of(revision.program, song.rate, song.channels)
        return Render(layout=layout, pieces=(Piece(SOURCE_ARRAY, 0, layout.length),), join_bars=())
    data = library.render(song, revision.number, backends.engine)
    return Render.model_validate_json(data) if data else None


def with_all_joins(backends: Backends, revision: Revision, render: Render) -> Render:
    """In format 1 a render listed only its new joins. The others are in earlier renders."""
    if not (render.is_of_format_1 and ENGINES[backends.engine].needs_recording):
        return render
    rows = backends.workspace.library.renders(backends.song)
    earlier = sorted((number, data) for number, _, data in rows if number <= revision.number)
    splicer = backends.splicer(revision)
    splicer.settle([join for _, data in earlier for join in Render.model_validate_json(data).joins])
    bars = range(1, len(render.layout.bar_lines) - 1)
    return render.with_joins(splicer.joins_after(render.layout, bars))


def _outline_of(backends: Backends, revision: Revision) -> Render:
    song, library = backends.song, backends.workspace.library
    known, line = _known_outlines(library.home, song.id), list[tuple[str, Revision]]()
    while not (outline := known.get(stamp := library.stamp(song, revision.number))):
        if render := recorded_render(backends, revision):
            outline = known[stamp] = with_all_joins(backends, revision, render)
            break
        line.append((stamp, revision))
        revision = library.revision(song, revision.parent)
    for stamp, revision in reversed(line):
        outline = known[stamp] = backends.outline(revision, outline).render
    return outline


@lru_cache(maxsize=8)
def _known_outlines(home: Path, song: str) -> dict[str, Render]:
    """By revision, so that an edit does not go through all those since the last render again."""
    return {}
