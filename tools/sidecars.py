"""Files that carry a song's structure to the next tool."""

from pathlib import Path

from ..atomic import replacing
from ..errors import Refusal
from ..library import Revision, Song, SourceFile
from ..program import Program, section_names
from ..renderer import Layout
from .studios import splicer_of
from .workspace import Workspace


def write_labels(path: Path, program: Program, layout: Layout) -> None:
    """Sections as an Audacity label track: start, end and name, separated by tabs."""
    lines = []
    for span, name in zip(program.spans, section_names(program), strict=True):
        start, stop = layout.window(span[0], span[-1])
        lines.append(f"{start / layout.rate:.6f}\t{stop / layout.rate:.6f}\t{name}\n")
    with replacing(path) as scratch:
        scratch.write_text("".join(lines), encoding="utf-8")


def media_path(workspace: Workspace, recording: SourceFile) -> Path:
    """The user's own file if it is still there, or else the library's copy."""
    own = Path(recording.path)
    return own if own.is_file() else workspace.library.audio.path_of(recording)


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
    original = media_path(workspace, song.recording)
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
