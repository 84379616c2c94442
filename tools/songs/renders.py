"""Getting a revision's audio: the stored render, or a new one from the nearest that is stored."""

from collections.abc import Sequence
from functools import partial, reduce
from itertools import accumulate, takewhile
from typing import TYPE_CHECKING

from ...audio import Track
from ...audio.stems import StemChoice
from ...library import SOURCE_ARRAY, Revision, Song, evict_older_renders, forget_renders
from ...program import Program, Trace, music_trace
from ...progress import Progress, part_of, silent
from ...renderer import ENGINES, EngineName, Render, Window
from ...renderer.mask import overlaps, united
from ...renderer.outline import Outline
from ...renderer.projection import filled, reported
from ...renderer.replay import changes, wanted_windows
from ..core.workspace import Workspace
from .backends import Backends
from .outlines import recorded_render, with_all_joins
from .stems import part_reader

if TYPE_CHECKING:
    from ...renderer.mix import Mixdown


def stored_render(
    workspace: Workspace, song: Song, revision: Revision, engine: EngineName
) -> Render | None:
    """Unless some of its patches are gone."""
    render = recorded_render(Backends(workspace, song, engine), revision)
    return render if render and is_whole(workspace, song, render) else None


def render_of(
    workspace: Workspace,
    song: Song,
    revision: Revision,
    engine: EngineName,
    progress: Progress = silent,
) -> Render:
    library, backends = workspace.library, Backends(workspace, song, engine, progress)
    damaged = library.render(song, revision.number, engine)
    line, ancestor, previous, lost = _back_to_a_render(backends, revision)
    if previous and not line:
        return previous
    try:
        render = _made(backends, line, ancestor.program, previous)
        if lost:
            render = render.but(notes=(*render.notes, _on_lost_audio(lost)))
        progress(1, "Storing")
        if damaged:
            forget_renders(library, song, [(revision.number, engine, damaged)], patches_of)
        stored = backends.draft.store(revision.number, engine, render.model_dump_json())
    finally:
        backends.draft.close()
    return Render.model_validate_json(stored)


def mixdown_of(workspace: Workspace, song: Song, program: Program, render: Render) -> "Mixdown":
    from ...renderer.mix import Mixdown

    load = partial(workspace.library.audio.load, song)
    return Mixdown(program, Track(render.heard, render.layout.channels, load), render.layout)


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
    backend = Backends(workspace, song, engine, progress).of_render(revision, render)
    read = part_reader(workspace, song, program, render, backend, progress)
    return stem_mixdown(stem, program, render, backend, read)


def is_whole(workspace: Workspace, song: Song, render: Render) -> bool:
    return all(workspace.library.audio.has(song, name) for name in render.arrays)


def comes_out_the_same(engine: str, render: Render) -> bool:
    """Whether making it again would give the very samples that it has."""
    return engine in ENGINES and ENGINES[engine].remakes == "exactly" and not render.is_of_format_1


def evict_renders(workspace: Workspace, song: Song) -> None:
    """The older ones, if the song has many, but none that only its stored samples can give."""

    def can_be_remade(engine: str, data: str) -> bool:
        is_remade = engine in ENGINES and ENGINES[engine].remakes != "never"
        return is_remade and not Render.model_validate_json(data).is_of_format_1

    evict_older_renders(workspace.library, song, patches_of, can_be_remade)


def patches_of(render_json: str) -> set[str]:
    """The stored arrays that a render needs, apart from the recording."""
    return Render.model_validate_json(render_json).arrays - {SOURCE_ARRAY}


def _back_to_a_render(
    backends: Backends, revision: Revision
) -> tuple[list[Revision], Revision, Render | None, list[int]]:
    """The revisions since the nearest that has a whole render, oldest first; that one; its render;
    and those on the way whose renders are damaged, and will not come out as they were."""
    workspace, song, line, lost = backends.workspace, backends.song, [], []
    while True:
        if render := recorded_render(backends, revision):
            if is_whole(workspace, song, render):
                return line[::-1], revision, with_all_joins(backends, revision, render), lost
            if not comes_out_the_same(backends.engine, render):
                lost.append(revision.number)
        line.append(revision)
        if not revision.parent:
            return line[::-1], revision, None, lost
        revision = workspace.library.revision(song, revision.parent)


def _made(
    backends: Backends, line: Sequence[Revision], before: Program, previous: Render | None
) -> Render:
    """The render of the last of `line`, which follows on the program `before` and its render."""
    from ...renderer.mix import mix_changes

    program, trace = line[-1].program, reduce(Trace.then, (revision.trace for revision in line))
    if ENGINES[backends.engine].remakes != "exactly":
        line = [line[-1].but(trace=trace)]  # Its samples differ anyway, so it takes one step.
    render = _replayed(backends, line, before, previous)
    layout = render.layout
    if not previous:
        return reported(render.but(changed=[Window(0, layout.length)]), program, None, trace)
    if len(line) > 1:
        old, new = (
            Track(r.heard, layout.channels, backends.draft.load) for r in (previous, render)
        )
        between = music_trace(trace, previous.pause_bars, program)
        changed = changes(old, previous.layout, new, layout, between)
        mixed = mix_changes(before, program, trace.bar_map, layout)
        render = render.but(changed=united([*changed, *mixed]))
    return reported(render, program, previous, trace)


def _replayed(
    backends: Backends, line: Sequence[Revision], before: Program, render: Render | None
) -> Render:
    from ...renderer.mix import mix_changes, with_stem_levels

    outlines: list[Outline] = []
    for revision in line:
        backends.progress(0, "Placing the joins")
        outlines.append(backends.outline(revision, outlines[-1].render if outlines else render))
    # The levels of stems are remade only where the last render's are stale, so that must be whole.
    remixed_count = len(list(takewhile(_has_stem_levels, reversed(line))))
    wanted = wanted_windows(outlines, max(1, remixed_count))
    done = list(accumulate(map(_work, outlines, wanted), initial=0))

    for index, (revision, outline) in enumerate(zip(line, outlines, strict=True)):
        progress = part_of(backends.progress, done[index] / done[-1], done[index + 1] / done[-1])
        program, trace, backend, previous = (
            revision.program,
            revision.trace,
            outline.backend,
            render,
        )
        render = filled(outline, previous, progress, wanted[index])
        if previous:
            mixed = mix_changes(before, program, trace.bar_map, render.layout)
            render = render.but(changed=united([*render.changed, *mixed]))
        if index >= len(line) - remixed_count:
            workspace, song = backends.workspace, backends.song
            read = part_reader(workspace, song, program, render, backend, progress)
            render = with_stem_levels(program, render, previous, trace, backend, read)
        backends.draft.keep_only(render.arrays)
        before = program
    assert render
    return render


def _has_stem_levels(revision: Revision) -> bool:
    return any(level.stem for level in revision.program.mix.levels)


def _work(outline: Outline, wanted: Sequence[Window]) -> int:
    return 1 + sum(w.stop - w.start for w in outline.windows if overlaps(wanted, w))


def _on_lost_audio(revisions: Sequence[int]) -> str:
    return (
        f"Warning: the library had lost the audio of revision {revisions[0]}, so its edited bars "
        "were made again. They may differ from those in files that were written before."
    )
