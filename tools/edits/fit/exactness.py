"""Closing the gap between a fit's program and its file.

A file's bars are whole samples, and its joins are put in phase. In a long song, or one that repeats
an earlier join many times, those add up to a time that is heard.
"""

from ....program import Change, Operation, Playback, SetLeadIn, SetTail, apply_all
from ..context import EditContext

_MOST_ERROR_S = 0.01


def is_exact(error_s: float) -> bool:
    return round(abs(error_s), 3) <= _MOST_ERROR_S


def landing(
    context: EditContext, operations: list[Operation], bar: int, at_s: float
) -> list[Operation]:
    """`operations`, and then what makes `bar` start at `at_s`."""
    playback = _playback_after(context, operations)
    late_s = playback.span_s(bar, bar)[0] - at_s
    if at_s <= 0 or is_exact(late_s):
        return operations
    return [*operations, SetLeadIn(seconds=round(playback.program.lead_in_s - late_s, 4))]


def ending(context: EditContext, operations: list[Operation], seconds: float) -> list[Operation]:
    """`operations`, and then the tail that makes the file last `seconds`."""
    playback = _playback_after(context, operations)
    if is_exact(over_s := playback.length_s - seconds):
        return operations
    return [*operations, SetTail(seconds=round(playback.program.tail_s - over_s, 4))]


def stretching(
    context: EditContext, operations: list[Operation], bars: range, seconds: float, spared: int = 0
) -> list[Operation]:
    """`operations`, and then the stretch that makes `bars` last `seconds`. So many bars at each
    end of them are `spared` it."""
    from ....renderer.retarget import stretched

    for _ in range(2):  # A stretch may take the nudge from a join beside it.
        playback = _playback_after(context, operations)
        start_s, stop_s = playback.bars_s(bars)
        if is_exact(missing_s := seconds - (stop_s - start_s)):
            break
        elastic = range(bars.start + spared, bars.stop - spared)
        operations = operations + stretched(playback.program, elastic, missing_s).operations
    return operations


def _playback_after(context: EditContext, operations: list[Operation]) -> Playback:
    after = apply_all(context.program, operations)
    trace = context.change.trace.then(after.trace)
    return context.playback_of(Change(program=after.program, trace=trace))
