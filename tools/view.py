"""What the page needs beyond a description: the waveform, the mix in seconds, places to check."""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Annotated

import numpy as np
from pydantic import Field

from ..audio import Samples
from ..library import FIRST_REVISION, Library, Revision, Song
from ..program import PauseSound, Playback, Program, Stem, Trace, Value, as_spans, bar_times, clock
from ..program.algebra.mix import fade_spans
from ..program.algebra.operations import position_text
from ..program.lyrics import lines_of
from ..progress import Progress, silent
from ..renderer import Render, cuts
from .core.arguments import AtRevision, SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .lyrics import Sung
from .replies.render_text import POOR_JOIN_SCORE
from .songs.backends import default_engine
from .songs.lyrics import audible_words
from .songs.renders import mixdown_of, render_of

_WAVEFORM_POINTS = 600
_DETAILED_POINTS_A_SECOND, _MOST_DETAILED_POINTS = 50, 30_000
_STRIDE = 16


class Spot(Value):
    """A join or an edited span, and the same place in the song's first revision."""

    label: str
    time: float
    time_before: float


class Span(Value):
    start: float
    end: float


class LevelSpan(Span):
    places: tuple[str, str]
    """Its ends as set_level takes them, which are exact where seconds are not."""
    db: float | None
    mute: bool
    beep: bool
    ramp: float
    stem: Stem | None


class PauseSpan(Span):
    sound: PauseSound
    bars: tuple[int, int]


class Detail(Value):
    duration: float
    """That of the file. Joins can make it differ from the program's by a few milliseconds."""
    is_recording: bool
    has_video: bool
    can_redo: bool
    fades: dict[str, Span]
    levels: tuple[LevelSpan, ...]
    pauses: tuple[PauseSpan, ...]
    lines: tuple[tuple[Sung, ...], ...] | None
    """The words of each sung line. None until the song has been transcribed."""
    bars_now: tuple[int | None, ...]
    """For each bar of the revision `since`, its number now; None if it is gone."""


class SongView(Result):
    song: str
    revision: int
    waveform: tuple[int, ...]
    """RMS level in thousandths of full scale."""
    spots: tuple[Spot, ...]
    notes: tuple[str, ...]
    detail: Detail | None = None


@tool(read_only=True)
def show_song(
    workspace: Workspace,
    song: SongId,
    *,
    revision: AtRevision = None,
    since: Annotated[
        int | None, Field(description="For the view's own use: the revision that it has on show.")
    ] = None,
    progress: Progress = silent,
) -> SongView:
    """Show the user the song's waveform and sections, to play and edit, in a client with MCP Apps.

    It tells you nothing new: to read the song, call describe_song.
    """
    found = workspace.library.song(song)
    wanted = workspace.library.revision(found, revision)
    render = render_of(workspace, found, wanted, default_engine(found), progress)
    mixdown = mixdown_of(workspace, found, wanted.program, render)
    playback, points, detail = mixdown.playback, _WAVEFORM_POINTS, None
    if since is not None:
        duration = len(mixdown) / mixdown.rate
        points = min(
            max(points, round(duration * _DETAILED_POINTS_A_SECOND)), _MOST_DETAILED_POINTS
        )
        detail = Detail(
            duration=duration,
            is_recording=bool(found.recording),
            has_video=bool(found.video),
            can_redo=any(e.parent == wanted.number for e in workspace.library.history(found)),
            fades=_fades(playback),
            levels=tuple(_levels(playback)),
            pauses=tuple(_pauses(playback)),
            lines=_lines(workspace, found, wanted),
            bars_now=_bars_now(workspace.library, found, since, wanted),
        )
    return SongView(
        song=found.id,
        revision=wanted.number,
        waveform=_waveform(mixdown.blocks(), points),
        spots=_spots(workspace.library.revision(found, FIRST_REVISION).program, wanted),
        notes=(*render.notes, *_poor_joins(render, playback), *render.unrealized),
        detail=detail,
        text=f"Showing {found.id}. If the user sees nothing, call describe_song with picture.",
    )


