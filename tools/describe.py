"""Tools that show the library and its songs."""

from contextlib import suppress
from statistics import fmean, median
from typing import Annotated, Any

from pydantic import Field

from ..atomic import replacing
from ..errors import Refusal
from ..library import Song
from ..program import (
    Program,
    Value,
    bar_times,
    chords_label,
    clock,
    commonest,
    duration_s,
    section_names,
)
from ..program.mix_diffs import mix_labels
from .core.arguments import AtRevision, SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .replies.edit_text import listed
from .songs.analysis import Doubts, analysis_of, beat_times, doubts
from .songs.borrowed import lender_lines, lenders
from .songs.singing import Singing, singing_by_section

_MOST_LISTED_SONGS = 20
_MOST_IN_THE_MIX = 12
_MOST_SUNG = 24
_DOUBT_MARK = "? = "


class SectionRow(Value):
    number: int
    name: str
    type: str
    motif: str
    first_bar: int
    last_bar: int
    start: float
    end: float
    energy: int
    density: int
    groove: str
    chords: str
    borrowed_from: tuple[str, ...] = ()
    """The other songs that it plays a part of."""
    doubts: tuple[str, ...]
    """Which of "start", "type" and "chords" induction was unsure of."""
    sung: bool | None = None
    first_words: str | None = None
    """Once the lyrics are known."""


class SongDescription(Result):
    song: str
    name: str
    revision: int
    duration: float
    meter: str
    key: str
    tempo: float
    sections: tuple[SectionRow, ...]
    warnings: tuple[str, ...] = ()
    program: Program | None = None
    bar_times: tuple[float, ...] | None = None
    beat_times: tuple[float, ...] | None = None
    picture: str | None = None
    """The path of `png`, for clients that drop an image which comes with fields."""

    def structured(self) -> dict[str, Any]:
        fields = super().structured()
        for row in fields["sections"]:
            if not row["borrowed_from"]:
                del row["borrowed_from"]
        return fields

    def text_beside_fields(self) -> str:
        restated = _table(self.sections)
        if self.program:
            restated += _bar_lines(self.program)
        lines = (line for line in self.text.splitlines() if line not in restated)
        return "\n".join(lines).replace(f"\n{_DOUBT_MARK}", "\n`doubts` ")


class SongRow(Value):
    song: str
    name: str
    revision: int
    duration: float
    recording: bool


class SongList(Result):
    songs: tuple[SongRow, ...]
    total: int

    def text_beside_fields(self) -> str:
        return "\n".join(self.text.splitlines()[len(self.songs) :]) or f"{self.total} in all."


@tool(read_only=True)
def list_songs(
    workspace: Workspace,
    *,
    containing: Annotated[str, Field(description="Only songs with this in their id or name.")] = "",
    limit: Annotated[
        int, Field(ge=1, le=100_000, description="The most to list.")
    ] = _MOST_LISTED_SONGS,
) -> SongList:
    """List the songs in the library with their ids, the most recently changed first."""
    rows = tuple(
        SongRow(
            song=song.id,
            name=song.name,
            revision=revision,
            duration=length_s,
            recording=song.recording is not None,
        )
        for song, revision, length_s in workspace.library.songs(limit, containing)
    )
    total = workspace.library.song_count()
    lines = [_song_line(row) for row in rows]
    if len(rows) < total:
        remedy = "`containing` or `limit`" if len(rows) == limit else "`containing`"
        lines.append(f"{len(rows)} of {total} songs. Change {remedy} for others.")
    text = "\n".join(lines) or "The library is empty. Call open_recording or create_song."
    return SongList(songs=rows, total=total, text=text)


@tool(read_only=True)
def describe_song(
    workspace: Workspace,
    song: SongId,
    *,
    full: Annotated[
        bool, Field(description="Add each bar's start and chords (and, as data, the program).")
    ] = False,
    picture: Annotated[
        bool, Field(description="Add the timeline as an image, and its path.")
    ] = False,
    revision: AtRevision = None,
) -> SongDescription:
    """Show a song as it now stands: each section's name, motif, bars, times, energy and chords.

    Sections with the same motif are the same music. Names and numbers shift when an edit adds,
    removes or moves a section.
    """
    found = workspace.library.song(song)
    described = description(workspace, found, full=full, number=revision)
    if not picture:
        return described
    from .replies.timeline_png import timeline_png

    png = timeline_png(workspace.library.revision(found, described.revision).program)
    path = workspace.renders / found.id / f"{found.id}-r{described.revision}.png"
    with suppress(Refusal):  # A library that is full or read-only can still be looked at.
        with replacing(path) as scratch:
            scratch.write_bytes(png)
        described = described.but(picture=str(path))
    return described.but(png=png)


