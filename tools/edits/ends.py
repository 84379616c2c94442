"""Starting and ending a song in a new place, without breaking a sung line."""

from typing import TYPE_CHECKING

from ...program import MAX_BEATS, RING_S, Bar, SetLeadIn, SetTail, clock
from .context import EditContext

if TYPE_CHECKING:
    from ...renderer.recording import Recording

_ATTACK_S = 0.02
_EARLIEST_STOP = 0.85  # of the last bar, so that the ending stays inside it
_SEARCHED_S = 5


def mend_ends(context: EditContext) -> None:
    """Where another bar has come to an end of the song, keep the line that is sung across it."""
    program = context.program
    first, last = program.outer_bars
    # A borrowed bar must have a pickup or an overhang, or the margin would be the first song's.
    if program.part_of(first) and program.pickup is None:
        if first.source == context.lead_in_for:
            context.apply([SetLeadIn(seconds=program.lead_in_s, pickup=0)])
        else:
            start_on_bar(context, 0, pickup_beats(context, first))
    elif first.source != context.lead_in_for and (pickup := pickup_beats(context, first)):
        start_on_bar(context, program.lead_in_s, pickup)
    if program.part_of(last) and program.overhang is None:
        if last.source == context.tail_for:
            context.apply([SetTail(seconds=program.tail_s, overhang=0)])
        else:
            end_on_bar(context, 0, overhang_beats(context, last))
    elif last.source != context.tail_for and (overhang := overhang_beats(context, last)):
        end_on_bar(context, program.tail_s, overhang)
    context.lead_in_for, context.tail_for = first.source, last.source


def start_on_bar(context: EditContext, lead_in_s: float, pickup: float) -> None:
    """With a lead-in of at least `lead_in_s`, and more if the pickup needs it."""
    needed_s = pickup and pickup * context.program.outer_bars[0].beat_s + _ATTACK_S
    context.apply([SetLeadIn(seconds=round(max(lead_in_s, needed_s), 4), pickup=pickup)])


def end_on_bar(context: EditContext, tail_s: float, overhang: float) -> None:
    needed_s = overhang * context.program.outer_bars[1].beat_s + RING_S
    least_s = 0.001  # with no tail at all, the song would stop dead at its last bar line
    context.apply([SetTail(seconds=round(max(tail_s, needed_s, least_s), 4), overhang=overhang)])


def pickup_beats(context: EditContext, bar: Bar, most_samples: int | None = None) -> float:
    """How many beats before `bar` its first sung line starts. A recording's first bar has none."""
    if not (bar.source and bar.origin != 1 and context.recording):
        return 0
    from ...renderer.recording.phrases import pickup_samples

    recording, number = context.recording.holding(bar.source), bar.source.bar
    line, part = recording.layout.bar_lines[number - 1], context.program.part_of(bar)
    if part and part.opens and number == 1 and most_samples is None:
        return _beats(line, recording, number)  # all of the other song's own start
    return _beats(pickup_samples(recording, line, most_samples), recording, number)


def overhang_beats(context: EditContext, bar: Bar) -> float:
    """How many beats after `bar`, or if negative before its end, the singer stops."""
    if not (bar.source and context.recording):
        return 0
    recording, number = context.recording.holding(bar.source), bar.source.bar
    is_last, part = number == len(recording.program.bars), context.program.part_of(bar)
    if is_last and not part:
        return 0
    from ...renderer.recording.phrases import overhang_samples

    start, line = recording.layout.window(number, number)
    if is_last and part and part.closes:
        return _beats(recording.layout.length - line, recording, number)  # its own ending
    samples = overhang_samples(recording, line, round(_EARLIEST_STOP * (line - start)))
    return _beats(samples, recording, number)


def warn_if_sung(context: EditContext, position: float, verb: str) -> None:
    """Say so if the song `verb`s in mid-line at `position`, and name the nearest break."""
    bars, number = context.program.bars, int(position)
    if verb == "ends" and position == number:  # on a bar line, the bar before is the one that plays
        number -= 1
    bar = bars[number - 1] if 1 <= number <= len(bars) else None
    if not (bar and bar.source and context.recording):
        return
    from ...renderer.recording.phrases import is_sung, nearest_break

    recording = context.recording.holding(bar.source)
    start, stop = recording.layout.window(bar.source.bar, bar.source.bar)
    at, reach = round(start + (position - number) * (stop - start)), _SEARCHED_S * recording.rate
    if is_sung(recording, at) and (offset := nearest_break(recording, at, reach, reach, 0.08)):
        playback = context.playback()
        music_s = playback.music_s(position)
        break_s = playback.song_s(music_s + offset * bar.duration_s / (stop - start))
        context.notes.append(
            f"Warning: at {clock(playback.song_s(music_s), 1)} the song {verb} in the middle of "
            f"singing. The nearest break is at {clock(break_s, 1)}, as times were before this edit."
        )


def _beats(samples: int, recording: "Recording", bar: int) -> float:
    beats = samples / recording.rate / recording.program.bars[bar - 1].beat_s
    return round(max(-MAX_BEATS, min(beats, MAX_BEATS)), 3)
