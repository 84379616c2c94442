"""The edits that keep or cut stretches of the song, the lead-in and the tail among them."""

from collections.abc import Sequence
from math import ceil
from typing import Annotated

from pydantic import Field

from ...errors import Refusal
from ...program import (
    Beats,
    Margin,
    Operation,
    Playback,
    SetLeadIn,
    SetTail,
    bar_times,
    line_nearest,
)
from ...program.algebra import macros
from ...program.algebra.routes import follow_route
from ...program.places import Place, bar_span, exact_part, read_place
from ..core.arguments import FirstBar, LastBar, PlaceText, clock_read
from .context import EditContext
from .declare import edit
from .ends import end_on_bar, mend_ends, overhang_beats, pickup_beats, start_on_bar, warn_if_sung

_MOST_PARTS = 200
_LONGEST_RING_S = 3.0  # what is left of a tail that was cut, for the new ending to die away in
_ON_THE_LINE_S = 0.001
_ROUNDING_S = 1.0

Part = tuple[Place, Place]


@edit()
def arrange(
    context: EditContext,
    parts: Annotated[
        list[PlaceText],
        Field(
            min_length=1,
            max_length=_MOST_PARTS,
            description='Each a section, or "PLACE to PLACE": ["0:14 to 0:55", "chorus 2"].',
        ),
    ],
) -> list[Operation]:
    """Play only these parts, in this order: to keep a range, join ranges, or give a whole form.

    Joins go to the nearest bar line, so the beat runs on. A time at the very start or end is kept
    exactly; follow with fade to soften it. A section there keeps its sung pickup, or rings out.
    """
    mend_ends(context)
    playback = context.playback()
    keep_parts(context, playback, [exact_part(playback, part, context.sung) for part in parts])
    return []


def keep_parts(
    context: EditContext, playback: Playback, parts: Sequence[Part], *, exact: bool = False
) -> None:
    """With `exact`, an outer end that is given as a section or a bar has no pickup and no ring."""
    program, (opening, _), (_, closing) = context.program, parts[0], parts[-1]
    cuts_in, cuts_off = (exact or place.is_exact for place in (opening, closing))
    first, last = program.music_bars[0], program.music_bars[-1]
    route = _route(playback, parts)
    music = [bar for bars in route for bar in bars if not program.bars[bar - 1].pause]
    if not music:
        raise Refusal("Those parts hold no music. Give at least one with a bar in it.")
    keeps_start = opening.start == 0 or (not cuts_in and music[0] == first)
    keeps_end = closing.end == playback.end_position or (not cuts_off and music[-1] == last)
    if cuts_in and not (keeps_start or opening.is_sung):
        warn_if_sung(context, opening.start, "starts")
    if cuts_off and not (keeps_end or closing.is_sung):
        warn_if_sung(context, closing.end, "ends")
    if route != [range(1, len(program.bars) + 1)]:
        context.apply(follow_route(program, route))

    first_bar, last_bar = context.program.outer_bars
    if keeps_start or opening.start < 1:
        before_s = playback.music_s(first) - playback.music_s(opening.start)
        seconds = program.lead_in_s if keeps_start else round(before_s, 6)
        _set_changed(context, SetLeadIn(seconds=seconds, pickup=program.pickup))
    elif cuts_in:
        into_s = playback.music_s(opening.start) - playback.music_s(music[0])
        context.apply([SetLeadIn(seconds=_cut_margin(into_s), pickup=0)])
    else:
        start_on_bar(context, 0, pickup_beats(context, first_bar))
    if keeps_end or closing.end > len(program.bars) + 1:
        after_s = playback.music_s(closing.end) - playback.music_s(last + 1)
        seconds = program.tail_s if keeps_end else round(after_s, 6)
        _set_changed(context, SetTail(seconds=seconds, overhang=program.overhang))
    elif cuts_off:
        played_s = playback.music_s(closing.end) - playback.music_s(music[-1])
        context.apply([SetTail(seconds=_cut_margin(last_bar.duration_s - played_s), overhang=0)])
    else:
        end_on_bar(context, 0, overhang_beats(context, last_bar))
    context.lead_in_for, context.tail_for = first_bar.source, last_bar.source


