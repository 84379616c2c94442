"""Files that carry a song's structure to the next tool."""

from collections.abc import Iterator
from pathlib import Path

from ...atomic import replacing
from ...audio import (
    AUDIO_SUFFIXES,
    VIDEO_SUFFIXES,
    Marker,
    OutputAudio,
    Samples,
    Track,
    write_audio,
    write_video,
)
from ...errors import Refusal
from ...library import Revision, Song
from ...program import Program, section_names
from ...progress import Progress
from ...renderer import EngineName, Layout, Render
from ..core.workspace import Workspace
from .renders import default_engine, splicer_of, track_of


def write_labels(path: Path, program: Program, layout: Layout) -> None:
    """Sections as an Audacity label track: start, end and name, separated by tabs."""
    lines = []
    for span, name in zip(program.spans, section_names(program), strict=True):
        start, stop = layout.window(span[0], span[-1])
        lines.append(f"{start / layout.rate:.6f}\t{stop / layout.rate:.6f}\t{name}\n")
    with replacing(path) as scratch:
        scratch.write_text("".join(lines), encoding="utf-8")


def write_cut_list(
    workspace: Workspace, path: Path, song: Song, revision: Revision, layout: Layout
) -> None:
    """The cuts as an OpenTimelineIO track of the user's own file, with a marker for each section.

    A change of tempo is a time warp. Other processing is not in the list, and new bars are gaps.
    """
    if not song.recording:
        raise Refusal(f"{song.id} is not a recording, so it has no cuts. Write .wav or .mid.")
    from opentimelineio import adapters, opentime, schema

    def span(start: int, length: int) -> opentime.TimeRange:
        return opentime.TimeRange(*(opentime.RationalTime(n, layout.rate) for n in (start, length)))

    splicer = splicer_of(workspace, song, revision)
    original = workspace.library.audio.media_path(song.recording)
    available = span(0, splicer.recording.layout.length)
    track = schema.Track(name=song.name, kind=schema.TrackKind.Audio)
    for cut in splicer.cut_list(layout):
        if cut.source_start is None:
            track.append(schema.Gap(name="new material", source_range=span(0, cut.length)))
            continue
        reference = schema.ExternalReference(original.as_uri(), available)
        clip = schema.Clip(song.name, reference, span(cut.source_start, cut.length))
        if cut.speed != 1:
            clip.effects.append(schema.LinearTimeWarp(time_scalar=cut.speed))
        track.append(clip)
    for bars, name in zip(revision.program.spans, section_names(revision.program), strict=True):
        start, stop = layout.window(bars[0], bars[-1])
        track.markers.append(schema.Marker(name, span(start, stop - start)))
    with replacing(path) as scratch:
        timeline = schema.Timeline(song.name, [track])
        scratch.write_text(adapters.write_to_string(timeline, "otio_json"), encoding="utf-8")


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
    sound = OutputAudio(blocks, layout.rate, layout.channels, song.depth, song.tags, markers)
    if suffix in AUDIO_SUFFIXES:
        write_audio(target, sound)
    elif suffix in VIDEO_SUFFIXES and song.video:
        write_video(target, workspace.library.audio.path_of(song.video), sound)
    elif suffix == ".txt":
        write_labels(target, program, layout)
    elif suffix == ".otio":
        write_cut_list(workspace, target, song, revision, layout)
    else:
        from ...renderer.score import write_midi

        with replacing(target) as scratch:
            write_midi(program, scratch, render.calibration)


def _reporting(track: Track, progress: Progress) -> Iterator[Samples]:
    done = 0
    for block in track.blocks():
        progress(done / len(track), "Writing")
        done += len(block)
        yield block