def _waveform(blocks: Iterable[Samples], points: int) -> tuple[int, ...]:
    power = np.concatenate([np.square(block[::_STRIDE]).mean(1) for block in blocks])
    edges = np.linspace(0, len(power), min(points, len(power)) + 1).astype(int)
    levels = np.sqrt(np.add.reduceat(power, edges[:-1]) / np.diff(edges))
    return tuple(np.rint(1000 * levels).astype(int).tolist())


def _poor_joins(render: Render, playback: Playback) -> Iterator[str]:
    for join in render.joins:
        if join.score < POOR_JOIN_SCORE:
            yield f"Warning: the join at {clock(playback.song_s(join.time_s), 1)} may be heard."


def _fades(playback: Playback) -> dict[str, Span]:
    spans = {way: playback.span_s(*ends) for way, ends in fade_spans(playback.program).items()}
    # A fade of no length lies where the music starts or ends, inside any count-in or last pause.
    return {
        "in": Span(start=spans["in"][0], end=max(spans["in"])),
        "out": Span(start=min(spans["out"]), end=spans["out"][1]),
    }


def _levels(playback: Playback) -> Iterator[LevelSpan]:
    for level in playback.program.mix.levels:
        start, end = playback.span_s(level.start, level.end)
        yield LevelSpan(
            start=start,
            end=end,
            places=(position_text(level.start), position_text(level.end)),
            ramp=level.ramp_s,
            **level.model_dump(include={"db", "mute", "beep", "stem"}),
        )


def _pauses(playback: Playback) -> Iterator[PauseSpan]:
    for gap in playback.gaps:
        start, bars = playback.gap_start_s(gap), (gap.bars[0], gap.bars[-1])
        yield PauseSpan(start=start, end=start + gap.length_s, sound=gap.sound, bars=bars)


def _lines(
    workspace: Workspace, song: Song, revision: Revision
) -> tuple[tuple[Sung, ...], ...] | None:
    if workspace.library.transcript(song) is None:
        return None
    return tuple(
        tuple(Sung(start=word.start, end=word.end, text=word.text) for word in line.words)
        for line in lines_of(audible_words(workspace, song, revision)[1])
    )


def _bars_now(library: Library, song: Song, since: int, now: Revision) -> tuple[int | None, ...]:
    """By way of the last revision that both were made from, so it holds across an undo too."""
    then, to_then, to_now = library.revision(song, since), list[Trace](), list[Trace]()
    while then.number != now.number:
        if then.number > now.number:  # A parent has a lower number than its children.
            to_then.append(then.trace)
            then = library.revision(song, then.parent)
        else:
            to_now.append(now.trace)
            now = library.revision(song, now.parent)
    same = Trace.identity(len(now.program.bars))
    old, new = (reduce(Trace.then, reversed(traces), same) for traces in (to_then, to_now))
    # A bar that was copied is still where it was, and one that was moved has only its copy.
    numbered = sorted(enumerate(new.bar_map, 1), key=lambda pair: pair[0] not in new.placed)
    numbers = {origin: number for number, origin in numbered if origin}
    return tuple(numbers.get(origin or 0) for origin in old.bar_map)


def _spots(first: Program, revision: Revision) -> tuple[Spot, ...]:
    lineage = revision.lineage
    times, old_times = bar_times(revision.program), bar_times(first)
    labels = {start - 1: "edit" for start, _ in as_spans(lineage.remade)}
    labels |= dict.fromkeys(cuts(lineage.bar_map, len(first.bars)), "join")

    def old_line(line: int) -> int:
        """The end of the last bar before `line` that the first revision had."""
        return next(filter(None, reversed(lineage.bar_map[:line])), 0)

    return tuple(
        Spot(
            label=label,
            time=round(max(0, times[line]), 3),
            time_before=round(old_times[old_line(line)], 3),
        )
        for line, label in sorted(labels.items())
    )
