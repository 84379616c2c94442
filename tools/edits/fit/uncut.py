"""The fits that make no join: a change of speed, and an excerpt."""

from ....errors import Refusal
from ....program import (
    Fade,
    Operation,
    Playback,
    SetTail,
    apply_all,
    as_spans,
    clock,
    duration_s,
    scale_tempo,
)
from ....program.places import Place
from ..context import EditContext
from ..ranges import keep_parts
from .choices import Bars, cost_model, nth_take
from .exactness import ending, stretching

_SHORTEST_EXCERPT_S = 3  # longer than a sung pickup
_HEARD_SPEED, _MOST_SPEED = 0.12, 2
_MOST_ROUNDING, _LEAST_TAIL_CHANGE_S = 0.01, 0.005


def by_speed(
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
    if abs(missing_s) > _MOST_ROUNDING * whole_s:
        raise Refusal('That would take a tempo outside 30 to 300. Use the method "cuts".')
    if abs(factor - 1) > _HEARD_SPEED:
        way = "faster" if factor > 1 else "slower"
        context.notes.append(f"Warning: it is {abs(factor - 1):.0%} {way}, which will be heard.")
    if section:
        return stretching(context, operations, bars, seconds)
    if abs(missing_s) > _LEAST_TAIL_CHANGE_S:
        operations.append(SetTail(seconds=round(scaled.tail_s + missing_s, 4)))
    return ending(context, operations, seconds)


def as_excerpt(
    context: EditContext, seconds: float, kept: Bars, hit: Place | None, at_s: float, take: int
) -> list[Operation]:
    from ....renderer.retarget import SHORT_FADE_S, fade_out_s
    from ....renderer.retarget.highlights import best_excerpts

    program, playback = context.program, context.playback()
    if not _SHORTEST_EXCERPT_S <= seconds <= playback.length_s:
        raise Refusal(
            f"An excerpt lasts from {_SHORTEST_EXCERPT_S} s to the song's "
            f"{playback.length_s:.1f} s, not {seconds:g}. For less, call arrange. For more, use "
            'the method "cuts".'
        )
    if hit:
        hit_s = playback.span_s(hit.start, hit.end)[0]
        start_s = hit_s - at_s
        from_s, to_s = playback.span_s(min(kept), max(kept) + 1) if kept else (hit_s, hit_s)
        holds = max(0, to_s - seconds) <= start_s <= min(from_s, playback.length_s - seconds)
        starts = [_moment(playback, start_s)] * holds
        why = f"With its hit from {clock(hit_s, 1)}, it would leave the song or miss what is kept."
    else:
        bars = best_excerpts(program, seconds, cost_model(context).faint_s, kept)
        starts = [Place(bar, bar + 1) for bar in bars]
        why = "What `keep` names, with what earlier edits added, spans more."
    if not (start := nth_take(starts, take)):
        ways = "Keep less, give keep_edits=false, or use" if kept else "Use"
        raise Refusal(f'No excerpt of {seconds:g} s will do. {why} {ways} the method "cuts".')
    earlier_notes = len(context.notes)
    keep_parts(context, playback, [(start, _moment(playback, playback.length_s))])
    playback = context.playback()
    keep_parts(context, playback, [(_moment(playback, 0), _moment(playback, seconds))])
    del context.notes[earlier_notes:]  # They warn of ends in mid-line, which the fades soften.
    fades: list[Operation] = [Fade(direction="in", seconds=min(SHORT_FADE_S, at_s))] * bool(at_s)
    return [*fades, Fade(direction="out", seconds=fade_out_s(seconds))]


def _moment(playback: Playback, time_s: float) -> Place:
    return Place(playback.position(time_s), playback.position(time_s), time_s)
