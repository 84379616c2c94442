"""Which samples a render may change: the footprint, plus a band."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..program import BarMap, Trace, as_spans
from .interface import Layout

ATTRIBUTE_BAND_S = 0.24  # under the promised 0.25 s, with room for the cuts' nudges


class Window(NamedTuple):
    start: int
    stop: int


def cuts(bar_map: BarMap, old_bar_count: int) -> list[int]:
    """The bar lines at which the music no longer runs on as it did.

    Line n lies after bar n; line 0 is where the first bar starts.
    """
    numbers = [0, *bar_map, old_bar_count + 1]
    return [
        line
        for line, (before, after) in enumerate(pairwise(numbers))
        if (before, after) != (None, None) and (before is None or after != before + 1)
    ]


def mask(trace: Trace, old: Layout, new: Layout, *, moves_cuts: bool) -> list[Window]:
    """The windows of `new` that an engine must make.

    A cut takes a bar on each side. Where it borders remade bars, an engine that does not move its
    cuts needs only their band, unless the song's last bar stops being the last.
    """
    band = round(ATTRIBUTE_BAND_S * new.rate)
    windows = [Window(0, new.length)] * trace.restyled
    for first, last in as_spans(trace.remade):
        start, stop = new.window(first, last)
        windows.append(Window(start - band, stop + band))

    old_bar_count = len(old.bar_lines) - 1
    for line in cuts(trace.bar_map, old_bar_count):
        was_ending = line > 0 and trace.bar_map[line - 1] == old_bar_count
        if moves_cuts or was_ending or not {line, line + 1} & trace.remade:
            windows.append(bar_on_each_side(new, line))

    for old_margin, margin, end in zip(margins_of(old), margins_of(new), ends_of(new), strict=True):
        if margin.stop - margin.start != old_margin.stop - old_margin.start:
            windows.append(end)
    return united(Window(max(0, start), min(new.length, stop)) for start, stop in windows)


def margins_of(layout: Layout) -> tuple[Window, Window]:
    """The audio before the first bar, and after the last."""
    return Window(0, layout.bar_lines[0]), Window(layout.bar_lines[-1], layout.length)


def ends_of(layout: Layout) -> tuple[Window, Window]:
    """The lead-in with its band, and the tail with the last bar."""
    lead_in_stop = min(layout.length, layout.bar_lines[0] + round(ATTRIBUTE_BAND_S * layout.rate))
    return Window(0, lead_in_stop), Window(layout.bar_lines[-2], layout.length)


def united(windows: Iterable[Window]) -> list[Window]:
    merged: list[Window] = []
    for window in sorted(window for window in windows if window.start < window.stop):
        if merged and window.start <= merged[-1].stop:
            merged[-1] = Window(merged[-1].start, max(merged[-1].stop, window.stop))
        else:
            merged.append(window)
    return merged


def overlaps(windows: Iterable[Window], window: Window) -> bool:
    return any(other.start < window.stop and window.start < other.stop for other in windows)


def without(windows: Iterable[Window], holes: Sequence[Window]) -> Iterator[Window]:
    """What `holes`, which are in order, leave of `windows`."""
    for start, stop in windows:
        for hole in holes:
            if start < hole.stop and hole.start < stop:
                yield from [Window(start, hole.start)] * (start < hole.start)
                start = hole.stop
        yield from [Window(start, stop)] * (start < stop)


def bars_in(layout: Layout, window: Window) -> range:
    """Those that `window` touches. The lead-in counts as the first, and the tail as the last."""
    lines, count = layout.bar_lines, len(layout.bar_lines) - 1
    first = min(count, max(1, bisect_right(lines, window.start)))
    return range(first, max(first, min(count, bisect_left(lines, window.stop))) + 1)


def bar_on_each_side(layout: Layout, line: int) -> Window:
    """At the song's start and end, the missing bar is as long as the one that is there."""
    lines = layout.bar_lines
    before = lines[line - 1] if line > 0 else 2 * lines[0] - lines[1]
    after = lines[line + 1] if line + 1 < len(lines) else 2 * lines[-1] - lines[-2]
    return Window(before, after)