def description(
    workspace: Workspace, song: Song, *, full: bool = False, number: int | None = None
) -> SongDescription:
    revision = workspace.library.revision(song, number)
    program, analysis = revision.program, analysis_of(workspace, song)
    unsure = doubts(revision, analysis)
    singing = singing_by_section(workspace, song, revision, analysis)
    rows, mix = _section_rows(program, unsure, singing), mix_labels(program)
    tempo = round(median(bar.tempo for bar in program.bars if not bar.pause), 1)
    lines = [
        f'Song "{song.id}", revision {revision.number}: {clock(duration_s(program), 1)}, '
        f"{len(program.bars)} bars of {program.meter}, {tempo:g} bpm, {program.key}",
        *_table(rows),
        *_sung_lines(rows),
        *([f"Mix: {listed(mix, _MOST_IN_THE_MIX, '; ')}"] if mix else []),
        *lender_lines(program),
        *_advice(unsure),
    ]
    described = SongDescription(
        song=song.id,
        name=song.name,
        revision=revision.number,
        duration=duration_s(program),
        meter=program.meter,
        key=program.key,
        tempo=tempo,
        sections=rows,
        text="\n".join(lines + (_bar_lines(program) if full else [])),
    )
    if not full:
        return described
    return described.but(
        program=program, bar_times=bar_times(program), beat_times=beat_times(revision, analysis)
    )


def _song_line(row: SongRow) -> str:
    name = "" if row.name == row.song else f'"{row.name}", '
    return f"{row.song}: {name}{clock(row.duration)}, revision {row.revision}"


def _section_rows(
    program: Program, unsure: Doubts, singing: list[Singing]
) -> tuple[SectionRow, ...]:
    end_s = duration_s(program)
    times = [min(max(0, time_s), end_s) for time_s in bar_times(program)]
    names = section_names(program)
    rows = []
    for index, (section, span) in enumerate(zip(program.sections, program.spans, strict=True)):
        bars = program.bars[span.start - 1 : span.stop - 1]
        bars = [bar for bar in bars if not bar.pause] or bars
        rows.append(
            SectionRow(
                number=index + 1,
                name=names[index],
                type=section.type,
                motif=section.motif,
                first_bar=span[0],
                last_bar=span[-1],
                start=round(times[span[0] - 1], 3),
                end=round(times[span[-1]], 3),
                energy=round(fmean(bar.energy for bar in bars)),
                density=round(fmean(bar.density for bar in bars)),
                groove=commonest(bar.groove for bar in bars),
                chords=chords_label(bars),
                borrowed_from=lenders(program, index + 1),
                doubts=unsure.sections[index],
                sung=singing[index].is_sung,
                first_words=singing[index].first_words,
            )
        )
    return tuple(rows)


def _table(rows: tuple[SectionRow, ...]) -> list[str]:
    cells = [["#", "section", "motif", "bars", "time", "energy", "density", "groove", "chords"]]
    for row in rows:
        start, kind, chords = ("?" * (part in row.doubts) for part in ("start", "type", "chords"))
        cells.append(
            [
                str(row.number),
                row.name + kind,
                row.motif,
                f"{row.first_bar}-{row.last_bar}",
                f"{clock(row.start)}{start}-{clock(row.end)}",
                str(row.energy),
                str(row.density),
                row.groove,
                row.chords + chords,
            ]
        )
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [" ".join(map(str.ljust, line, widths)).rstrip() for line in cells]


def _sung_lines(rows: tuple[SectionRow, ...]) -> list[str]:
    if begun := [f'{row.name} "{row.first_words}"' for row in rows if row.first_words]:
        misnamed = any(row.first_words and row.type == "solo" for row in rows)
        advice = ["A solo has words, so it is misnamed. relabel_section corrects that."] * misnamed
        return [f"Sung: {listed(begun, _MOST_SUNG, '; ')}", *advice]
    sung = [str(row.number) for row in rows if row.sung]
    return [
        f"Singing was detected in sections {listed(sung, _MOST_SUNG)}. Call lyrics for the words."
    ] * bool(sung)


def _advice(unsure: Doubts) -> list[str]:
    doubted = {part for parts in unsure.sections for part in parts}
    cures = ["relabel_section"] * bool(doubted - {"chords"}) + ["relabel_bars"] * (
        "chords" in doubted
    )
    lines = []
    if cures:
        lines.append(
            f"{_DOUBT_MARK}may be misheard. If the user says so, call {' or '.join(cures)}."
        )
    if unsure.grid:
        lines.append("The beat is doubtful. If it is off, call reopen_song with tempo or meter.")
    return lines


def _bar_lines(program: Program) -> list[str]:
    """Each bar's number, start and chords, a line to a section."""
    times = bar_times(program)
    return [
        f"{name}: "
        + " | ".join(f"{n} {clock(times[n - 1], 1)} {program.bars[n - 1].harmony}" for n in span)
        for name, span in zip(section_names(program), program.spans, strict=True)
    ]
