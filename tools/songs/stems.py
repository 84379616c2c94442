"""A song's stems, from the best source that it has."""

from functools import partial
from typing import TYPE_CHECKING

from ...audio import Samples
from ...audio.stems import Part, SeparatedStems, StemSource, SuppliedStems
from ...audio.stems.source import Read, reader
from ...audio.stems.supplied import SuppliedTrack
from ...library import Song, StemFile
from ...program import Program, music_of
from ...progress import Progress
from ...renderer import Render, RenderBackend, RenderTask
from ...renderer.interface import Patch, StemEngine
from ..core.workspace import Workspace

if TYPE_CHECKING:
    from ...renderer.mix.stem_levels import PartReader


def recorded_stems(workspace: Workspace, song: Song, mix: Read, progress: Progress) -> StemSource:
    """The stems of the song's recording, in its own time. Nothing is read or separated yet."""
    separated = partial(separated_stems, workspace, song, progress)
    if not song.stems:
        return separated(mix)

    def read(stem: StemFile, start: int, stop: int) -> Samples:
        return stem.gain * reader(workspace.library.audio.samples_of(stem.file))(start, stop)

    tracks = [SuppliedTrack(stem.holds, partial(read, stem)) for stem in song.stems.files]
    return SuppliedStems(mix, tracks, separated, are_complete=song.stems.are_complete)


def part_reader(
    workspace: Workspace,
    song: Song,
    program: Program,
    render: Render,
    backend: RenderBackend,
    progress: Progress,
) -> "PartReader":
    """The stems of a render: its engine's own, or else separated from the render."""
    music = backend.track(render)
    if backend.has_stems:
        task = RenderTask(music_of(program), render.layout, {**render.calibration}, progress, music)
        engine = backend.engine_for(task)
        assert isinstance(engine, StemEngine)
        return engine.render_part
    stems = separated_stems(workspace, song, progress, music.read)

    def read(part: Part, start: int, stop: int) -> Patch:
        return Patch(stems.read(part, start, stop), notes=stems.notes)

    return read


def separated_stems(workspace: Workspace, song: Song, progress: Progress, mix: Read) -> StemSource:
    return SeparatedStems(
        mix, song.rate, partial(workspace.library.audio.separated, song), progress
    )
