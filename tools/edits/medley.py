"""The edit that brings in part of another song."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from ...errors import Refusal
from ...program import (
    Bar,
    BorrowedPart,
    Borrowing,
    InsertFrom,
    Operation,
    Program,
)
from ...program.algebra.operations import position_text
from ...program.places import Sung, bar_starting, boundary_at, exact_part, exact_span
from ..core.arguments import Moment, PlaceText, SongId
from .context import EditContext
from .declare import edit
from .ends import mend_ends

_LEAST_CROSSFADE_S = 0.005  # any shorter would click


@edit(slow=True)
def insert_from(
    context: EditContext,
    source: Annotated[SongId, Field(description="The other song's id. It may be a composed one.")],
    before: Annotated[
        int | str,
        Field(description='Where in this song: a section, a time, "bar 17", or "end" to append.'),
    ],
    *,
    start: Annotated[
        PlaceText | None,
        Field(description='A place in the source: "chorus 1", "0:42". By default, all of it.'),
    ] = None,
    end: Annotated[
        PlaceText | None, Field(description="Where the part ends; by default, where `start` does.")
    ] = None,
    match_tempo: Annotated[
        bool, Field(description="Play it at this song's tempo, or half or double that if nearer.")
    ] = True,
    match_key: Annotated[bool, Field(description="Shift it into this song's key.")] = False,
    crossfade: Annotated[
        Moment | None,
        Field(description="In seconds; by default one beat. 0 is a cut."),
    ] = None,
) -> list[Operation]:
    """Bring in part of another song, for a medley: level-matched, and downbeat on downbeat.

    Times go to the nearest bar line. The new bars can be edited like any others, and stay if the
    other song is changed or deleted. For a routine: arrange the first song, insert_from each other
    one before "end", then fit_duration.
    """
    from ..songs.excerpts import excerpt_of
    from .matching import Neighbours, key_at, levelled, matched_speed, smallest_shift

    if not context.owner:
        raise Refusal("A program alone has no library to take another song from.")
    workspace, song = context.owner
    other = workspace.library.song(source)
    if other.id == song.id:
        raise Refusal(f"{song.id} is this song. To repeat a part, call insert_section or arrange.")
    if not (recording := context.recording):
        raise Refusal(
            f"{song.id} was composed, so it cannot play another song's audio. Start the medley "
            "from a recording, or write this song with render_song and open_recording that file."
        )
    mend_ends(context)
    program, revision = context.program, workspace.library.revision(other)
    at = _bar_to_go_before(program, before, context.sung)
    lender = EditContext.of(workspace, other, revision, context.progress)
    numbers = _bars_to_take(lender, other.id, start, end)
    excerpt = excerpt_of(workspace, other, revision, numbers, song, context.progress)
    part, neighbours, notes = excerpt.program, Neighbours.of(program, at), context.notes

    speed, semitones = 1.0, 0
    if match_tempo:
        speed, on_tempo = matched_speed(neighbours, part, other.id)
        notes += on_tempo
    key = key_at(revision.program, next(_music(revision.program, numbers)))
    if match_key:
        semitones = smallest_shift(key, key_at(program, neighbours.leading[0]))
        notes.append(f"Key: {key} → {key.transposed(semitones)} ({semitones:+d} semitones).")
    samples, on_level = levelled(excerpt, recording, neighbours)
    notes += on_level
    if part.meter != program.meter:
        notes.append(
            f"Warning: {other.id} is in {part.meter} and this song in {program.meter}. The beat "
            "runs on and each bar keeps its own beats, so the count changes there."
        )
    if len(part.bars) < len(numbers):
        notes.append(f"Warning: the pauses of {other.id} were left out. Call insert_pause for one.")

    plays_file = other.recording and excerpt.file_start_s is not None
    borrowed = BorrowedPart(
        song=other.id,
        audio=context.own_audio(samples),
        key=str(key),
        bars=part.bars,
        beat_shares=tuple(excerpt.beat_shares),
        lead_in_s=part.lead_in_s,
        tail_s=part.tail_s,
        opens=excerpt.opens,
        closes=excerpt.closes,
        crossfade_s=_crossfade_s(context, crossfade, neighbours.leading[0], part.bars[0], speed),
        file=other.recording.path if other.recording and plays_file else None,
        file_start_s=excerpt.file_start_s or 0,
        words=excerpt.words,
    )
    insert = InsertFrom(
        source=other.id,
        before=position_text(at),
        start=f"bar {numbers[0]}",
        end=f"bar {numbers[-1]}",
        match_tempo=match_tempo,
        match_key=match_key,
        crossfade=crossfade,
        borrowing=Borrowing(
            part=borrowed, sections=part.sections, speed=speed, semitones=semitones
        ),
    )
    context.apply([insert])
    mend_ends(context)
    return []


def _bar_to_go_before(program: Program, before: int | str, sung: Sung) -> int:
    """A bare number is a section, as it is to insert_section."""
    stop = len(program.bars) + 1
    if str(before).strip().lstrip("-").isdigit():
        return [*(span.start for span in program.spans), stop][boundary_at(program, before) - 1]
    if not 1 <= (bar := bar_starting(program, before, sung)) <= stop:
        raise Refusal(f'There is no bar {bar}. Give one from 1 to {stop - 1}, or "end".')
    return bar


def _bars_to_take(lender: EditContext, source: str, start: str | None, end: str | None) -> range:
    program = lender.program
    try:
        if start and not end:
            first, last = exact_part(lender.playback(), start, lender.sung)
        else:
            first, last = exact_span(lender.playback(), start or "start", end or "end", lender.sung)
    except Refusal as error:
        raise Refusal(f"In {source}: {error}") from None
    stop = min(int(last.end + 0.5), len(program.bars) + 1)
    numbers = range(max(1, int(first.start + 0.5)), stop)
    if not any(_music(program, numbers)):
        raise Refusal(f"That part of {source} holds no whole bar of music. Give a longer one.")
    return numbers


def _music(program: Program, numbers: range) -> Iterator[Bar]:
    return (bar for number in numbers if not (bar := program.bars[number - 1]).pause)


def _crossfade_s(
    context: EditContext, wanted_s: float | None, neighbour: Bar, first: Bar, speed: float
) -> float:
    from ...renderer.recording.splicer import REACH_BARS

    if wanted_s is None:
        return round(neighbour.beat_s, 3)
    most_s = round(REACH_BARS * (neighbour.duration_s + first.duration_s / speed), 3)
    if wanted_s > most_s:
        context.notes.append(
            f"Warning: the crossfade lasts {most_s:.1f} s, not {wanted_s:g}. It stays within the "
            "bar on each side of the change."
        )
    return max(_LEAST_CROSSFADE_S, min(wanted_s, most_s))
