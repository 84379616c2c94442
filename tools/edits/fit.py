"""Making a song exactly as long as it needs to be."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from math import ceil
from typing import TYPE_CHECKING, Annotated, Literal, TypeVar

from pydantic import Field

from ...errors import Refusal
from ...program import (
    Fade,
    Operation,
    Playback,
    SetTail,
    apply_all,
    as_spans,
    bars_label,
    clock,
    duration_s,
    scale_tempo,
    section_names,
)
from ...program.places import Place, exact_part, exact_place, is_range, section_at
from ..core.arguments import Moment, PlaceText, Seconds
from ..replies.edit_text import listed
from .context import EditContext
from .declare import edit
from .earlier import Standing, standing
from .ends import mend_ends, overhang_beats, pickup_beats
from .ranges import keep_parts

if TYPE_CHECKING:
    from ...renderer.retarget import Fit, Fitter, JumpCosts

T = TypeVar("T")
Bars = frozenset[int]

_MOST_TAKES = 9
_EXCERPT_FADE_S, _EXCERPT_FADE_SHARE, _CROP_FADE_S = 3.0, 0.15, 0.5
_HEARD_STRETCH, _HEARD_SPEED, _MOST_SPEED = 0.05, 0.12, 2
_MOST_PLAYS, _LONG_WAIT_S, _LANDED_S = 8, 3, 0.01


@edit(slow=True)
def fit_duration(
    context: EditContext,
    seconds: Annotated[Seconds | None, Field(description="The length of the whole file.")] = None,
    *,
    keep: Annotated[
        int | str | tuple[int | str, ...] | None,
        Field(description='What must stay whole: sections, or ranges such as "0:50 to 1:05".'),
    ] = None,
    hit: Annotated[PlaceText | None, Field(description="A place to land on `hit_at`.")] = None,
    hit_at: Annotated[Moment | None, Field(description="Seconds into the file.")] = None,
    method: Annotated[
        Literal["cuts", "excerpt", "speed", "loop"],
        Field(
            description="excerpt: the best stretch, with a fade and no joins. speed: no cuts. "
            "loop: the file's end runs into its start."
        ),
    ] = "cuts",
    section: Annotated[
        int | str | None, Field(description="Fit only this section to `seconds`.")
    ] = None,
    take: Annotated[
        int, Field(ge=1, le=_MOST_TAKES, description="2 and up give other answers. Undo first.")
    ] = 1,
    keep_edits: Annotated[
        bool, Field(description="Whether repeats, new bars and pauses that were added must stay.")
    ] = True,
) -> list[Operation]:
    """Shorten or lengthen a song to an exact time, or land a place on an exact time, or both.

    It picks the cuts and repeats that will be heard least, so prefer it to cutting by hand. A short
    cut holds a chorus, and may give up the intro for it. It works on the song as it stands: for a
    second length, render and undo.
    """
    if (hit is None) != (hit_at is None):
        raise Refusal("Give `hit` and `hit_at` together: what is to land, and when.")
    if seconds is None and (hit is None or method != "cuts"):
        raise Refusal("Give `seconds`. Only a `hit` by cuts can do without.")
    if section is not None and (hit or method not in ("cuts", "speed")):
        raise Refusal('A `section` is fitted by "cuts" or "speed", and takes no `hit`.')
    if hit and method in ("speed", "loop"):
        raise Refusal(f'The method "{method}" cannot land a hit. Use "cuts" or "excerpt".')
    if hit_at is not None and seconds is not None and hit_at >= seconds:
        raise Refusal(f"A hit at {hit_at:g} s is not inside {seconds:g} s. Give an earlier one.")
    mend_ends(context)
    number = None if section is None else section_at(context.program, section, context.sung)
    asked = _kept_bars(context, keep)
    edits = standing(context.program, context.history()) if keep_edits else Standing(Bars(), Bars())
    place = exact_place(context.playback(), hit, context.sung) if hit else None

    if method == "speed":
        return _by_speed(context, seconds or 0, number, take)
    if method == "excerpt":
        return _excerpt(context, seconds or 0, asked, place, hit_at or 0, take)
    fitter = _fitter(context, edits._replace(added=edits.added | asked))
    if (
        seconds is not None
        and not (0 if number or method == "loop" else fitter.shortest_s)
        <= seconds
        <= fitter.longest_s
    ):
        raise _out_of_reach(fitter, seconds)
    if place and hit_at is not None:
        fits, goal = _landed(context, fitter, place, hit_at, seconds), f"land {hit} at {hit_at:g} s"
        goal += f" and last {seconds:g} s" if seconds else ""
    elif number:
        name = section_names(context.program)[number - 1]
        fits, goal = fitter.section(number, seconds or 0), f"have its {name} last {seconds:g} s"
    elif method == "loop":
        fits, goal = fitter.loop(seconds or 0), f"loop in {seconds:g} s"
    elif _is_that_long(context, seconds or 0, take):
        return []
    else:
        fits, goal = fitter.whole(seconds or 0), f"be made {seconds:g} s long"
    fit = _take(fits, take, Refusal(_why_not(context, goal, asked, edits.added)))
    context.notes += _faults_of(fit)
    return fit.operations


def _fitter(context: EditContext, bars: Standing) -> "Fitter":
    from ...renderer.retarget import Fitter

    return Fitter(
        context.program,
        _cost_model(context),
        context.progress,
        kept=bars.added,
        reworked=bars.reworked,
        pickup=partial(pickup_beats, context),
        overhang=partial(overhang_beats, context),
    )


def _cost_model(context: EditContext) -> "JumpCosts":
    from ...renderer.recording import Splicer
    from ...renderer.retarget import JumpCosts, RecordingJumpCosts

    if not context.recording:
        return JumpCosts(context.program)
    return RecordingJumpCosts(Splicer(context.recording, context.program, context.lineage))


def _kept_bars(context: EditContext, keep: int | str | tuple[int | str, ...] | None) -> Bars:
    program, bars = context.program, set[int]()
    for place in keep if isinstance(keep, tuple) else () if keep is None else (keep,):
        if isinstance(place, str) and is_range(place):
            start, end = exact_part(context.playback(), place, context.sung)
            bars.update(range(max(1, int(start.start)), min(ceil(end.end), len(program.bars) + 1)))
        else:
            bars.update(program.span(section_at(program, place, context.sung)))
    return Bars(bars)


def _is_that_long(context: EditContext, seconds: float, take: int) -> bool:
    from ...renderer.retarget import EXACT_S

    is_so = abs(duration_s(context.program) - seconds) < EXACT_S
    if is_so and take > 1:
        raise Refusal(f"The song lasts {seconds:g} s already. For another take, call undo first.")
    return is_so


def _landed(
    context: EditContext, fitter: "Fitter", place: Place, at_s: float, seconds: float | None
) -> "Iterator[Fit]":
    program = context.program
    playback = Playback(program)
    bar = next((n for n in program.music_bars if n + 1 > place.start), None)
    if bar is None:
        raise Refusal("That hit lies after the last bar. To land the end, give only `seconds`.")
    if at_s > fitter.longest_s:
        raise _out_of_reach(fitter, at_s)
    into_s = playback.span_s(place.start, place.end)[0] - playback.span_s(bar, bar)[0]
    if bar == program.music_bars[0] and at_s - into_s > program.lead_in_s + _LONG_WAIT_S:
        context.notes.append("Warning: no music comes before that place, so silence does.")
    return fitter.with_hit(bar, at_s - into_s, seconds)


def _by_speed(
    context: EditContext, seconds: float, section: int | None, take: int
) -> list[Operation]:
    if take > 1:
        raise Refusal('The method "speed" has one answer. Leave `take` out.')
    program = context.program
    bars = program.span(section) if section else range(1, len(program.bars) + 1)
    music = [bar for bar in program.music_bars if bar in bars]
    whole_s = (
        sum(program.bars[bar - 1].duration_s for bar in bars) if section else duration_s(program)
    )
    # A cut into an outer bar scales with that bar.
    cut_s = 0 if section else min(0, program.lead_in_s) + min(0, program.tail_s)
    music_s = sum(program.bars[bar - 1].duration_s for bar in music) + cut_s
    least_s, most_s = (whole_s - music_s + music_s * n for n in (1 / _MOST_SPEED, _MOST_SPEED))
    if not (music and least_s <= seconds <= most_s):
        raise Refusal(
            f"By speed alone it can last {least_s:.1f} to {most_s:.1f} s, not {seconds:g}. "
            'Give a length in that range, or the method "cuts".'
        )
    factor = music_s / (music_s + seconds - whole_s)
    operations = [op for span in as_spans(music) for op in scale_tempo(program, *span, factor)]
    scaled = apply_all(program, operations).program
    missing_s = seconds - whole_s - duration_s(scaled) + duration_s(program)
    if abs(missing_s) > _LANDED_S * whole_s:
        raise Refusal('That would take a tempo outside 30 to 300. Use the method "cuts".')
    if abs(factor - 1) > _HEARD_SPEED:
        way = "faster" if factor > 1 else "slower"
        context.notes.append(f"Warning: it is {abs(factor - 1):.0%} {way}, which will be heard.")
    rounding = SetTail(seconds=round(scaled.tail_s + missing_s, 4))
    return operations + [rounding] * (not section and abs(missing_s) > _LANDED_S / 2)


def _excerpt(
    context: EditContext, seconds: float, kept: Bars, hit: Place | None, at_s: float, take: int
) -> list[Operation]:
    from ...renderer.retarget.highlights import best_excerpts

    program, playback = context.program, context.playback()
    if not 0 < seconds <= playback.length_s:
        raise Refusal(
            f"An excerpt lasts up to the song's {playback.length_s:.1f} s, not {seconds:g}."
        )
    if hit:
        hit_s = playback.span_s(hit.start, hit.end)[0]
        start_s = hit_s - at_s
        from_s, to_s = playback.span_s(min(kept), max(kept) + 1) if kept else (hit_s, hit_s)
        holds = max(0, to_s - seconds) <= start_s <= min(from_s, playback.length_s - seconds)
        starts = [_moment(playback, start_s)] * holds
        why = f"With its hit from {clock(hit_s, 1)}, it would leave the song or miss what is kept."
    else:
        bars = best_excerpts(program, seconds, _cost_model(context).faint_s, kept)
        starts, why = [Place(bar, bar + 1) for bar in bars], "What `keep` names spans more."
    refusal = Refusal(f'No excerpt of {seconds:g} s will do. {why} Use the method "cuts".')
    keep_parts(
        context, playback, [(_take(starts, take, refusal), _moment(playback, playback.length_s))]
    )
    playback = context.playback()
    keep_parts(context, playback, [(_moment(playback, 0), _moment(playback, seconds))])
    fades: list[Operation] = [Fade(direction="in", seconds=min(_CROP_FADE_S, at_s))] * bool(at_s)
    fade_s = round(min(_EXCERPT_FADE_S, _EXCERPT_FADE_SHARE * seconds), 2)
    return [*fades, Fade(direction="out", seconds=fade_s)]


def _moment(playback: Playback, time_s: float) -> Place:
    return Place(playback.position(time_s), playback.position(time_s), time_s)


def _take(answers: Iterable[T], take: int, refusal: Refusal) -> T:
    found = list(islice(answers, take))
    if not found:
        raise refusal
    if len(found) < take:
        raise Refusal(f"There is no take {take}: take {len(found)} is the last that differs.")
    return found[-1]


def _out_of_reach(fitter: "Fitter", seconds: float) -> Refusal:
    shortest_s, longest_s = fitter.shortest_s, fitter.longest_s
    return Refusal(
        f"This song cannot be made {seconds:g} s long by cuts. It can reach {shortest_s:.1f} to "
        f"{longest_s:.0f} s ({clock(shortest_s)} to {clock(longest_s)}). Give a length in that "
        'range, or the method "excerpt".'
    )


def _why_not(context: EditContext, goal: str, asked: Bars, added: Bars) -> str:
    if not (kept := asked | added):
        return f'This song cannot {goal} with whole bars. Allow more time, or try "excerpt".'
    kept_s = sum(context.program.bars[bar - 1].duration_s for bar in kept)
    bars = listed([bars_label(*span) for span in as_spans(kept)], _MOST_TAKES)
    reasons = ["`keep` names"] * bool(asked) + ["earlier edits added or repeated"] * bool(added)
    ways = ["keep less"] * bool(asked) + ["give keep_edits=false"] * bool(added)
    return (
        f"This song cannot {goal} and keep what {' and '.join(reasons)}: {bars}, which last "
        f"{kept_s:.1f} s and need a start and an ending. Allow more time, or {' or '.join(ways)}."
    )


def _faults_of(fit: "Fit") -> Iterator[str]:
    if fit.stretch > _HEARD_STRETCH:
        yield f"Warning: some bars change speed by {fit.stretch:.0%}, which may be heard."
    if (plays := max(Counter(fit.played).values())) > _MOST_PLAYS:
        yield f"Warning: there is little to choose from, so some bars play {plays} times."
