"""Where a render's file goes, and writing it in the format that its name asks for."""

from collections.abc import Iterator
from pathlib import Path

from ..atomic import replacing
from ..audio import (
    AUDIO_SUFFIXES,
    VIDEO_SUFFIXES,
    Marker,
    Samples,
    Sound,
    Track,
    write_audio,
    write_video,
)
from ..errors import Refusal
from ..library import Revision, Song
from ..program import section_names
from ..progress import Progress
from ..renderer import EngineName, Render
from .sidecars import write_cut_list, write_labels
from .studios import default_engine, track_of
from .workspace import Workspace

SIDECAR_SUFFIXES = (".mid", ".txt", ".otio")
SUFFIXES = (*AUDIO_SUFFIXES, *VIDEO_SUFFIXES, *SIDECAR_SUFFIXES)


def checked_suffix(path: str, suffixes: tuple[str, ...]) -> str:
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        raise Refusal(f"Cannot tell the format of {path:.200}. End it in {', '.join(suffixes)}.")
    return suffix


def cache_path(
    workspace: Workspace, song: Song, revision: Revision, engine: EngineName, ending: str
) -> Path:
    engine_name = "" if engine == default_engine(song) else f"-{engine}"
    return workspace.renders / song.id / f"{song.id}-r{revision.number}{engine_name}{ending}"


def write_render(
    workspace: Workspace,
    target: Path,
    suffix: str,
    song: Song,
    revision: Revision,
    render: Render,
    progress: Progress,
) -> None:
    program, layout = revision.program, render.layout
    markers = tuple(
        Marker(layout.bar_lines[span.start - 1], name)
        for span, name in zip(program.spans, section_names(program), strict=True)
    )
    blocks = _reporting(track_of(workspace, song, render), progress)
    sound = Sound(blocks, layout.rate, layout.channels, song.depth, song.tags, markers)
    if suffix in AUDIO_SUFFIXES:
        write_audio(target, sound)
    elif suffix in VIDEO_SUFFIXES and song.video:
        write_video(target, workspace.library.audio.path_of(song.video), sound)
    elif suffix == ".txt":
        write_labels(target, program, layout)
    elif suffix == ".otio":
        write_cut_list(workspace, target, song, revision, layout)
    else:
        from ..renderer.score import write_midi

        with replacing(target) as scratch:
            write_midi(program, scratch, render.calibration)


def _reporting(track: Track, progress: Progress) -> Iterator[Samples]:
    done = 0
    for block in track.blocks():
        progress(done / len(track), "Writing")
        done += len(block)
        yield block