def _route(playback: Playback, parts: Sequence[Part]) -> list[range]:
    """Inner ends go to the nearest bar line, and the outer two to the bars that hold them."""
    count, route = len(playback.program.bars), list[range]()
    for number, (start, end) in enumerate(parts, 1):
        first = int(start.start + 1e-4) if number == 1 else int(start.start + 0.5)
        stop = ceil(end.end - 1e-4) if number == len(parts) else int(end.end + 0.5)
        bars = range(max(1, first), min(stop, count + 1))
        if not bars:
            raise Refusal(
                f"Part {number} holds no bar: it is too short, or lies before the first bar or "
                "after the last. Give a longer one."
            )
        if route and route[-1].stop == bars.start:
            bars = range(route.pop().start, bars.stop)
        route.append(bars)
    return route


def _cut_margin(cut_s: float) -> float:
    return -round(cut_s, 6) if cut_s > _ON_THE_LINE_S else 0


def _set_changed(context: EditContext, margin: SetLeadIn | SetTail) -> None:
    program = context.program
    as_it_is = (
        SetLeadIn(seconds=program.lead_in_s, pickup=program.pickup),
        SetTail(seconds=program.tail_s, overhang=program.overhang),
    )
    context.apply([margin] * (margin not in as_it_is))


@edit()
def delete_bars(context: EditContext, first_bar: FirstBar, last_bar: LastBar) -> list[Operation]:
    """Cut out any span, such as "0:33" to "0:50", and join what is left on the beat.

    A time, "start" or "end" also cuts what it covers of the audio before the first bar and after
    the last, such as silence. To keep a span and lose the rest, call arrange.
    """
    mend_ends(context)
    program, playback = context.program, Playback(context.program)
    start_s, stop_s = (
        read_place(playback, place, context.sung).time_s for place in (first_bar, last_bar)
    )
    lines_s = bar_times(program)
    # What the span covers of each margin. A place that is not a time is a bar line.
    lead_in_cut_s = tail_cut_s = 0.0
    if start_s is not None:
        lead_in_cut_s = min(lines_s[0], lines_s[0] if stop_s is None else stop_s) - start_s
    if stop_s is not None:
        tail_cut_s = min(stop_s, playback.length_s) - max(lines_s[-1], start_s or 0)
    nearest = [line_nearest(program, t) for t in (start_s, stop_s) if t is not None]
    has_bars = len(set(nearest)) == len(nearest) or max(lead_in_cut_s, tail_cut_s) <= 0
    if has_bars:
        context.apply(
            macros.delete_bars(program, *bar_span(program, first_bar, last_bar, context.sung))
        )

    first, last = context.program.outer_bars
    if lead_in_cut_s > 0:
        left_s = round(max(0, program.lead_in_s - lead_in_cut_s), 6)
        if first.source == context.lead_in_for and not has_bars:
            context.apply([SetLeadIn(seconds=left_s)])
        else:
            start_on_bar(context, left_s, pickup_beats(context, first))
    if tail_cut_s > 0:
        left_s = round(max(0, program.tail_s - tail_cut_s), 6)
        ring_s = max(left_s, min(program.tail_s, _LONGEST_RING_S)) if has_bars else left_s
        if has_bars and (overhang := overhang_beats(context, last)):
            end_on_bar(context, left_s, overhang)
        else:
            _set_changed(context, SetTail(seconds=ring_s, overhang=context.program.overhang))
    if not has_bars and start_s and stop_s and stop_s < playback.length_s - _ROUNDING_S:
        context.notes.append("Warning: so much was cut from the song's outer end, not from within.")
    return []


@edit()
def set_lead_in(
    context: EditContext,
    seconds: Annotated[Margin, clock_read],
    pickup: Annotated[Beats, Field(ge=0)] | None = None,
) -> list[Operation]:
    """Cut or pad the audio before the first bar."""
    return [SetLeadIn(seconds=seconds, pickup=pickup)]


@edit()
def set_tail(
    context: EditContext, seconds: Annotated[Margin, clock_read], overhang: Beats | None = None
) -> list[Operation]:
    """Cut or pad the audio after the last bar."""
    return [SetTail(seconds=seconds, overhang=overhang)]
