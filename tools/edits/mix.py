"""The edits of the mix: levels, fades and pauses."""

from bisect import bisect_left
from typing import Annotated, Literal

from pydantic import Field

from ...errors import Refusal
from ...program import (
    DEFAULT_RAMP_S,
    Beats,
    Fade,
    InsertPause,
    Operation,
    PauseSound,
    Playback,
    SetLevel,
    Stem,
    beat_shares,
    clock,
)
from ...program.algebra.operations import position_text
from ...program.model import LEAST_DB, MAX_RAMP_S, MOST_DB
from ...program.places import Place, exact_place, exact_span
from ..core.arguments import PLACE, PlaceText, Seconds, clock_read
from .context import EditContext
from .declare import edit
from .ends import mend_ends, pickup_beats
from .ranges import keep_parts

_FADES_S = {"in": 2.0, "out": 5.0}
_PAUSE_BEATS = {"silence": None, "beep": None, "clicks": 4}
_MOSTLY = 0.5


@edit()
def set_level(
    context: EditContext,
    start: Annotated[PlaceText, Field(description=PLACE)],
    end: Annotated[
        PlaceText | None, Field(description="A place. By default, where `start` ends.")
    ] = None,
    *,
    db: Annotated[
        float | None,
        Field(ge=LEAST_DB, le=MOST_DB, description="Added to the level there. 0 resets the span."),
    ] = None,
    mute: Annotated[bool, Field(description="Silence the span.")] = False,
    beep: Annotated[bool, Field(description="Replace the span with a tone.")] = False,
    stem: Annotated[Stem | None, Field(description="Only this stem. By default, all.")] = None,
    ramp: Annotated[
        float,
        Field(ge=0, le=MAX_RAMP_S, description="Seconds on each side, outside the span."),
        clock_read,
    ] = DEFAULT_RAMP_S,
    remove: Annotated[
        bool, Field(description="Take back the change that these same arguments made.")
    ] = False,
) -> list[Operation]:
    """Turn a span down or up by `db`, mute it, or bleep it, exact to the millisecond.

    Give one of `db`, `mute` and `beep`. To take the singing out, mute the `stem` "vocals". The
    change stays with its music through later edits. To duck under a recorded voice-over, give that
    to render_song as `under` instead.
    """
    if (db is not None) + mute + beep != 1:
        raise Refusal("Give one of `db` (such as -12), `mute` and `beep`.")
    if beep and stem:
        raise Refusal("A beep replaces the whole mix. Leave `stem` out, or `mute` the stem.")
    mend_ends(context)
    first, last = exact_span(context.playback(), start, end, context.sung)
    if db and db > 0 and not remove:
        context.notes.append("Peaks that would clip are limited, inside the span only.")
    adds = db != 0 and not remove
    if stem and adds and context.recording and not context.recording.stems.is_supplied(stem):
        context.notes.append(
            "The stem is separated when the song is rendered, which can take minutes and leaves "
            "traces. That reply says what to expect."
        )
    start, end = position_text(first.start), position_text(last.end)
    level = SetLevel(start=start, end=end, db=db, mute=mute, beep=beep, ramp=ramp, stem=stem)
    return [level.but(remove=remove or None)]


@edit()
def fade(
    context: EditContext,
    direction: Annotated[Literal["in", "out"], Field(description="At the start, or at the end.")],
    seconds: Annotated[
        Seconds | None, Field(description="By default 2 in and 5 out. 0 removes the fade.")
    ] = None,
    *,
    at: Annotated[
        PlaceText | None,
        Field(description="A place where the song is to start or end. The rest is cut off."),
    ] = None,
) -> list[Operation]:
    """Fade in from silence at the song's start, or out to silence at its end.

    With `at`, the song starts or ends exactly there: at a section's start for a fade in, and at its
    end for a fade out. The fade stays at that end of the song through later edits.
    """
    mend_ends(context)
    if at is not None:
        playback = context.playback()
        start, end = (at, "end") if direction == "in" else ("start", at)
        part = exact_span(playback, start, end, context.sung)
        keep_parts(context, playback, [part], exact=True)
    program = context.program
    if seconds is None:
        playback = Playback(program)
        seconds = min(_FADES_S[direction], round(_MOSTLY * (playback.stop_s - playback.start_s), 2))
    margin_s = program.lead_in_s if direction == "in" else program.tail_s
    if margin_s > _MOSTLY * seconds > 0:
        where = "before the first bar" if direction == "in" else "after the last bar"
        line_s = margin_s if direction == "in" else Playback(program).length_s - margin_s
        context.notes.append(
            f"Warning: {min(margin_s, seconds):.1f} s of the fade lie {where}, where there may be "
            f'little to fade. To fade the music itself, give at="{clock(line_s, 2)}".'
        )
    return [Fade(direction=direction, seconds=seconds)]


