"""The fits by cuts and repeats: of the whole song, around a hit, of one section, and as a loop."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from math import ceil
from typing import NamedTuple

from ....errors import Refusal
from ....program import Operation, Playback, as_spans, bars_label, clock, section_names
from ....program.places import Place
from ....renderer.retarget import AUDIBLE_STRETCH, INAUDIBLE_STRETCH, Fit, Fitter
from ...replies.edit_text import listed
from ..context import EditContext
from ..ends import overhang_beats, pickup_beats
from .choices import Bars, cost_model, nth_take
from .earlier import Standing
from .exactness import ending, is_exact, landing, stretching

_MOST_PLAYS, _LONG_WAIT_S = 8, 3
_MOST_SPANS_NAMED = 9
_MORE_TIME_S = (1, 2, 4, 8, 16, 32, 64)  # what a refusal tries, to say what can be had


class Goal(NamedTuple):
    seconds: float | None
    hit: Place | None = None
    hit_at_s: float = 0
    section: int | None = None
    loops: bool = False


def by_cuts(
    context: EditContext, goal: Goal, asked: Bars, edits: Standing, take: int
) -> list[Operation]:
    """The bars that were `asked` for stay whole, as do those that earlier `edits` added."""
    fitter = Fitter(
        context.program,
        cost_model(context),
        context.progress,
        kept=edits.added | asked,
        reworked=edits.reworked,
        pickup=partial(pickup_beats, context),
        overhang=partial(overhang_beats, context),
    )
    _check_reach(fitter, goal)
    if goal == Goal(goal.seconds) and is_exact(context.playback().length_s - (goal.seconds or 0)):
        if take > 1:
            raise Refusal(
                f"The song lasts {goal.seconds:g} s already. For another take, call undo first."
            )
        return []
    if not (fit := nth_take(_fits(context, fitter, goal), take)):
        raise Refusal(_why_not(context, fitter, goal, asked, edits.added))
    context.notes += _faults_of(fit)
    if goal.loops:
        context.notes += _on_a_loop(context, fit)
    return _made_exact(context, fit, goal)


def _check_reach(fitter: Fitter, goal: Goal) -> None:
    shortest_s, longest_s = fitter.shortest_s, fitter.longest_s
    seconds = goal.hit_at_s if goal.seconds is None else goal.seconds
    has_ends = goal.seconds is not None and not (goal.section or goal.loops)
    if seconds > longest_s or (seconds < shortest_s if has_ends else seconds <= 0 and not goal.hit):
        raise Refusal(
            f"This song cannot be made {seconds:g} s long by cuts. It can reach {shortest_s:.1f} "
            f"to {longest_s:.0f} s ({clock(shortest_s)} to {clock(longest_s)}). Give a length in "
            'that range, or the method "excerpt".'
        )


def _fits(context: EditContext, fitter: Fitter, goal: Goal) -> Iterator[Fit]:
    if goal.hit:
        return fitter.with_hit(*_bar_of_hit(context, goal.hit, goal.hit_at_s), goal.seconds)
    assert goal.seconds
    if goal.section:
        return fitter.section(goal.section, goal.seconds)
    return fitter.loop(goal.seconds) if goal.loops else fitter.whole(goal.seconds)


def _bar_of_hit(context: EditContext, hit: Place, at_s: float) -> tuple[int, float]:
    """The bar that holds the hit, and when that must start."""
    playback = Playback(context.program)
    bar = next((n for n in context.program.music_bars if n + 1 > hit.start), None)
    if bar is None:
        raise Refusal("That hit lies after the last bar. To land the end, give only `seconds`.")
    return bar, at_s - playback.span_s(hit.start, hit.end)[0] + playback.span_s(bar, bar)[0]


def _made_exact(context: EditContext, fit: Fit, goal: Goal) -> list[Operation]:
    program, operations = context.program, fit.operations
    if goal.hit:
        bar, at_s = _bar_of_hit(context, goal.hit, goal.hit_at_s)
        operations = landing(context, operations, fit.hit_bar, at_s)
        if bar == program.music_bars[0] and at_s > program.lead_in_s + _LONG_WAIT_S:
            context.notes.append("Warning: no music comes before that place, so silence does.")
    if goal.seconds is None:
        return operations
    if goal.section:
        span = program.span(goal.section)
        bars = range(span.start, span.stop + len(fit.played) - len(program.bars))
        return stretching(context, operations, bars, goal.seconds)
    if goal.loops:
        return stretching(context, operations, range(1, len(fit.played) + 1), goal.seconds, 1)
    return ending(context, operations, goal.seconds)


def _faults_of(fit: Fit) -> Iterator[str]:
    if fit.stretch > AUDIBLE_STRETCH:
        yield f"Warning: some bars change speed by {fit.stretch:.0%}, which may be heard."
    if (plays := max(Counter(fit.played).values())) > _MOST_PLAYS:
        yield f"Warning: there is little to choose from, so some bars play {plays} times."


def _on_a_loop(context: EditContext, fit: Fit) -> Iterator[str]:
    if not fit.is_seamless:
        yield (
            "Warning: the bars at the seam are not a plain recording, so it dips for a few "
            "milliseconds and no note rings across it. For a perfect seam, undo, write the song "
            "with render_song, and loop that file after open_recording."
        )
    if fit.stretch > INAUDIBLE_STRETCH:
        unstretched_s = sum(context.program.bars[bar - 1].duration_s for bar in fit.played)
        yield f"A loop of {unstretched_s:.2f} s would need no change of speed."
    yield "Write it as .wav, .flac or .ogg. Many players leave a gap when they loop MP3 or M4A."


def _why_not(context: EditContext, fitter: Fitter, goal: Goal, asked: Bars, added: Bars) -> str:
    program, kept = context.program, asked | added
    if goal.section:
        asked, added, kept = (Bars(program.span(goal.section)) & b for b in (asked, added, kept))
    kept_s = sum(program.bars[bar - 1].duration_s for bar in kept)
    nearest = next(
        (near for near in _with_more_time(goal, kept_s) if any(_fits(context, fitter, near))), None
    )
    can = f" It can {_goal_text(context, nearest)}." if nearest else ""
    if not kept:
        way = "speed" if goal.section else "excerpt"
        return (
            f"This song cannot {_goal_text(context, goal)} with whole bars.{can} "
            f'Allow more time, or try the method "{way}".'
        )
    bars = listed([bars_label(*span) for span in as_spans(kept)], _MOST_SPANS_NAMED)
    reasons = ["`keep` names"] * bool(asked) + ["earlier edits added or repeated"] * bool(added)
    ways = ["keep less"] * bool(asked) + ["give keep_edits=false"] * bool(added)
    return (
        f"This song cannot {_goal_text(context, goal)} and keep what {' and '.join(reasons)}: "
        f"{bars}, which last {kept_s:.1f} s.{can} Allow more time, or {' or '.join(ways)}."
    )


def _with_more_time(goal: Goal, kept_s: float) -> Iterator[Goal]:
    """Goals like it, the nearest first: longer, or longer before the hit."""
    for more_s in _MORE_TIME_S:
        seconds = goal.seconds and ceil(max(goal.seconds, kept_s - 1)) + more_s
        if seconds:
            yield goal._replace(seconds=seconds)
        if goal.hit:
            yield goal._replace(seconds=seconds, hit_at_s=goal.hit_at_s + more_s)


def _goal_text(context: EditContext, goal: Goal) -> str:
    if goal.hit:
        lasting = f" and last {goal.seconds:g} s" if goal.seconds else ""
        return f"land its hit at {goal.hit_at_s:g} s{lasting}"
    if goal.section:
        name = section_names(context.program)[goal.section - 1]
        return f"have its {name} last {goal.seconds:g} s"
    return f"loop in {goal.seconds:g} s" if goal.loops else f"be made {goal.seconds:g} s long"
