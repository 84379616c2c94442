"""Files that carry a song's structure to the next tool. Each writer gives lines for the reply."""

import math
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

from ...atomic import replacing
from ...errors import Refusal
from ...library import Revision, Song
from ...program import NO_CHORD, Bar, music_of, music_trace, section_names
from ...program.chart import chords_over_words
from ...program.lyrics import Line, lines_of
from ...program.lyrics.formats import as_lrc, as_srt
from ...program.mix_diffs import labelled_levels
from ...renderer import Render
from ..core.workspace import Workspace
from .lyrics import audible_words
from .outlines import splicing_of

if TYPE_CHECKING:
    from ...renderer.mix import Mixdown

LYRICS_SUFFIXES = (".lrc", ".srt")
_BARS_A_LINE = 4
_CHORDPRO_PARTS = {"chorus": "chorus", "bridge": "bridge"}  # every other type is set as a verse


class Export(NamedTuple):
    workspace: Workspace
    song: Song
    revision: Revision
    render: Render
    mixdown: "Mixdown"


def write_labels(path: Path, export: Export) -> list[str]:
    """Sections as an Audacity label track: start, end and name, separated by tabs."""
    program, rate, lines = export.revision.program, export.mixdown.rate, []
    for bars, name in zip(program.spans, section_names(program), strict=True):
        start, stop = export.mixdown.window(bars)
        lines.append(f"{start / rate:.6f}\t{stop / rate:.6f}\t{name}\n")
    _write_text(path, "".join(lines))
    return []


def write_chart(path: Path, export: Export) -> list[str]:
    """The chords as a ChordPro chart, over the words if those are known, or four bars a line."""
    program, sung = export.revision.program, _sung_lines(export)
    with_words = chords_over_words(export.mixdown.playback, sung)
    facts = {
        "title": export.song.tags.get("title") or export.song.name,
        "artist": export.song.tags.get("artist"),
        "key": program.key.replace(" major", "").replace(" minor", "m"),
        "time": program.meter,
        "tempo": round(median(bar.tempo for bar in music_of(program).bars)),
    }
    lines = [f"{{{name}: {_directive_text(value)}}}" for name, value in facts.items() if value]
    for number, name in enumerate(section_names(program), 1):
        part = _CHORDPRO_PARTS.get(program.sections[number - 1].type, "verse")
        lines += ["", f"{{start_of_{part}: {name.capitalize()}}}"]
        for row in with_words[number - 1]:
            lines += [row] if isinstance(row, str) else _chart_rows(row)
        lines.append(f"{{end_of_{part}}}")
    _write_text(path, "\n".join(lines) + "\n")
    notes = ["The chords were found by machine: check them by ear."]
    if not export.workspace.library.transcript(export.song):
        notes.append("For the words under them, call lyrics first.")
    return notes if export.song.recording else []


def _chart_rows(bars: list[Bar]) -> list[str]:
    cells = [_chart_bar(bar) for bar in bars]
    rows = (cells[first : first + _BARS_A_LINE] for first in range(0, len(cells), _BARS_A_LINE))
    return [f"| {' | '.join(row)} |" for row in rows]


def _chart_bar(bar: Bar) -> str:
    if bar.pause:
        return "(pause)"
    return " ".join("N.C." if chord == NO_CHORD else f"[{chord}]" for chord in bar.harmony.split())


def _directive_text(value: object) -> str:
    """A brace or a new line would end the directive."""
    return " ".join(str(value).translate(str.maketrans("{}", "()")).split())


def write_lyrics(path: Path, export: Export) -> list[str]:
    """The lines with their times in this revision, as LRC or as SubRip subtitles."""
    song, lines = export.song, _sung_lines(export)
    if not lines:
        raise Refusal(f"No singing was heard in {song.id} as it stands, so there are no lyrics.")
    title, artist = song.tags.get("title") or song.name, song.tags.get("artist")
    is_lrc = path.suffix.lower() == ".lrc"
    _write_text(path, as_lrc(lines, title, artist) if is_lrc else as_srt(lines))
    return [f"It has {len(lines)} lines, timed by machine. To correct the words, call lyrics."]


def _sung_lines(export: Export) -> list[Line]:
    return lines_of(audible_words(export.workspace, export.song, export.revision)[1])


def write_notes(path: Path, export: Export) -> list[str]:
    from ...renderer.score import write_midi

    program = export.revision.program
    with replacing(path) as scratch:
        write_midi(music_of(program), scratch, export.render.calibration)
    notes = []
    if export.song.recording:
        notes.append("Warning: the notes are an arrangement of its chords, not a transcription.")
    if music_of(program).but(pickup=program.pickup, overhang=program.overhang) != program:
        notes.append("Warning: it has whole bars, without the pauses, levels and fades.")
    return notes