@edit()
def insert_pause(
    context: EditContext,
    at: Annotated[PlaceText, Field(description=f"What comes after the pause. {PLACE}")],
    *,
    seconds: Annotated[Seconds | None, Field(description="How long it lasts.")] = None,
    beats: Annotated[
        float | None, Field(gt=0, description="Instead of `seconds`. A count-in has 4 by default.")
    ] = None,
    sound: Annotated[
        PauseSound, Field(description="Clicks count in, at the tempo of what follows.")
    ] = "silence",
    pickup: Annotated[
        Beats | None,
        Field(
            description="Beats before `at` that come after the pause. By default, a sung pickup."
        ),
    ] = None,
) -> list[Operation]:
    """Stop the music for an exact time, or add a count-in or a starting beep at "start".

    A time goes to the nearest beat. What comes before rings out into the pause.
    """
    if seconds is not None and beats is not None:
        raise Refusal("Give the pause's length as `seconds` or as `beats`, not both.")
    mend_ends(context)
    program = context.program
    bar, beats_early = _nearest_beat(context, exact_place(context.playback(), at, context.sung))
    following = next((b for b in program.bars[bar - 1 :] if not b.pause), program.outer_bars[1])
    if seconds is None:
        if not (beats := beats or _PAUSE_BEATS[sound]):
            raise Refusal("Give the pause's length, as `seconds` or as `beats`.")
        seconds = round(beats * following.beat_s, 6)
    if pickup is None:
        pickup = 0 if beats_early else _sung_pickup(context, bar)
    early = round(beats_early + pickup, 4)
    return [InsertPause(at=position_text(bar), seconds=seconds, sound=sound, pickup=early)]


def _nearest_beat(context: EditContext, place: Place) -> tuple[int, float]:
    """The bar that starts nearest to the place's beat, and how many beats before it that is."""
    bars, number = context.program.bars, int(place.start)
    if not 1 <= number <= len(bars) or place.start == number or bars[number - 1].pause:
        return min(max(1, number), len(bars) + 1), 0
    bar = bars[number - 1]
    recorded = (
        context.recording.beat_shares[bar.origin - 1] if bar.origin and context.recording else ()
    )
    share = min([*beat_shares(bar, recorded), 1], key=lambda beat: abs(beat - place.start % 1))
    if place.is_sung:  # The nearest beat may be inside the word.
        share = place.start % 1
    # A pause at an outer bar line would go to the song's very start or end.
    music = context.program.music_bars
    if share in (0, 1):
        return number + round(share), 0
    if len(music) == 1:
        raise Refusal('The song has one bar, so a pause can go only at "start" or "end".')
    goes_after = number == music[0] or (share > _MOSTLY and number != music[-1])
    return (number + 1, (1 - share) * bar.beats) if goes_after else (number, -share * bar.beats)


def _sung_pickup(context: EditContext, bar: int) -> float:
    """In beats of the bar before. At a join, it can be no longer than the join can move."""
    program, music = context.program, context.program.music_bars
    if not (music[0] < bar <= music[-1] and (recording := context.recording)):
        return 0
    from ...renderer.recording import Splicer

    splicer, before = Splicer.of_music(recording, program, context.lineage), bisect_left(music, bar)
    most = None if splicer.runs_on(before) else splicer.reaches(before)[0]
    previous, following = splicer.program.bars[before - 1 : before + 1]
    return pickup_beats(context, following, most) * following.beat_s / previous.beat_s