def write_cut_list(path: Path, export: Export) -> list[str]:
    """The cuts as an OpenTimelineIO track of the user's own file, with a marker for each section.

    A change of tempo is a time warp, and pauses and new bars are gaps. The format has no gain, so
    levels and fades are markers too.
    """
    workspace, song, revision, render, mixdown = export
    if not song.recording:
        raise Refusal(f"{song.id} is not a recording, so it has no cuts. Write .wav or .mid.")
    from opentimelineio import adapters, opentime, schema

    def span(start: int, length: int) -> opentime.TimeRange:
        return opentime.TimeRange(*(opentime.RationalTime(n, song.rate) for n in (start, length)))

    program, original = revision.program, workspace.library.audio.media_path(song.recording)
    splicer, _ = splicing_of(workspace, song, revision)
    available = span(0, splicer.recording.layout.length)
    track, played = schema.Track(name=song.name, kind=schema.TrackKind.Audio), 0
    files, offline = dict.fromkeys([str(original)]), dict[str, None]()
    for at, music in mixdown.stretches:
        if at > played:
            track.append(schema.Gap(name="pause", source_range=span(0, at - played)))
        for cut in splicer.cut_list(render.layout, music):
            if cut.source_start is None:
                track.append(schema.Gap(name="new material", source_range=span(0, cut.length)))
                continue
            number, start = splicer.recording.locate(cut.source_start)
            name, reference = song.name, schema.ExternalReference(original.as_uri(), available)
            media = range(int(available.duration.value))
            if number > 1:
                part = program.borrowed[number - 2]
                offset, name = round(part.file_start_s * song.rate), part.song
                stop = offset + len(workspace.library.audio.load(song, part.audio))
                start, media = start + offset, range(max(0, offset), stop - song.rate // 100)
                if part.file and Path(part.file).is_absolute():
                    reference = schema.ExternalReference(Path(part.file).as_uri())
                    files[part.file] = None
                else:
                    reference = schema.MissingReference(name)
                    offline[name] = None
            before, length, after = _within(media, start, cut.length, cut.speed)
            start = max(media.start, start + round(before * cut.speed))
            clip = schema.Clip(name, reference, span(start, length))
            if cut.speed != 1:
                clip.effects.append(schema.LinearTimeWarp(time_scalar=cut.speed))
            gaps = [schema.Gap(name="silence", source_range=span(0, n)) for n in (before, after)]
            track.extend(item for item in (gaps[0], clip, gaps[1]) if item.duration().value)
        played = at + music.stop - music.start
    for bars, name in zip(program.spans, section_names(program), strict=True):
        start, stop = mixdown.window(bars)
        track.markers.append(schema.Marker(name, span(start, stop - start)))
    mixed = labelled_levels(mixdown.playback)
    for name, span_s in mixed:
        start, stop = (round(time_s * song.rate) for time_s in span_s)
        track.markers.append(schema.Marker(name, span(start, stop - start), "YELLOW"))
    _write_text(path, adapters.write_to_string(schema.Timeline(song.name, [track]), "otio_json"))

    notes = [f"It holds no audio: its clips refer to {' and '.join(files)}"]
    if (song.recording.track or 1) > 1:
        notes.append(f"In the editor, play audio track {song.recording.track} of that file.")
    if offline:
        notes.append(
            f"Warning: the clips from {' and '.join(offline)} have no file, since that music was "
            "composed or edited. Write a .wav to have it."
        )
    if music_trace(revision.lineage, (), program).remade:
        notes.append(
            "Warning: it has cuts and speeds only. Other changes, and new bars, need a .wav."
        )
    if mixed:
        notes.append("Warning: levels and fades are only markers in it. Set them in the editor.")
    if any(gap.sound != "silence" for gap in mixdown.playback.gaps):
        notes.append("Warning: its pauses are gaps, without their clicks or beep.")
    return notes


def _within(media: range, start: int, length: int, speed: float) -> tuple[int, int, int]:
    """How much of a clip plays before its media begins, in it, and after it ends."""
    before = min(length, max(0, math.ceil((media.start - start) / speed)))
    room = (media.stop - start - round(before * speed)) / speed
    inside = min(length - before, max(0, math.floor(room)))
    return before, inside, length - before - inside


def _write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


SIDECAR_WRITERS: dict[str, Callable[[Path, Export], list[str]]] = {
    ".mid": write_notes,
    ".txt": write_labels,
    ".otio": write_cut_list,
    ".cho": write_chart,
    **dict.fromkeys(LYRICS_SUFFIXES, write_lyrics),
}
